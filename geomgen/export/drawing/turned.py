"""The sizes of the section, whose points are z + i radius: diameters, lengths, chamfers and cones."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from math import pi

import numpy as np
import shapely

from geomgen.export.drawing.lettering import TIMES, figure
from geomgen.export.drawing.recesses import add_recess
from geomgen.export.drawing.sizes import DIAMETER, Angle, Callout, Sizes, Span
from geomgen.export.drawing.subject import Subject, turns
from geomgen.export.regions import swept_zone
from geomgen.geometry.pose import to_plane
from geomgen.geometry.shape import CutterPath
from geomgen.geometry.surfaces import EXACT, Profile, Surface, farthest


@dataclass(frozen=True)
class Cylinder:
    radius: float
    low: float
    high: float
    hollow: bool
    plain: bool
    """Not broken up by teeth, lobes or a track."""


def section_sizes(subject: Subject) -> Sizes:
    sizes, (bottom, top) = Sizes(), subject.extremes[2, :, 2]
    if subject.is_fragment:
        return sizes
    bores = cylinders(subject)
    diameters = [(each.radius, each.low, each.high, DIAMETER + fit(subject, each, bores)) for each in bores]
    corners = _slopes(subject, sizes)
    crests = [] if subject.tracks else _crests(subject)
    for point, limit in [*((corner, "") for corner in corners), *crests]:
        if point.imag > EXACT and all(abs(point.imag - radius) > 5e-4 for radius, *_ in diameters):
            diameters.append((point.imag, point.real, point.real, DIAMETER + limit))
    for radius, low, high, template in sorted(diameters):
        # Toward the nearer end, or else toward the end that has fewer.
        crowding = sum(1 if span.edge == "left" else -1 for span in sizes.spans if span.direction == 1j)
        left = (round(low - bottom, 3), crowding) <= (round(top - high, 3), 0)
        z = low if left else high
        sizes.add(Span(z - 1j * radius, z + 1j * radius, "left" if left else "right", template))
    shafts = [(each.radius, each.low, each.high) for each in bores if not each.hollow]
    places = [add_recess(recess, subject, shafts, sizes) for recess in subject.recesses] + subject.cut_ends
    levels = [
        z for z in (top, *_faces(subject), *(point.real for point in corners), *places) if bottom < z < top + EXACT
    ]
    for z in sorted([*levels, *_tracks(subject, sizes)]):
        sizes.add(Span(_lowest(subject, bottom), _lowest(subject, z), "below"))
    if subject.has_axis:
        sizes.center_lines.append((bottom, top))
    _reference_lines(subject, sizes)
    return sizes


def cylinders(subject: Subject) -> list[Cylinder]:
    """Those about Z that go far enough round to have a diameter."""
    groups: dict[tuple[float, bool], list[Surface]] = defaultdict(list)
    for surface in subject.surfaces:
        if (line := surface.meridian) and line.center is None and abs(line.outward.imag) < 1e-7:
            groups[round(line.middle.real, 4), line.outward.real < 0].append(surface)
    found, (bottom, top) = [], subject.extremes[2, :, 2]
    for (_, hollow), group in groups.items():
        radius = float(abs(to_plane(group[0].points[4, 4])))
        repeats = any(turns(surface.wall) for surface in group)
        if repeats or sum(surface.plan.sweep for surface in group if surface.plan) > 1.2 * pi:
            runs: list[list[float]] = []
            for low, high in sorted(surface.heights for surface in group):
                if runs and (repeats or low < runs[-1][1] + EXACT):
                    runs[-1][1] = max(runs[-1][1], high)
                else:
                    runs.append([low, high])
            plain = not repeats and all(_is_level(surface) for surface in group)
            found += [Cylinder(radius, max(low, bottom), min(high, top), hollow, plain) for low, high in runs]
    return found


def fit(subject: Subject, cylinder: Cylinder, every: list[Cylinder]) -> str:
    """Of a part with the key `bore`, that is the bore; else any hole on the axis is. A shaft end is solid."""
    if not cylinder.plain:
        return ""
    if cylinder.hollow:
        bore = subject.facts.own("bore") or 2 * cylinder.radius
        return f" {subject.facts.setting('bore_fit') or 'H7'}" if abs(bore - 2 * cylinder.radius) < EXACT else ""
    middle = (cylinder.low + cylinder.high) / 2
    solid = not any(each.hollow and each.low < middle < each.high for each in every)
    stepped_down = len(every) == 1 or cylinder.radius < abs(to_plane(subject.outermost)) - EXACT
    shaft_fit = solid and stepped_down and subject.facts.setting("shaft_fit")
    return f" {shaft_fit}" if shaft_fit else ""


def _is_level(surface: Surface) -> bool:
    return bool(np.ptp(surface.points[:, [0, -1], 2], axis=0).max() < EXACT)


def _in_section(profile: Profile) -> Profile:
    def flip(point: complex) -> complex:
        return complex(point.imag, point.real)

    start, middle, end, outward = map(flip, (profile.end, profile.middle, profile.start, profile.outward))
    return Profile(start, middle, end, outward, None if profile.center is None else flip(profile.center), profile.sweep)


def _slopes(subject: Subject, sizes: Sizes) -> list[complex]:
    """Add the chamfers, radii and angles. Returns the corners that fix the cones and the rounded surfaces."""
    groups: dict[tuple[complex, float], list[Profile]] = defaultdict(list)
    corners = []
    swept = cache(lambda wall: swept_zone([each for each in subject.body if each.wall is wall], subject.tolerance))
    for surface in subject.surfaces:
        if not surface.meridian:
            ends = surface.points[0, [0, -1]]
            corners += [*(ends[:, 2] + 1j * abs(to_plane(ends)))] if surface.whole and surface.turned else []
            continue
        profile = _in_section(surface.meridian)
        if not surface.whole and surface.wall.count == 1 and abs(profile.end - profile.start) < 10 * subject.tolerance:
            continue  # where a groove runs out, a sliver of a curved blank would pass for a cone
        beside = profile.middle + 4 * subject.tolerance * profile.outward
        if not surface.whole and shapely.contains_xy(swept(surface.wall), beside.real, beside.imag):
            continue  # such as the root of teeth or a dwell in a groove, which are not turned
        if profile.center is not None and surface.whole and not _is_level(surface):
            # A sphere whose rims lean: its center alone places it.
            sizes.callouts.append(Callout([profile], "radius", "SR<>"))
            corners.append(complex(profile.center.real))
        elif profile.center is not None:
            groups[np.round(profile.center, 3), round(profile.radius, 3)].append(profile)
        elif min(abs(profile.outward.real), abs(profile.outward.imag)) > 1e-7:
            groups[np.round(profile.outward, 4), round((profile.middle / profile.outward).real, 3)].append(profile)
    for group in groups.values():
        first = group[0]
        ends = np.array([end for profile in group for end in (profile.start, profile.end)])
        order = (ends / first.outward).imag if first.center is None else np.angle((ends - first.center) / first.outward)
        start, end = ends[[order.argmin(), order.argmax()]]
        run, rise = abs((end - start).real), abs((end - start).imag)
        if first.center is None and abs(run - rise) < EXACT and run < min(start.imag, end.imag) / 4:
            sizes.add(Span(start, end, "above", f"<>{TIMES}45°"))
            continue
        corners += [start, end]
        if first.center is None:
            sizes.angles.append(_cone_angle(start, end))
        else:
            ball = abs(first.center.imag) < 1e-3
            whole = ball and max(start.imag, end.imag) < EXACT
            sizes.callouts.append(
                Callout(group, "diameter" if whole else "radius", "S" * ball + ("Ø<>" if whole else "R<>"))
            )
            if not whole and (start - first.center).real * (end - first.center).real < 0:  # a waist or a belly
                corners.append(first.center + 1j * np.copysign(first.radius, (first.middle - first.center).imag))
    return corners


def _cone_angle(start: complex, end: complex) -> Angle:
    """From the axis, as a lathe's top slide is set. In parentheses, since diameters and lengths fix the cone."""
    ways = [(tip, (tip - tail) / abs(tip - tail) * 1e-6) for tail, tip in ((start, end), (end, start))]
    places = [(tip, complex(np.sign(ray.real) * abs(ray)), ray) for tip, ray in ways]
    places += [(tip.conjugate(), level, ray.conjugate()) for tip, level, ray in places]
    return Angle(sorted(places, key=lambda place: -round(abs(place[0].imag), 6)), "(<>)")


