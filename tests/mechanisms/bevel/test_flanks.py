"""Flanks and fillets, read back from STEP, against the tools that cut them."""

import numpy as np
import pytest
from numpy import cos, pi, radians, sin, tan

from geomgen.geometry.envelope import envelope
from geomgen.geometry.pose import rotation, to_space, transform
from tests.support.files import face_points
from tests.support.machining import exported, fitted_points, from_wedge, least_gaps

exhaustive = pytest.mark.exhaustive


def pair(pinion, wheel, shift=0.0, **keys):
    gears = {"pinion": {"teeth": pinion, "profile_shift": shift}, "wheel": {"teeth": wheel}}
    return {"kind": "bevel_pair", "module": 3} | gears | keys


def crown_gap(report, name):
    """One crown gear serves both members. Its axis is Z, and the pinion rolls under it and the wheel over it."""
    spec, own, side = report["spec"], report["results"][name], 1 if name == "pinion" else -1
    module, angle, spiral = spec["module"], radians(spec["pressure_angle"]), radians(spec["spiral_angle"])
    cone, outer = radians(own["cone_angle"]), report["results"]["cone_distance"]
    pitch, mean, cutter = 2 * pi * sin(cone) / own["teeth"], outer - spec["face_width"] / 2, spec.get("cutter_radius")
    half = pitch / 4 + spec["pinion"]["profile_shift"] * tan(angle) / cos(spiral) * pitch / pi
    half -= side * spec["backlash"] / 4 / outer
    bend = (1 / cutter - abs(sin(spiral)) / mean) / mean if cutter else 0
    root = np.arctan((spec["dedendum"] - own["profile_shift"]) * module / outer)

    def off_pinion_tooth(plan, height, flank):
        if not cutter:
            return flank * (plan * np.exp(-1j * flank * half)).imag + height * tan(angle)
        center = mean - cutter * sin(abs(spiral)) + 1j * cutter * cos(spiral)
        return -flank * (abs(plan * np.exp(-1j * flank * half) - center) - cutter) + height * tan(angle)

    def gap(plan, z, turned):
        z = z - own["mounting_distance"]
        height = plan.real * cos(cone) + z * sin(cone)
        plan = plan.real * sin(cone) - z * cos(cone) + 1j * side * plan.imag
        plan = plan * np.exp(1j * (pitch / 2 * (side < 0) - side * turned * sin(cone)))
        plan = plan.conjugate() if spiral >= 0 else plan
        tool = pitch / 2 * (side > 0)  # the middle of a tooth of this member's tool, at the mean point
        lean = tan(abs(spiral)) * np.log(abs(plan) / mean) + (abs(plan) - mean) ** 2 / 2 * bend
        plan = plan * np.exp(-1j * pitch * np.round((np.angle(plan) - lean - tool) / pitch))
        ahead = plan * np.exp(-2j * tool)
        flanks = [side * off_pinion_tooth(at, side * height, flank) for at, flank in ((plan, 1), (ahead, -1))]
        depth = height * cos(root) + abs(plan) * sin(root)
        return from_wedge(-np.minimum(*flanks), depth, angle, spec["root_radius"] * module)

    return gap


@pytest.mark.parametrize(
    "keys",
    [
        pair(15, 30, 0.3, face_width=15, backlash=0.1),
        pair(13, 21, spiral_angle=-35, cutter_radius=40),
        pair(8, 17, spiral_angle=15, shaft_angle=70, root_radius=0.1),  # undercut
        pytest.param(pair(9, 36), marks=exhaustive),
        pytest.param(pair(14, 14, pressure_angle=14.5, module=12), marks=exhaustive),
        pytest.param(pair(20, 40, shaft_angle=120), marks=exhaustive),  # the wheel is a crown gear
        pytest.param(pair(30, 19, -0.2, spiral_angle=45, pressure_angle=25, module=0.5), marks=exhaustive),
        pytest.param(pair(17, 38, cutter_radius=50, shaft_angle=30), marks=exhaustive),  # curved, of no spiral angle
    ],
)
def test_bevel_flanks_are_what_the_crown_gear_leaves(keys, tmp_path):
    report, faces = exported(keys, tmp_path)
    for name in faces:
        gaps = least_gaps(crown_gap(report, name), fitted_points(faces[name], keys[name]["teeth"]))
        print(f"{name}: {abs(gaps).max() * 1000:.2f} µm")
        assert abs(gaps).max() < 0.001


def test_the_brute_force_cut_notices_a_wrong_tooth(tmp_path):
    report, faces = exported(pair(12, 12), tmp_path)
    points = transform(rotation(0.004 / 18), fitted_points(faces["pinion"], 12))
    assert abs(least_gaps(crown_gap(report, "pinion"), points)).max() > 0.002


