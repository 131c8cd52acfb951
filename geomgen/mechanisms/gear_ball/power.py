"""The ratio and the efficiency of the drive. Both follow from the plain train that is seen from the carrier."""

from collections.abc import Mapping


def basic_ratio(teeth: Mapping[str, int], ball_ratio: float) -> float:
    """Return the speed of the second ring over that of the first, with the carrier held."""
    return teeth["ring"] * teeth["second_planet"] / (ball_ratio * teeth["planet"] * teeth["second_ring"])


def efficiencies(basic: float, from_first_ring: float, from_second_ring: float) -> tuple[float, float]:
    """Return the efficiency when the carrier drives, and when the second ring drives. 0 means self-locking.

    The arguments are the ratio of the train that is seen from the carrier, and its efficiency when either ring drives
    it. Where that ratio is near 1, the power that passes through the train is many times the input power.
    """
    if not (from_first_ring and from_second_ring):
        return 0.0, 0.0
    raised = basic / from_first_ring
    lowered = basic * from_second_ring
    if basic > 1:
        return (1 - basic) / (1 - raised), max((1 - lowered) / (1 - basic), 0.0)
    return (1 - basic) / (1 - lowered), max((1 - raised) / (1 - basic), 0.0)
