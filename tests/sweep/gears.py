import numpy as np

from tests.sweep.draws import even, some, spread, within_limits

CORRECTIONS = ("tip_relief", "crowning", "chamfer")


def shared(rng, ordinary):
    module = float(rng.choice([0.5, 1, 1.5, 2, 3, 5, 8])) if ordinary else spread(rng, 0.02, 200)
    keys = {"module": module} if rng.random() < 0.85 else {"diametral_pitch": 25.4 / module}
    width = keys["face_width"] = module * even(rng, 6, 14) if ordinary else max(module * spread(rng, 0.05, 40), 0.01)
    trace = rng.choice(["spur", "helical", "herringbone", "arc"], p=[0.4, 0.35, 0.15, 0.1])
    hand = float(rng.choice([-1, 1]))
    if trace == "arc":
        keys |= {"trace": "arc"} | some(
            rng, 0.5, arc_radius=hand * width * (even(rng, 1, 3) if ordinary else spread(rng, 0.5, 20))
        )
    elif trace != "spur":
        keys["helix_angle"] = hand * (even(rng, 8, 35) if ordinary else even(rng, 0.01, 85))
        keys |= {"trace": "herringbone"} if trace == "herringbone" else {}
    if ordinary:
        return module, keys | some(
            rng, 0.35, pressure_angle=float(rng.choice([14.5, 17.5, 22.5, 25])), backlash=module * even(rng, 0.01, 0.06)
        )
    keys |= some(rng, 0.4, pressure_angle=even(rng, 5, 45), backlash=module * spread(rng, 1e-4, 1))
    return module, keys | file_keys(rng, module)


def file_keys(rng, module):
    keys = some(
        rng, 0.15, tolerance=spread(rng, 1e-5, 0.1), kerf=min(module * spread(rng, 0.001, 1), 50), dxf_version="R12"
    )
    return keys | some(rng, 0.2, mesh_tolerance=min(max(module * spread(rng, 0.002, 0.5), 1e-4), 1))


def tooth(rng, ordinary, module):
    if ordinary:
        return some(rng, 0.2, tip_relief=0.008 * module, crowning=0.006 * module, chamfer=0.15 * module, dedendum=1.3)
    keys = some(rng, 0.2, addendum=even(rng, 0.1, 2), dedendum=even(rng, 0.1, 2), root_radius=even(rng, 0, 0.6))
    keys |= some(rng, 0.2, **{key: min(module * spread(rng, 1e-3, 0.8), 50) for key in CORRECTIONS})
    keys |= some(rng, 0.5 * ("tip_relief" in keys), tip_relief_depth=max(module * spread(rng, 0.02, 3), 0.01))
    return keys | some(rng, 0.1, pin_diameter=module * even(rng, 1, 3))


def body(rng, ordinary, diameter, parts=1):
    """The keys of a solid body whose metal reaches out to a diameter.

    Of many parts only some get keys from the whole range, or else hardly any such spec would build.
    """
    if not ordinary and parts > 1 and rng.random() > 1 / parts:
        return {}
    if ordinary:
        keys = some(rng, 0.8, bore=round(diameter * even(rng, 0.2, 0.4), 2))
        keys |= some(rng, 0.6 * (8 <= keys.get("bore", 0) <= 230), keyway=True)
        return keys | some(rng, 0.2 * (diameter > 30), hub_length=round(diameter / 5, 1), holes=int(rng.integers(3, 7)))
    keys = some(rng, 0.6, bore=diameter * even(rng, 0.01, 0.95))
    if keys:
        keys |= some(
            rng, 0.2, keyway=True, keyway_width=keys["bore"] * even(rng, 0.1, 0.9), keyway_depth=diameter * 0.04
        )
    keys |= some(rng, 0.15, hub_length=diameter * spread(rng, 0.01, 2), hub_diameter=diameter * even(rng, 0.3, 1))
    if rng.random() < 0.2:
        keys |= {"holes": int(spread(rng, 1, 60))} | some(
            rng, 0.3, hole_diameter=diameter * 0.05, hole_circle=diameter * 0.7
        )
    return within_limits(keys)


