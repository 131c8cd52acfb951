"""Does what a refusal says, as a user would who reads only its message."""

import copy
import re

import geomgen
from geomgen.errors import SpecError
from geomgen.reading.specs import parse_value, set_key

MOST_REFUSALS = 40

_VALUE = r'(-?\d[\d.]*(?<!\.)(?:e-?\d+)?|"\w+"|\[[-\d., e]+\])'
_KEY = r"[a-z][\w\[\]]*(?:\.[a-z][\w\[\]]*)*"


def changes(error):
    """The new value of each key that the message names, where None leaves it out. Empty if it has words only."""
    text, key = error.problem, error.key
    table, found = re.sub(r"\w+$", "", key), {}
    if keyway := re.search(rf"Give (\w+) and (\w+), such as {_VALUE} and {_VALUE}", text):
        return {table + keyway[1]: keyway[3], table + keyway[2]: keyway[4]}
    if both := re.search(rf"Make ({_KEY}) and ({_KEY}) both {_VALUE}", text):
        return dict.fromkeys(both.groups()[:2], both[3])
    if feature := re.search(r"leave out the (keyway|bore)", text):
        return dict.fromkeys(
            table + feature[1] + size for size in ("", "_width", "_depth")[: 1 + 2 * ("key" in feature[1])]
        )
    if bounds := re.search(rf"from {_VALUE} to {_VALUE}(?:\.$|, such as)", text) if "out of range" in text else None:
        return {key: bounds[1 if error.value < float(bounds[1]) else 2]}
    if value := re.search(
        rf"(?:Use (?:at most |at least |an angle such as )?|Give (?:one|it), such as ){_VALUE}(?!\.?\d| in )", text
    ):
        found[key] = value[1]
    elif re.search(r"[Ll]eave (it|them) out", text):
        found[key] = None
    if others := re.search(r"together with (.*)", text):
        found |= re.findall(rf"({_KEY}) = {_VALUE}", others[1])
    if left_out := re.search(rf"[Ll]eave out ({_KEY}(?: and {_KEY})*)\.$", text):
        found |= dict.fromkeys(left_out[1].split(" and "))
    return found


def mended(spec, error):
    spec = copy.deepcopy(spec)
    for key, text in changes(error).items():
        if text is None:
            set_key(spec, key, 0)  # so that there is one to take out
        set_key(spec, key, text and parse_value(text))
    return spec


def follow(spec, attempt=geomgen.build):
    """The refusals on the way to a spec that works, and whether they lead there: the last may have words only."""
    refusals = []
    while True:
        try:
            attempt(spec)
        except SpecError as error:
            stuck = str(error) in map(str, refusals) or len(refusals) == MOST_REFUSALS
            assert not stuck, f"the advice leads nowhere: {' / '.join(map(str, [*refusals[-3:], error]))}"
            assert not (refusals and _repeats(error, refusals[-1])), f"advice does not work: {refusals[-1]} / {error}"
            refusals.append(error.with_traceback(None))
            if not changes(error):
                return refusals, False
            spec = mended(spec, error)
        else:
            return refusals, True


def _repeats(error, earlier):
    gist, same = (re.split(r"[\d(.]", one.problem)[0].strip() for one in (error, earlier))
    return error.key == earlier.key and gist in (same, "is out of range")
