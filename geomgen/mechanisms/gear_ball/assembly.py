"""The parts of the drive in motion, with their joints and ports. The carrier turns about Z by the input angle."""

from math import ceil, radians

import numpy as np

from geomgen.elements.gears.mesh import mate_angle
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, rotation, translation
from geomgen.mechanisms.gear_ball.drive import Drive
from geomgen.mechanisms.gear_ball.gears import LAYOUT
from geomgen.model.assembly import Assembly, Port

MIN_STEPS = 61
"""Poses for one wave of the ball stage. It is a prime, so that the poses catch the teeth at different phases."""
MAX_STEP = radians(25)
"""The largest angle by which any part turns from one pose to the next."""


def assemble(drive: Drive) -> Assembly:
    """Return the drive's assembly: two gear meshes, with the ball stage between them on the crank."""
    assembly = Assembly()
    assembly.add("carrier", drive.crank.part, rotation)
    assembly.include(_on_crank(drive, drive.planet.assembly))
    assembly.join("fixed", drive.planet.assembly.ports["mounting"].place, "carrier.pin_bore")
    _add_mesh(assembly, drive, "ring", ring_speed=0.0)
    _add_mesh(assembly, drive, "second_ring", ring_speed=1 - drive.basic_ratio)
    assembly.ports = {"input": Port(f"carrier.{drive.crank.seat}"), "output": Port("second_ring.rim")}
    for port in assembly.ports.values():
        assembly.join("revolute", port.place)
    assembly.join("fixed", "ring.rim")
    _sort(assembly, drive)
    return assembly


def input_angles(drive: Drive) -> Array:
    """Return angles of the carrier in radians, through one wave of the ball stage."""
    planet_speed = abs(drive.gearing.planet_speed)
    period = drive.stage.motion.wave_period / planet_speed
    # No link of the ball stage turns faster on the carrier than twice the planet.
    fastest = max(1 + 2 * planet_speed, abs(1 - drive.basic_ratio))
    steps = max(MIN_STEPS, ceil(period * fastest / MAX_STEP))
    return np.linspace(0, period, steps + 1)


def _on_crank(drive: Drive, assembly: Assembly) -> Assembly:
    """Place an assembly that is given in the frame of the ball stage, and by the angle of that stage's input."""
    offset = translation(drive.gearing.center_distance)
    speed = drive.gearing.planet_speed
    return assembly.placed(lambda angles: rotation(angles) @ offset, lambda angles: speed * angles)


def _add_mesh(assembly: Assembly, drive: Drive, ring_name: str, ring_speed: float) -> None:
    """Add one gear of the planet, keyed to its link of the ball stage, and the ring in which it rolls."""
    gear_name = LAYOUT.meshes[ring_name]
    mesh = drive.gearing.meshes[ring_name]
    gear = drive.gearing.gears[gear_name].with_data(mesh.data_for(gear_name))
    ring = drive.gearing.gears[ring_name].with_data(mesh.data_for(ring_name))
    link = drive.links[gear_name]
    height = drive.planet.wheel_heights[link]
    angle = drive.planet.keyseat_angles[link]
    on_link = rotation(angle) @ translation(z=height - gear.face.width / 2)
    ring_start = translation(z=height - ring.face.width / 2) @ rotation(mate_angle(gear, angle, ring))
    link_motion = drive.stage.motion

    def gear_motion(stage_angles: Array) -> Pose:
        return link_motion.link_pose(link, stage_angles) @ on_link

    orbiting = Assembly()
    orbiting.add(gear_name, gear.part, gear_motion)
    assembly.include(_on_crank(drive, orbiting))
    assembly.add(ring_name, ring.part, lambda angles: rotation(ring_speed * angles) @ ring_start)
    assembly.join("fixed", f"{gear_name}.bore", f"{link}.hub")
    assembly.joints.append(mesh.joint(gear_name, ring_name))


def _sort(assembly: Assembly, drive: Drive) -> None:
    """Put the parts and the instances in the order that the files have always had, with the balls last."""
    gears = list(drive.gearing.gears)
    links = [name for name in drive.planet.assembly.parts if name != "ball"]
    assembly.parts = {name: assembly.parts[name] for name in (*gears, *links, "carrier", "ball")}
    instance_order = [*sorted([*links, "carrier"]), *gears, "ball"]
    assembly.instances.sort(key=lambda instance: instance_order.index(instance.part))
