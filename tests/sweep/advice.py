"""Does what a refusal says, as a script would: it applies the first fix as data."""

import geomgen
from geomgen.errors import SpecError
from geomgen.model.fixes import with_changes

MAX_REFUSALS = 5


def follow(spec, attempt=geomgen.build):
    """The refusals on the way to a spec that works, and whether they lead there: the last may have no fix.

    A fix must be calculated without another refusal. Only the writing of its files may need further changes.
    """
    refusals = []
    while len(refusals) < MAX_REFUSALS:
        try:
            attempt(spec)
        except SpecError as error:
            refusals.append(error.with_traceback(None))
            if not error.fixes:
                return refusals, False
            spec = with_changes(spec, error.fixes[0])
            try:
                geomgen.build(spec)
            except SpecError as other:
                raise AssertionError(f"the fix does not work: {refusals[-1]} / {other}") from None
        else:
            return refusals, True
    raise AssertionError(f"the fixes lead nowhere: {' / '.join(map(str, refusals))}")