def ring_keys(rng, diameter):
    """Any keys of a ring whose metal starts at a diameter."""
    keys = some(rng, 0.15, outside_diameter=diameter * even(rng, 1, 1.8)) | some(rng, 0.02, bore=diameter / 2)
    if rng.random() < 0.3:
        keys |= {"holes": int(spread(rng, 1, 60))}
        keys |= some(rng, 0.3, hole_diameter=diameter * even(rng, 0.01, 0.1), hole_circle=diameter * even(rng, 1, 1.5))
    return within_limits(keys)


def cutter_keys(rng, teeth):
    return some(rng, 0.15, cutter_shift=even(rng, -0.5, 1), cutter_teeth=max(int(teeth * even(rng, 0.1, 0.9)), 4))


def member(rng, ordinary, module, fewest, internal=False, parts=1):
    teeth = fewest + int(spread(rng, 1, 60 if ordinary else 300)) - 1
    shift = even(rng, -0.1 if teeth < 30 else -0.3, 0.5) if ordinary else even(rng, -1.2, 2)
    keys = {"teeth": teeth} | some(rng, 0.5, profile_shift=shift)
    if not internal:
        return keys | body(rng, ordinary, module * max(teeth - 3, 1), parts)
    keys |= {"internal": True} | some(rng, 0.3, holes=6)
    if ordinary:
        return keys
    keys |= some(rng, 0.2, outside_diameter=module * (teeth + even(rng, 2, 40)), cutter_shift=even(rng, -0.5, 1))
    return keys | some(rng, 0.2, cutter_teeth=max(int(teeth * even(rng, 0.1, 0.9)), 4))


def gear(rng, ordinary):
    module, keys = shared(rng, ordinary)
    internal = rng.random() < 0.25
    own = member(rng, ordinary, module, (36 if internal else 10) if ordinary else 3 + 9 * internal, internal)
    return {"kind": "gear"} | keys | tooth(rng, ordinary, module) | own


def rack(rng, ordinary):
    module, keys = shared(rng, ordinary)
    keys |= some(rng, 0.5, height=module * (even(rng, 6, 12) if ordinary else spread(rng, 1, 50)))
    return {"kind": "rack", "teeth": int(spread(rng, 2, 80 if ordinary else 400))} | keys | tooth(rng, ordinary, module)


def gear_pair(rng, ordinary):
    module, keys = shared(rng, ordinary)
    pinion = member(rng, ordinary, module, 14 if ordinary else 3, parts=2)
    form = rng.choice(["external", "internal", "rack"], p=[0.55, 0.3, 0.15])
    if form == "rack":
        wheel = {"rack": True, "teeth": int(spread(rng, 8 if ordinary else 2, 40))} | some(rng, 0.3, height=module * 9)
    else:
        more = (20 if ordinary else 1) * (form == "internal")
        wheel = member(rng, ordinary, module, pinion["teeth"] + more, form == "internal", 2)
    if form == "external" and rng.random() < 0.3:
        wheel.pop("profile_shift", None)
        standard = (pinion["teeth"] + wheel["teeth"]) / 2 / np.cos(np.radians(keys.get("helix_angle", 0)))
        keys["center_distance"] = round(
            module * float(standard + (even(rng, 0, 0.6) if ordinary else even(rng, -1, 2))), 3
        )
    keys |= some(rng, 0.2, friction=even(rng, 0, 0.5))
    pinion |= some(rng, 0.2 * ("arc_radius" not in keys), face_width=keys["face_width"] * 1.1)
    wheel |= {} if ordinary else some(rng, 0.15, face_width=keys["face_width"] * spread(rng, 0.3, 3))
    for table in [keys] if ordinary or rng.random() < 0.5 else [pinion, wheel]:
        table |= tooth(rng, ordinary, module)
    return {"kind": "gear_pair"} | keys | {"pinion": pinion, "wheel": wheel}


DRAWS = {"gear": gear, "rack": rack, "gear_pair": gear_pair}