def test_the_flank_is_the_octoid_of_the_meshing_equation(tmp_path):
    """The closed form, from the crown gear's plane, against points of the file; and the worked half angle."""
    report, faces = exported(pair(15, 30, 0.3, face_width=15), tmp_path)
    own, angle = report["results"]["pinion"], radians(20)
    cone, half = radians(own["cone_angle"]), (pi / 2 + 0.6 * tan(angle)) / 15 * sin(radians(own["cone_angle"]))
    heights = np.linspace(-1.5, 3.2, 400)
    plane = transform(rotation(half), np.stack([np.full(400, 45.0), -heights * tan(angle), heights], -1))
    axis = np.array([cos(cone), 0, -sin(cone)])
    cut, _ = envelope(
        plane, transform(rotation(half), np.array([0, cos(angle), sin(angle)])), axis, (0, 0, 0), -1 / sin(cone)
    )
    polar = np.arccos(cut @ axis / np.linalg.norm(cut, axis=1))
    half_angles = np.arctan2(cut[:, 1], cut @ [sin(cone), 0, cos(cone)])
    assert np.interp(radians(31.67614), polar, half_angles) == pytest.approx(0.014150, abs=1e-6)
    x, y, z = (fitted_points(faces["pinion"], 15) - [0, 0, own["mounting_distance"]]).T
    found, from_axis = abs((np.arctan2(y, x) + pi / 15) % (2 * pi / 15) - pi / 15), np.arctan2(np.hypot(x, y), -z)
    working = from_axis > radians(25.6)
    assert working.sum() > 50
    assert abs((found - np.interp(from_axis, polar, half_angles)) * np.hypot(x, y))[working].max() < 0.001


class Hypoid:
    """The mean point is the origin, with the wheel under the plane z = 0. A right-hand pinion is a mirror image."""

    def __init__(self, report):
        self.spec, self.results = report["spec"], report["results"]
        pinion, wheel = self.results["pinion"], self.results["wheel"]
        self.cones = {name: radians(self.results[name]["cone_angle"]) for name in ("pinion", "wheel")}
        self.mean = {
            name: own["reference_diameter"] / 2 / sin(self.cones[name]) - own["face_width"] / 2
            for name, own in (("pinion", pinion), ("wheel", wheel))
        }
        self.spiral, self.mirror = radians(abs(wheel["spiral_angle"])), -np.sign(pinion["spiral_angle"])
        skew = radians(abs(pinion["spiral_angle"])) - self.spiral
        self.frames = {
            "pinion": rotation(skew) @ rotation(pi, (1, 0, 0)) @ rotation(self.cones["pinion"] - pi / 2, (0, 1, 0)),
            "wheel": rotation(self.cones["wheel"] - pi / 2, (0, 1, 0)),
        }
        self.frames["pinion"][:3, 3] = -self.mean["pinion"] * np.array([cos(skew), sin(skew), 0])
        self.frames["wheel"][0, 3] = -self.mean["wheel"]
        axes, apexes = ([self.frames[name][:3, column] for name in ("pinion", "wheel")] for column in (2, 3))
        beyond = np.linalg.lstsq(np.stack([axes[0], -axes[1]], 1), apexes[1] - apexes[0])[0]
        self.apex = {"pinion": pinion["mounting_distance"] - beyond[0], "wheel": wheel["mounting_distance"] - beyond[1]}

    def off_wheel_tooth(self, plan, z, side, thinning):
        """How far points, in the wheel's frame, lie outside one of the cutter's cones; and the pressure angle."""
        spec, wheel = self.spec, self.results["wheel"]
        angle = radians(self.results["drive_pressure_angle" if side > 0 else "coast_pressure_angle"])
        widening = 2 * wheel["profile_shift"] * tan(radians(spec["pressure_angle"])) / cos(self.spiral)
        half = (pi / 2 + widening - thinning / spec["module"]) / wheel["teeth"]
        x, y, height = np.moveaxis(
            transform(self.frames["wheel"], to_space(plan * np.exp(-1j * side * half), z)), -1, 0
        )
        cutter = spec["cutter_radius"]
        radius = np.hypot(x + cutter * sin(self.spiral), y + cutter * cos(self.spiral))
        return side * (radius - cutter) + height * tan(angle), angle

    def nearest(self, plan, z, middle):
        """Points turned by whole pitches to the wheel's tooth or space that lies at an angle."""
        pitch = 2 * pi / self.results["wheel"]["teeth"]
        lean = -tan(self.spiral) * np.log(np.hypot(abs(plan), z) / self.mean["wheel"]) / sin(self.cones["wheel"])
        return plan * np.exp(-1j * pitch * np.round((np.angle(plan) - lean - middle) / pitch)), pitch

    def over_cone(self, plan, z, height, angle):
        """Points' height over a cone of the wheel, given by its height at the heel and its angle."""
        heel = (self.results["cone_distance"] + 1j * height) * np.exp(1j * (self.cones["wheel"] - pi / 2))
        return (abs(plan) - heel.real) * cos(angle) + (z - heel.imag) * sin(angle)

    def wheel_gaps(self, points):
        spec, wheel = self.spec, self.results["wheel"]
        z = points[:, 2] - self.apex["wheel"]
        plan, pitch = self.nearest(points[:, 0] + 1j * self.mirror * points[:, 1], z, pi / wheel["teeth"])
        root = (wheel["profile_shift"] - spec["dedendum"]) * spec["module"]
        depth, gaps = self.over_cone(plan, z, root, radians(wheel["root_angle"])), []
        for at, side in ((plan, 1), (plan * np.exp(-1j * pitch), -1)):
            aside, angle = self.off_wheel_tooth(at, z, side, spec["backlash"] / 2)
            gaps.append(from_wedge(-aside, depth, angle, spec["root_radius"] * spec["module"]))
        return np.maximum(*gaps)

    def pinion_gap(self, plan, z, turned):
        spec, wheel = self.spec, self.results["wheel"]
        plan, turned = plan.real + 1j * self.mirror * plan.imag, self.mirror * turned
        points = transform(
            np.linalg.inv(self.frames["wheel"]) @ self.frames["pinion"], to_space(plan, z - self.apex["pinion"])
        )
        back = turned / self.results["ratio"] + pi / wheel["teeth"]
        plan, z = (points[..., 0] + 1j * points[..., 1]) * np.exp(1j * back), points[..., 2]
        plan, _ = self.nearest(plan, z, 0)
        tip = (wheel["profile_shift"] + spec["dedendum"]) * spec["module"]
        taper = np.arctan(tip / self.results["cone_distance"])
        depth, gaps = -self.over_cone(plan, z, tip, self.cones["wheel"] + taper), []
        for side in (-1, 1):
            aside, angle = self.off_wheel_tooth(plan, z, side, -spec["backlash"] / 2)
            gaps.append(from_wedge(aside, depth, angle, spec["root_radius"] * spec["module"]))
        return np.maximum(*gaps)


