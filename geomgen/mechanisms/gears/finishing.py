"""From cut teeth to a whole part: its body, its results and the warnings about it."""

from math import sin
from typing import Any

from geomgen.elements.hubs import MIN_WALL
from geomgen.geometry.shape import Shape
from geomgen.mechanisms.gears.bodies import EXTERNAL_RIM, Finished, add_body, limit_size, section
from geomgen.mechanisms.gears.cutting import Cut, helix_angle
from geomgen.mechanisms.gears.flanks import Involute
from geomgen.mechanisms.gears.inspection import Pin, measuring_pin, over_pins, span, span_teeth
from geomgen.mechanisms.gears.specs import Gear, Rack, ToothKeys, Wheel
from geomgen.mechanisms.gears.tooth import KNIFE_EDGE, SOUND_TIP
from geomgen.mechanisms.gears.walls import Face, gear_outline, rack_outline
from geomgen.model.legacy import at_least_text, at_most_text
from geomgen.model.spec import within
from geomgen.problems import round_up


def finish_member(cut: Cut, name: str) -> Finished:
    """One of several gears. Its keys include those that it takes from the top of the spec."""
    with within(name, Wheel):
        made = finish(cut)
    made.keys = inherited_keys(cut.spec) | made.keys
    return made


def inherited_keys(spec: Gear | Rack) -> dict[str, Any]:
    return {key: value for key, value in spec if key in (*ToothKeys.model_fields, "face_width", "profile_shift")}


def finish(cut: Cut) -> Finished:
    spec, tooth = cut.spec, cut.tooth
    made = Finished(_face(cut), {**cut.keys, "helix_angle": helix_angle(spec)})
    if spec.trace == "arc":
        made.keys["arc_radius"] = made.face.arc_radius
    if spec.tip_relief:
        made.keys["tip_relief_depth"] = tooth.relief_depth
    pin = measuring_pin(tooth, spec.pin_diameter)
    made.warnings += _tooth_warnings(cut, pin)
    if isinstance(spec, Gear):
        _finish_gear(cut, spec, pin, made)
    else:
        _finish_rack(cut, spec, pin, made)
    made.keys["pin_diameter"] = made.results["pin_diameter"] = pin and pin.diameter
    return made


def _face(cut: Cut) -> Face:
    spec, tooth = cut.spec, cut.tooth
    if spec.trace != "arc":
        spec.forbid("arc_radius", 'has no effect without trace = "arc"')
    elif spec.arc_radius is not None and abs(spec.arc_radius) < 0.55 * spec.face_width:
        raise spec.refuse(
            "arc_radius", f"does not span the face. Use at least {at_least_text(0.55 * spec.face_width)}."
        )
    largest = min(tooth.flank_depth - KNIFE_EDGE * tooth.module / 2, 0.49 * spec.face_width)
    if spec.chamfer > largest:
        raise spec.refuse("chamfer", f"is larger than the teeth have room for. Use at most {at_most_text(largest)}.")
    return Face(tooth.flank.rack, spec.face_width, spec.trace, spec.arc_radius or spec.face_width, spec.chamfer)


def _finish_gear(cut: Cut, spec: Gear, pin: Pin | None, made: Finished) -> None:
    tooth, gear = cut.tooth, cut.tooth.flank
    assert isinstance(gear, Involute)
    add_body(spec, tooth.root.height, tooth.tip, gear_outline(tooth, made.face), made)
    count = span_teeth(gear, tooth)
    made.results |= {
        "profile_shift": spec.profile_shift,
        "reference_diameter": 2 * gear.reference_radius,
        "base_diameter": 2 * gear.base_radius,
        "tip_diameter": 2 * tooth.tip,
        "root_diameter": 2 * tooth.root.height,
        "form_diameter": 2 * tooth.form,
        "tip_thickness": tooth.tip_thickness,
        "span": count and span(gear, count),
        "span_teeth": count,
        "over_pins": pin and over_pins(gear, pin),
    }
    needed = abs(span(gear, count or 1) * sin(gear.rack.base_helix_angle)) * (2 if spec.trace == "herringbone" else 1)
    if count and not gear.internal and needed > spec.face_width:
        made.warnings.append(
            f"is too narrow to measure its span. Measure over balls, or use face_width >= {at_least_text(needed)}."
        )


def _finish_rack(cut: Cut, spec: Rack, pin: Pin | None, made: Finished) -> None:
    tooth = cut.tooth
    depth, length = tooth.tip - tooth.root.height, spec.teeth * tooth.flank.pitch
    limit_size(spec, length)
    sound = (1 + EXTERNAL_RIM) * depth
    height = spec.height or round_up(max(sound, depth + 2 * MIN_WALL, min(spec.face_width, 10 * tooth.module)))
    if height < depth + MIN_WALL:
        raise spec.refuse("height", f"leaves no metal under the teeth. Use at least {at_least_text(sound + MIN_WALL)}.")
    if height < sound:
        made.warnings.append(
            f"has a thin rim ({height - depth:.2f} under the root). height >= {at_least_text(sound)} avoids it."
        )
    back = tooth.tip - height
    wall, contour = rack_outline(tooth, made.face, spec.teeth, back)
    made.part = Shape([wall], [section(spec, [contour])])
    made.keys["height"] = height
    made.results |= {
        "pitch": tooth.flank.pitch,
        "length": length,
        "height": height,
        "datum_height": -back,
        "tooth_depth": depth,
        "tip_thickness": tooth.tip_thickness,
        "over_pins": pin and pin.height + pin.diameter / 2 - back,
    }


def _tooth_warnings(cut: Cut, pin: Pin | None) -> list[str]:
    spec, tooth, warnings = cut.spec, cut.tooth, [*cut.warnings]
    if isinstance(spec, Gear) and cut.least_shift is not None and spec.profile_shift < cut.least_shift - 0.001:
        warnings.append(f"is undercut ({spec.teeth} teeth). profile_shift >= {cut.least_shift:.3f} avoids it.")
    if cut.shortened:
        size, scale = ("diameter", 2) if isinstance(spec, Gear) else ("height", 1)
        change = f"has its tip shortened from {size} {scale * cut.blank_tip:.3f} to {scale * tooth.tip:.3f}"
        warnings.append(f"{change}, {cut.shortened}. {cut.addendum_cure(tooth.tip)}")
    if tooth.tip_thickness < SOUND_TIP * tooth.module * (1 - 1e-6):
        cure = cut.addendum_cure(tooth.sound_tip(0))
        warnings.append(f"has nearly pointed tips ({tooth.tip_thickness:.3f} thick). {cure}")
    if pin and not pin.proud and spec.pin_diameter:
        warnings.append("has tips that stand above its measuring pins. Use a larger pin_diameter, or leave it out.")
    return warnings
