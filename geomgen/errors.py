"""The errors that geomgen raises. Each message is written for the user."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from geomgen.problems import Fix, Problem, describe_fixes, format_value, printable, rename_keys


class GeomgenError(Exception):
    """Something that the user can put right, or a part that geomgen declines to write."""

    code: str
    """Names the kind of problem. It stays the same when the wording changes."""

    def __init__(self, *args: object, code: str = "bad_input") -> None:
        super().__init__(*args)
        self.code = code

    def as_problem(self) -> Problem:
        """Return the error as data: its code, key, message and fixes."""
        return Problem(self.code, "", str(self))


class SpecError(GeomgenError, ValueError):
    """A spec that cannot be built. The message says what is wrong, where, and what would work."""

    key: str
    """The dotted key at fault, or "" if there is none."""
    value: object
    """The value that was given for that key, or None."""
    fixes: list[Fix]
    """Alternative changes of keys that cure it, the best first."""
    source = ""
    """The file that holds the spec."""

    def __init__(
        self,
        problem: str,
        key: str = "",
        value: object = None,
        *,
        code: str = "bad_input",
        fixes: Sequence[Fix] = (),
        advice: str | None = None,
    ) -> None:
        """`problem` reads on from `key = value`. The fixes are put into words after it, unless `advice` is given."""
        super().__init__(problem, key, value, code=code)
        self.text = problem
        self.key = key
        self.value = value
        self.fixes = list(fixes)
        self.advice = advice

    @property
    def problem(self) -> str:
        """The message without the file, the key and the value."""
        return f"{self.text} {self._worded_advice()}".rstrip()

    def __str__(self) -> str:
        subject = self.key if self.value is None else f"{self.key} = {format_value(self.value)}"
        message = f"{subject} {self.problem}".strip()
        return f"{self.source}: {message}" if self.source else message

    def as_problem(self) -> Problem:
        """Return the error as data: its code, key, message and fixes."""
        return Problem(self.code, self.key, str(self), self.fixes)

    def rename_keys(self, rename: Callable[[str], str]) -> None:
        """Give other names to the key at fault and to the keys of the fixes."""
        self.key = rename(self.key) if self.key else ""
        self.fixes = [rename_keys(fix, rename) for fix in self.fixes]

    def replace_fixes(self, fixes: Sequence[Fix]) -> None:
        """Put other fixes in place of these. If there are none, the message keeps the advice that it had."""
        if not fixes:
            self.advice = self._worded_advice()
        self.fixes = list(fixes)

    def _worded_advice(self) -> str:
        if self.advice is not None:
            return self.advice
        if not self.fixes:
            return ""
        words = describe_fixes(self.fixes, self.key)
        return f"{words[0].upper()}{words[1:]}."

    @staticmethod
    @contextmanager
    def naming(source: str) -> Iterator[None]:
        """Make the errors of a block start with the file that they are about."""
        try:
            yield
        except SpecError as error:
            error.source = printable(source[-200:])
            raise


class InfeasibleGeometry(SpecError):
    """Geometry that cannot be made, before it is known which key to change.

    Its text reads on from `key = value`, and has no full stop. `geomgen.model.advice` turns it into a refusal.
    """

    table = ""
    """The table of the spec that describes the part at fault, if that is known."""


class BuildError(GeomgenError):
    """A part that came out wrong, and is therefore not written."""

    def __init__(self, *args: object, code: str = "build_failed") -> None:
        super().__init__(*args, code=code)


def describe_fault(error: BaseException) -> str:
    """Return one line about an unexpected exception, which is never the user's to put right."""
    text = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(":.")
    return f"this is a fault of geomgen, and not of your input ({text:.300})."
