"""Which keys of a barrel cam go together, and the values of those that are left out."""

from math import pi, sin

from geomgen.errors import SpecError
from geomgen.mechanisms.cams.kinematics import Limits
from geomgen.mechanisms.cams.motion import Motion
from geomgen.mechanisms.cams.program import peak
from geomgen.mechanisms.cams.specs import BarrelCam
from geomgen.model.spec import MAX_LENGTH
from geomgen.problems import round_down, round_up

USUAL_ROLLERS = 8


def check_keys(spec: BarrelCam) -> None:
    if spec.form == "globoidal":
        spec.forbid("cone_angle length outside_diameter arm_length", "has no effect on a globoidal cam")
    else:
        reason = 'has no effect but with form = "globoidal"'
        spec.forbid("rollers turret_diameter center_distance", reason)
        spec.forbid_table("turret", reason)
    if spec.form == "face":
        spec.forbid("cone_angle clearance", "has no effect on an end face")
    if spec.cone_angle:
        spec.forbid("outside_diameter", "does not size a cone, as base_radius does")
    if spec.base_radius:
        spec.forbid("outside_diameter center_distance", "follows from base_radius")
    if not spec.arm_length:
        spec.forbid("leading_arm", "has no effect without `arm_length`")
        spec.forbid_table("arm", "has no effect without `arm_length`")


def roller_count(spec: BarrelCam) -> int:
    """Left out, the count nearest to the usual one that lets the turret end each turn as it began."""
    if spec.rollers:
        return spec.rollers
    rows = [row for row in spec.lifts or [] if len(row) == 2]
    total = rows[-1][1] - rows[0][1] if rows else sum(segment.lift or 0 for segment in spec.motion or [])
    if abs(total) > 1e-6 and 3.5 < 360 / abs(total) < 48.5:
        return round(360 / abs(total))
    counts = [count for count in range(4, 49) if abs((total * count / 360 + 0.5) % 1 - 0.5) < 1e-6]
    if not counts:
        raise SpecError(f"is missing, and no count suits an index of {total:g}°. Give one, such as 8.", "rollers")
    return min(counts, key=lambda count: abs(count - USUAL_ROLLERS))


def with_defaults(spec: BarrelCam, motion: Motion) -> tuple[BarrelCam, Limits]:
    """Sizes that are left out follow the roller's travel, and whatever sizes are given."""
    diameter = spec.roller_diameter or _roller_diameter(spec, motion)
    depth = min(0.7 * diameter, (spec.outside_diameter or diameter * 8) / 8, (spec.turret_diameter or diameter * 8) / 8)
    keys = {"roller_diameter": diameter, "groove_depth": spec.groove_depth or max(round_down(depth), 0.01)}
    if spec.form == "globoidal":
        roomy = 2 * keys["groove_depth"] + 1.9 * (diameter + spec.clearance) / sin(pi / roller_count(spec))
        keys["turret_diameter"] = spec.turret_diameter or min(max(round_up(roomy), 1), MAX_LENGTH)
    usual = 45 if spec.form == "globoidal" else 35 if spec.arm_length else 30
    return spec.model_copy(update=keys), Limits.of(spec, motion, usual, 3 / 14 * diameter)


def _roller_diameter(spec: BarrelCam, motion: Motion) -> float:
    radius = spec.base_radius or 0.375 * (spec.outside_diameter or 0)
    if spec.form == "globoidal":
        turret = spec.turret_diameter or 0.9 * (spec.center_distance or 0) or 2 * radius or 140
        spacing = sin(pi / roller_count(spec))
        size = turret / (1.4 + 1.9 / spacing)
    else:
        size = 0.75 * max(motion.program.stroke * (spec.arm_length or 1), 2)
        size = min(size, spec.arm_length or size)
        if spec.length:
            size = min(size, (spec.length - motion.program.stroke * (spec.arm_length or 1)) / 3)
        if radius:
            bend = (spec.arm_length or 1) * peak(abs(motion.program.samples.second)) / radius**2
            size = min(size, 1.4 / (bend + 2 / radius))
    return min(max(round_down(size), 1.5 * (spec.roller.bore or 0), 0.1), 2000)
