"""The kind `mobility`."""

import re
from math import tau

import numpy as np

from geomgen.errors import SpecError
from geomgen.mechanisms.linkages.chain import FRAME
from geomgen.mechanisms.linkages.constraints import constraint_results, special_loops
from geomgen.mechanisms.linkages.spatial.specs import JointKeys, Mobility
from geomgen.mechanisms.linkages.twists import Joint, Network, paths_from
from geomgen.model.legacy import Mechanism
from geomgen.model.spec import within

LISTED = 12
"""Placements for each mix of joints."""
_WITH_ACROSS = ("U", "cam", "line")
_NAME = re.compile(r"[\w-]{1,30}")


def calculate(spec: Mobility) -> Mechanism:
    spec.forbid("tolerance mesh_tolerance kerf dxf_version cutter material", "has no effect, as this kind has no parts")
    network = _network(spec)
    results = constraint_results(network, spec.inputs or 0, LISTED)
    idle = sum(network.idle.values())
    warnings = _differences(network, results["counting"]["mobility"])
    if spec.inputs is not None and spec.inputs != (useful := max(network.mobility - idle, 0)):
        effect = "it would lock, or the drives would fight" if spec.inputs > useful else "it would move uncontrolled"
        besides = f", besides {idle} idle" * bool(idle)
        raise spec.refuse("inputs", f"is not the mobility, which is {useful}{besides}: {effect}. Use {useful}.")
    if loose := [joint.name for joint, keys in zip(network.joints, spec.joint, strict=True) if _unplaced(keys)]:
        warnings.append(
            f"joints {', '.join(loose)} were put in general position in the XY plane. Give `at`, `axis` and `across` "
            "if the mechanism relies on parallel or equal links."
        )
    if network.redundant and not any(change["redundant_constraints"] == 0 for change in results["joint_changes"]):
        warnings.append("no change of joints was found that removes all of the redundancy and keeps the mobility.")
    counts = {"moving_links": len(network.links) - 1, "joints": len(network.joints), "loops": len(network.loops)}
    return Mechanism({}, counts | results, warnings, {}, [], np.zeros(1))


def _differences(network: Network, counted: int) -> list[str]:
    warnings = []
    if counted != network.mobility:
        loops = " and in that of ".join("-".join(names) for names in special_loops(network))
        warnings.append(
            f"counting gives a mobility of {counted}, and the rank of the twists {network.mobility}: special geometry "
            f"repeats constraints in the loop of joints {loops}. At a singular position that holds for an instant only."
        )
    if network.idle:
        warnings.append(
            f"the mobility includes idle freedoms: {' and '.join(network.idle)} can move while all else stands."
        )
    return warnings


def _unplaced(keys: JointKeys) -> bool:
    return (keys.axis if keys.type == "P" else keys.at) is None or (keys.type in _WITH_ACROSS and not keys.across)


def _network(spec: Mobility) -> Network:
    joints: list[Joint] = []
    for number, keys in enumerate(spec.joint, 1):
        with within(f"joint[{number}]", JointKeys):
            name = f"J{number}" if keys.name is None else keys.name
            if not _NAME.fullmatch(name) or name in (joint.name for joint in joints):
                raise keys.refuse("name", f'must be a new name of letters and digits. Use "joint{number}".')
            joints.append(_joint(keys, name, number))
    links = [*dict.fromkeys([FRAME, *(link for joint in joints for link in joint.links)])]
    reached = paths_from(FRAME, joints)
    if len(reached) == 1:
        raise SpecError(f'has no link named "{FRAME}". Give that name to the one that stands still.', "joint")
    for number, joint in enumerate(joints, 1):
        if joint.links[0] not in reached:
            problem = "are not connected to the frame. Check their spelling, or add the joint that is missing."
            raise SpecError(problem, f"joint[{number}].links", [*joint.links])
    return Network(joints, links)


def _joint(keys: JointKeys, name: str, number: int) -> Joint:
    first, second = keys.links
    if first == second or not (_NAME.fullmatch(first) and _NAME.fullmatch(second)):
        raise keys.refuse("links", 'must be two different names of letters and digits, such as ["frame", "crank"].')
    for key, types in (("lead", ("H",)), ("across", _WITH_ACROSS)):
        if keys.type not in types:
            keys.forbid(key, f"has no meaning in a joint of type {keys.type}")
    if keys.type == "H" and not keys.lead:
        raise keys.refuse("lead", "is needed for a screw, and cannot be 0. Use 2, or whatever it is.")
    x, y, angle = np.random.default_rng(number).uniform(-100, 100, 3)
    sideways = [np.cos(angle), np.sin(angle), 0]
    axis = np.array(keys.axis or (sideways if keys.type == "P" else [0, 0, 1]), float)
    across = np.array(keys.across or sideways, float) if keys.type in _WITH_ACROSS else None
    if np.linalg.norm(axis) < 1e-9:
        raise keys.refuse("axis", "has no direction. Give one, such as [0, 0, 1].")
    if across is not None and np.linalg.norm(np.cross(axis, across)) <= 1e-6 * np.linalg.norm(axis) * np.linalg.norm(
        across
    ):
        raise keys.refuse("across", "must point away from the axis, as [1, 0, 0] does from Z.")
    at = np.array([*(keys.at or (x, y)), 0][:3], float)
    return Joint(name, keys.type, (first, second), at, axis, across, (keys.lead or 0) / tau)