@pytest.mark.parametrize(
    "keys",
    [
        pair(11, 41, 0.5, module=4.5, offset=25, spiral_angle=-48, face_width=27, addendum=0.85, backlash=0.15),
        pytest.param(pair(7, 30, offset=12), marks=exhaustive),
        pytest.param(pair(15, 40, 0.3, offset=-8, spiral_angle=25, shaft_angle=80), marks=exhaustive),
    ],
)
def test_hypoid_flanks_are_the_cutters_cones_and_their_envelope(keys, tmp_path):
    report, faces = exported(keys, tmp_path)
    hypoid = Hypoid(report)
    wheel = hypoid.wheel_gaps(fitted_points(faces["wheel"], keys["wheel"]["teeth"]))
    pinion = least_gaps(hypoid.pinion_gap, fitted_points(faces["pinion"], keys["pinion"]["teeth"]))
    print(f"wheel: {abs(wheel).max() * 1000:.2f} µm, pinion: {abs(pinion).max() * 1000:.2f} µm")
    assert max(abs(wheel).max(), abs(pinion).max()) < 0.001


def test_the_blank_is_turned_from_true_cones(tmp_path):
    keys = pair(15, 30, 0.3, face_width=15)
    keys["pinion"] |= {"bore": 10, "hub_diameter": 34, "hub_length": 9}
    report, faces = exported(keys, tmp_path)
    own, slopes = report["results"]["pinion"], set()
    for face in faces["pinion"]:
        if face.geomType() == "CONE":
            x, y, z = face_points(face, 5).T
            slopes.add(round(np.degrees(np.arctan(-np.polyfit(z, np.hypot(x, y), 1)[0])), 3))
    assert sorted(slopes) == pytest.approx([own["cone_angle"] - 90, own["root_angle"], own["tip_angle"]], abs=1e-3)
    flats = sorted((face.Center().z, face.BoundingBox().xlen) for face in faces["pinion"] if face.geomType() == "PLANE")
    assert len(flats) == 3
    assert flats[0] == pytest.approx((0, 34), abs=1e-3)
    assert flats[1][0] == pytest.approx(9)
    x, y, z = np.array([vertex.toTuple() for face in faces["pinion"] for vertex in face.Vertices()]).T
    widest = np.hypot(x, y).argmax()
    assert (2 * np.hypot(x, y)[widest], z[widest]) == pytest.approx((own["tip_diameter"], own["crown_height"]))
    assert own["mounting_distance"] - z[widest] == pytest.approx(45 - 3.9 * sin(radians(own["cone_angle"])))
