"""How long a refusal takes, with the trial of its fix, for every ordinary mistake in each kind's template."""

import time

from geomgen.design import design_from_keys
from geomgen.errors import SpecError
from geomgen.mechanisms import kinds
from tests.benchmarks.timing import REPEATS, process, show
from tests.support.mistakes import mistaken, mistakes


def refusal_time(template, changes):
    """Seconds, or 0 if the mistake is harmless."""
    keys, folder = mistaken(template, changes)
    start = time.perf_counter()
    try:
        design_from_keys(keys, folder)
    except SpecError:
        return time.perf_counter() - start
    return 0


def main():
    """Each figure includes the start of the command."""
    one_import = min(process("-c", "import cadquery")[0] for _ in range(REPEATS))
    start = min(process("-m", "geomgen", "calc", "gear")[0] for _ in range(REPEATS))
    for kind in kinds():
        timed = [(refusal_time(kind, changes), changes) for changes in mistakes(kind)]
        seconds, changes = max(timed, key=lambda pair: pair[0])
        seconds = min(seconds, refusal_time(kind, changes))
        count = sum(1 for seconds, _ in timed if seconds)
        show(f"{kind}: the slowest of {count} refusals, in imports", (start + seconds) / one_import, at_most=1)
