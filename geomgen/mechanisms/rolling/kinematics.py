"""Which link drives, which is driven, and the periods that give a ratio."""

from dataclasses import dataclass
from fractions import Fraction
from math import gcd

from geomgen.errors import SpecError
from geomgen.mechanisms.rolling.specs import MOST_PERIODS, RollingReducer
from geomgen.problems import format_value

LINKS = ("inner_cam", "cage", "outer_cam")


@dataclass(frozen=True)
class Scheme:
    inner: int
    outer: int
    sign: int
    """1 where the balls sit at crossings of opposite slope, and -1 at those of like slope."""
    input: str = "inner_cam"
    output: str = "cage"

    @property
    def balls(self) -> int:
        return self.outer + self.sign * self.inner

    @property
    def fixed(self) -> str:
        return next(link for link in LINKS if link not in (self.input, self.output))

    @property
    def weights(self) -> dict[str, int]:
        """The links' angles, times these, add up to nothing. Without friction their torques are in this proportion."""
        return {"inner_cam": self.sign * self.inner, "cage": -self.balls, "outer_cam": self.outer}

    @property
    def ratio(self) -> float:
        return -self.weights[self.output] / self.weights[self.input]

    @property
    def speeds(self) -> dict[str, float]:
        return {self.input: 1.0, self.output: 1 / self.ratio, self.fixed: 0.0}

    @property
    def has_dead_point(self) -> bool:
        """Whether all balls of a row reach crests at once."""
        return self.balls // gcd(self.inner, self.outer) <= 2

    def reversed(self) -> "Scheme":
        return Scheme(self.inner, self.outer, self.sign, self.output, self.input)


def choose_scheme(spec: RollingReducer) -> Scheme:
    driving = spec.input or ("cage" if spec.output == "inner_cam" else "inner_cam")
    driven = spec.output or ("outer_cam" if driving == "cage" else "cage")
    if driving == driven:
        raise spec.refuse(
            "output", f"is also the input. Use {format_value(next(link for link in LINKS if link != driving))}."
        )
    signs = {"sum": [1], "difference": [-1], None: [1, -1]}[spec.family]
    if spec.ratio is None:
        if spec.outer_periods is None:
            raise SpecError("is missing. Give it, such as 9, or give outer_periods.", "ratio")
        scheme = Scheme(spec.inner_periods or 1, spec.outer_periods, signs[0], driving, driven)
        if scheme.balls < 1:
            raise spec.refuse("outer_periods", f"leaves no balls in the difference family. Use {scheme.inner + 3}.")
        return scheme
    schemes = [
        Scheme(inner, outer, sign, driving, driven)
        for inner in ([spec.inner_periods] if spec.inner_periods else range(1, 13))
        for sign in signs
        for outer in ([spec.outer_periods] if spec.outer_periods else range(inner, MOST_PERIODS + 1))
        if outer + sign * inner > 0
    ]
    if not schemes:
        enough = (spec.inner_periods or 1) + 3
        raise spec.refuse("outer_periods", f"leaves no balls in the difference family. Use {enough}.")

    def miss(scheme: Scheme) -> float:
        """Once the family is named it sets the direction, and only the size of the ratio counts."""
        wanted = spec.ratio or 0
        return abs(abs(scheme.ratio) - abs(wanted)) if spec.family else abs(scheme.ratio - wanted)

    best = min(schemes, key=lambda scheme: round(miss(scheme), 12))
    if miss(best) > 2e-4 * abs(best.ratio):
        reason = "the periods given" if spec.outer_periods else f"whole periods, from {driving} to {driven}"
        fraction = Fraction(best.ratio).limit_denominator(2 * MOST_PERIODS)
        nearest = f"; the nearest is {fraction}" if fraction.denominator > 1 else ""
        raise spec.refuse("ratio", f"cannot be made with {reason}{nearest}. Use {best.ratio:.6g}.")
    return best


def coupled_scheme(spec: RollingReducer, first: Scheme) -> Scheme | None:
    """The second row of a coupled drive. Its outer cam is the output."""
    if spec.coupled is None:
        return None
    second = Scheme(spec.coupled.inner_periods or first.inner, spec.coupled.outer_periods, first.sign)
    if second.balls < 1 or first.inner * second.outer == second.inner * first.outer:
        problem = "leaves no balls" if second.balls < 1 else "makes both rows alike, so that the output stands still"
        advice = max(second.outer, second.inner + 2) + 1
        raise SpecError(f"{problem}. Use {advice}.", "coupled.outer_periods", second.outer)
    return second


def coupled_ratio(first: Scheme, second: Scheme) -> float:
    return first.sign * second.outer * first.balls / (first.inner * second.outer - second.inner * first.outer)