def _crests(subject: Subject) -> list[tuple[complex, str]]:
    """The blank of a wall with teeth or lobes: its greatest radius, or in a ring its least. Lobes may look round."""
    found = []
    for wall in dict.fromkeys(surface.wall for surface in subject.body if turns(surface.wall)):
        own = [surface for surface in subject.body if surface.wall is wall]
        sign = np.sign(sum((s.normal[:2] @ s.points[4, 4, :2]) for s in own)) or 1
        point = farthest(own, lambda points, sign=sign: sign * abs(to_plane(points)))  # type: ignore[misc]
        limit = "" if own[0] in subject.toothed else " max" if sign > 0 else " min"
        found.append((complex(point[2], abs(to_plane(point))), limit))
    return found


def _faces(subject: Subject) -> list[float]:
    """The heights of the flat faces: those that the surfaces give exactly, and that the finished part still has."""
    mesh = subject.mesh
    flat = np.unique(mesh.triangles[(np.ptp(mesh.triangles[..., 2], axis=1) < EXACT / 10), 0, 2].round(6))
    areas = [mesh.area_faces[abs(mesh.triangles[..., 2] - z).max(1) < EXACT].sum() for z in flat]
    flat = flat[np.array(areas) > (15 * subject.tolerance) ** 2]
    return [float(z) for z in subject.rims if abs(flat - z).min(initial=1) < EXACT]


def _lowest(subject: Subject, z: float) -> complex:
    return complex(z, subject.ordinates(z).min())


def _tracks(subject: Subject, sizes: Sizes) -> Iterator[float]:
    """The height about which each track swings, with its center line."""
    for track in subject.tracks:
        heights = track.center(np.linspace(0, 1, 3601))[:, 2]
        ends = [_refined(track, index / 3600, sign) for index, sign in ((heights.argmin(), -1), (heights.argmax(), 1))]
        z, (_, low, _, high) = sum(ends) / 2, subject.section.covered.bounds
        sizes.center_lines.append((complex(z, low), complex(z, high)))
        shape = "ball end" if track.ball_ended else "flat end"
        sizes.notes.append(f"The track is cut by a {shape} mill of Ø{figure(track.diameter)}.")
        yield z


def _refined(track: CutterPath, share: float, sign: int) -> float:
    return sign * float((sign * track.center((share + np.linspace(-1, 1, 201) / 3600) % 1)[:, 2]).max())


def _reference_lines(subject: Subject, sizes: Sizes) -> None:
    """Of cylindrical teeth."""
    radius = (subject.facts.own("reference_diameter") or 0) / 2
    if radius and not subject.teeth.is_empty:
        left, _, right, _ = subject.teeth.bounds
        if subject.teeth.intersection(shapely.LineString([(left, radius), (right, radius)])).length > 0.9 * (
            right - left
        ):
            sizes.center_lines += [(left + 1j * side, right + 1j * side) for side in (radius, -radius)]
