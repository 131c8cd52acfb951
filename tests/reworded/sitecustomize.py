"""Changes the wording of every refusal and warning, in each process that has this folder on PYTHONPATH.

`make reworded` runs the tests so, without those that are marked `wording`. They pass only if no code and no other
test reads a message.
"""

import re
import sys
from contextlib import suppress
from pathlib import Path

sys.path.insert(1, str(Path(__file__).parents[2]))


def reworded(text):
    return re.sub(r"[A-Za-z]", "x", text) if isinstance(text, str) else text


def reword(owner, place, names):
    """Reword the argument of a class's constructor at a place, and those of some names."""
    original = owner.__init__

    def construct(self, *arguments, **named):
        arguments = [reworded(value) if index == place else value for index, value in enumerate(arguments)]
        original(self, *arguments, **{name: reworded(v) if name in names else v for name, v in named.items()})

    owner.__init__ = construct


with suppress(ImportError):  # Another environment's Python may inherit the path.
    from geomgen import check, errors, problems

    reword(errors.GeomgenError, 0, ())
    reword(errors.SpecError, 0, ("problem", "advice"))
    reword(problems.Caution, 2, ("text",))
    reword(problems.Problem, 2, ("message",))
    _describe_fix = problems._describe_fix
    problems._describe_fix = lambda *arguments: reworded(_describe_fix(*arguments))
    _overall = check.overall

    def overall(pairs, warnings=()):
        """The check's notes and warnings pass through here on their way to the user."""
        pairs = [pair | {"note": reworded(pair["note"])} if "note" in pair else pair for pair in pairs]
        return _overall(pairs, [*map(reworded, warnings)])

    for module in [*sys.modules.values()]:
        if getattr(module, "__name__", "").startswith("geomgen") and getattr(module, "overall", None) is _overall:
            module.overall = overall
