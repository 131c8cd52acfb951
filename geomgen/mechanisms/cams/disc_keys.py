"""Which keys of a disc cam go together, and the values of those that are left out."""

from math import degrees

from geomgen.errors import SpecError
from geomgen.mechanisms.cams.kinematics import Limits
from geomgen.mechanisms.cams.motion import Motion
from geomgen.mechanisms.cams.program import Program, peak
from geomgen.mechanisms.cams.specs import DiscCam
from geomgen.model.legacy import at_most_text
from geomgen.problems import round_down, round_up

FASTEST_FACE = 0.95
"""A flat face that turns along with the cam, and as fast, touches it infinitely far away."""


def check_keys(spec: DiscCam) -> None:
    if spec.follower != "roller":
        if spec.form != "plate":
            raise spec.refuse("follower", f'cannot run on a {spec.form} cam. Use "roller".')
        spec.forbid("roller_diameter", "has no effect without a roller")
        spec.forbid_table("roller", "has no effect without a roller")
    if spec.follower == "flat":
        spec.forbid("max_pressure_angle max_return_pressure_angle best_offset", "has no effect on a flat follower")
        spec.forbid("arm_length", "has no effect on a flat face, which `pivot_distance` alone makes swing")
    elif spec.swinging:
        spec.forbid("offset best_offset", "has no effect on a swinging roller or knife")
    if spec.best_offset:
        spec.forbid("offset", "contradicts best_offset = true")
    if not spec.swinging:
        reason = "has no effect on a stem (`arm_length` or `pivot_distance` makes an arm)"
        spec.forbid("leading_arm", reason)
        spec.forbid_table("arm", reason)
    if spec.form != "groove":
        spec.forbid("groove_depth outside_diameter", 'has no effect but with form = "groove"')
    if spec.form == "plate":
        spec.forbid("clearance", "has no effect on a plate cam, which the follower is held against")


def check_motion(spec: DiscCam, program: Program) -> None:
    """Refuse what a flat follower cannot follow on a cam of any size."""
    if spec.follower != "flat":
        return
    if len(jumps := program.jumps(1)):
        number = [segment.law for segment in spec.motion or []].index("constant_velocity") + 1
        problem = f"makes the velocity jump at {degrees(jumps[0]):.4g}°, which a flat follower cannot follow"
        raise SpecError(
            f'{problem} at any base_radius. Use "sine_cruise".', f"motion[{number}].law", "constant_velocity"
        )
    along = program.samples.first * (1 if spec.leading_arm else -1)
    if spec.swinging and peak(along) > FASTEST_FACE:
        raise SpecError(
            f"swings the face as fast as the cam turns at {program.where(along):.0f}°, which a flat follower cannot "
            f"follow at any base_radius. Use a roller, or less than {at_most_text(0.3 / peak(along))} of these lifts.",
            "motion" if spec.motion else "lifts",
        )


def with_defaults(spec: DiscCam, motion: Motion) -> tuple[DiscCam, Limits]:
    """Sizes that are left out follow the roller's travel."""
    travel = motion.program.stroke * (spec.arm_length or 0.8 * (spec.pivot_distance or 0) or 1)
    size = min(max(travel, 1), spec.arm_length or spec.pivot_distance or 2000, 2000)
    keys = {}
    if spec.follower == "roller":
        size = spec.roller_diameter or _roller_diameter(spec, motion, size)
        keys["roller_diameter"] = size
    keys["width"] = spec.width or max(round_up(max(0.6 * size, (spec.groove_depth or 0) / 0.6)), 0.1)
    curvature = {"roller": 3 / 14 * size, "flat": travel / 4, "knife": travel / 20}[spec.follower]
    return spec.model_copy(update=keys), Limits.of(spec, motion, 35 if spec.swinging else 30, curvature)


def _roller_diameter(spec: DiscCam, motion: Motion, size: float) -> float:
    """On a given cam, small enough for the sharpest bend that the motion can give its path."""
    if spec.base_radius:
        arm = spec.arm_length or spec.pivot_distance or 1
        bend = 2 / spec.base_radius + arm * peak(abs(motion.program.samples.second)) / spec.base_radius**2
        size = min(size, 1.4 / bend)
    return min(max(round_down(size), 1.5 * (spec.roller.bore or 0), 0.1), 2000)
