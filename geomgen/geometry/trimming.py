"""A wall with its loops cut away, as smooth sheets: strips between stations along the path, by bands of depth."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import COINCIDENT, Array, Plane, interpolate
from geomgen.geometry.undercut import SAME_DEPTH, TANGLED, Offset, Undercut, meet

Sheet = Callable[[Array, Array], tuple[Plane, Array]]
"""From u along the path and v across it, both 0 to 1: a point of the offset, and its depth."""

_CLOSE, _CLOSE_UNAIDED, _CLOSE_ENOUGH = 2e-6, 6e-5, 2e-4
"""How far apart, in mm, the two sides of a crease may be before they are drawn together: the aim, the most for which
steps of correction are not tried (they are less smooth than a series), and the limit."""
_FADE = 0.02
"""The share of a band in which a crease leaves its series for its true end."""
_SLIGHT_LOOP = 1e-4
_FEW = np.linspace(0, 1, 9)


def stations(joints: Iterable[float], wishes: Iterable[float] = (0.0, 0.5)) -> list[float]:
    """The shares at which one period's strips start: all of the joints, and the wishes that are far from them."""
    found: list[float] = []
    for shares, apart in ((joints, 1e-9), (wishes, 0.1)):
        for share in shares:
            if all(abs((share - other + 0.5) % 1 - 0.5) > apart for other in found):
                found.append(float(share % 1))
    return sorted(found)


def trimmed(
    offset: Offset, undercuts: Sequence[Undercut], starts: Sequence[float], depths: tuple[float, float]
) -> list[list[Sheet]]:
    """For each strip, its sheets from the first depth to the second. The starts include the undercuts' bends."""
    low, high = sorted(depths)
    onsets = [depth for undercut in undercuts for depth in undercut.onsets]
    breaks = [low, high]
    for depth in [*onsets, *(depth for undercut in undercuts for depth in _passings(undercut, starts))]:
        if min(abs(depth - other) for other in breaks) > SAME_DEPTH:
            breaks.append(depth)
    bands = []
    for band in pairwise(sorted(breaks, reverse=depths[0] > depths[1])):
        opened = [cut for cut in undercuts if any(low < sum(band) / 2 < high for low, high in cut.spans)]
        creases = [_Crease(undercut, band) for undercut in opened]
        bands.append([_sheet(offset, band, creases, *ends) for ends in pairwise([*starts, starts[0] + 1])])
    for lower, upper in pairwise(bands):
        for first, second in zip(lower, upper, strict=True):
            if abs(first(_FEW, np.ones(1))[0] - second(_FEW, np.zeros(1))[0]).max() > COINCIDENT / 2:
                raise InfeasibleGeometry(TANGLED, code="track_tangled")
    return [[*strip] for strip in zip(*bands, strict=True)]


def _spacing(start: float, end: float, onsets: Sequence[float]) -> Callable[[Array], Array]:
    """Depth by v. A loop widens as the root of the depth past its onset, and so evenly with this v."""
    near = [onset for onset in onsets if min(abs(onset - start), abs(onset - end)) <= abs(end - start)]
    behind = [onset for onset in near if abs(onset - start) < abs(onset - end)]
    ahead = [onset for onset in near if onset not in behind]

    def eased(v: Array) -> Array:
        if behind and ahead:
            return interpolate(start, end, np.sin(np.pi / 2 * v) ** 2)
        if not near:
            return interpolate(start, end, v)
        onset = min(near, key=lambda onset: abs(2 * onset - start - end))
        roots = abs(start - onset) ** 0.5, abs(end - onset) ** 0.5
        return onset + np.sign(start + end - 2 * onset) * interpolate(*roots, v) ** 2

    return lambda v: np.where(v <= 0, start, np.where(v >= 1, end, eased(v)))


def _passings(undercut: Undercut, starts: Sequence[float]) -> list[float]:
    """The depths at which a crease swallows a strip."""
    marks = [start + whole for start in starts for whole in (0, 1) if 1e-9 < abs(start + whole - undercut.bend) < 1]
    found = []
    for span in undercut.spans:
        depths = _spacing(*span, undercut.onsets)(np.linspace(0, 1, 9))
        crossing = undercut.crossing(depths)
        for mark in marks:
            own, other = crossing if mark < undercut.bend else crossing[::-1]

            def apart(depth: Array, share: Array, mark: float = mark) -> Plane:
                points = undercut.offset(np.stack([np.full_like(share, mark), share]), depth)
                return points[0] - points[1]

            past = np.where(abs(own - mark) < 1e-8, np.nan, own - mark)
            for index in np.flatnonzero(past[:-1] * past[1:] < 0):
                finer = np.linspace(depths[index], depths[index + 1], 9)
                own, other = undercut.crossing(finer)[:: 1 if mark < undercut.bend else -1]
                order = own.argsort()
                guess = (np.interp([mark], own[order], values[order]) for values in (finer, other))
                found.append(float(meet(apart, *guess)[0][0]))
            if any(not span[0] <= depth <= span[1] for depth in found if len(undercut.spans) == 1):
                raise InfeasibleGeometry(TANGLED, code="track_tangled")
    return found


class _Crease:
    """Where a wall crosses itself within one band, by v."""

    def __init__(self, undercut: Undercut, band: tuple[float, float]) -> None:
        self.bend, self._offset = undercut.bend, undercut.offset
        self.depth = _spacing(*band, undercut.onsets)
        self._known: dict[tuple[tuple[int, ...], bytes], tuple[Array, Plane]] = {}
        fits = []
        # A loop that opens just beside its bend has some width at once, and is hard to find while it is slight.
        # A series would ring if it went through those points, so the last try leaves them out.
        for count, degree in ((4, 4), (12, 12), (24, 24), (48, 18)):
            angles = np.linspace(np.pi, 0, 2 * count + 1)
            v = (1 + np.cos(angles)) / 2
            crossing = np.stack(undercut.crossing(depths := self.depth(v[::2])), 1)
            terms = np.cos(angles[::2, None] * np.arange(degree + 1))
            met = abs(np.diff(self._offset(crossing, depths[:, None]))) < _CLOSE
            kept = (met & (np.diff(crossing) > _SLIGHT_LOOP))[:, 0] | (count == degree)
            self._series = np.linalg.lstsq(terms[kept], crossing[kept])[0]
            self._jumps, self._steps = (crossing - terms @ self._series)[[0, -1]], 0
            fits.append((float(abs(self._sides(v)[1]).max()), self._series, self._jumps))
            if fits[-1][0] < _CLOSE:
                return
        _, self._series, self._jumps = min(fits, key=lambda fit: fit[0])
        for steps, limit in ((0, _CLOSE_UNAIDED), (3, _CLOSE_ENOUGH), (0, _CLOSE_ENOUGH)):
            self._steps = steps
            if abs(self._sides(v)[1]).max() < limit:
                return
        raise InfeasibleGeometry(TANGLED, code="track_tangled")

    def sides(self, v: Array) -> tuple[Array, Plane]:
        """The shares before and after the bend, and the little way from the wall at the first to that at the second."""
        key = v.shape, v.tobytes()
        if key not in self._known:
            self._known[key] = self._sides(v)
        return self._known[key]

    def _sides(self, v: Array) -> tuple[Array, Plane]:
        terms = np.cos(np.arccos(np.clip(2 * v - 1, -1, 1))[..., None] * np.arange(len(self._series)))
        fading = np.exp(-np.stack([v, 1 - v], -1) / _FADE)
        shares, depth = np.moveaxis(terms @ self._series + fading @ self._jumps, -1, 0), self.depth(v)
        for _ in range(self._steps):  # Gauss-Newton, damped for where the loop opens and the two sides run alike
            outward = 1e-7 * np.array([-1, 1]).reshape(2, *(1,) * v.ndim)
            points, moved = self._offset(np.stack([shares, shares + outward]), depth)
            slopes, miss = (moved - points) / 1e-7, points[1] - points[0]
            slopes[0] *= -1  # of the miss, for a step outward
            own, mixed = abs(slopes) ** 2, (slopes[0].conj() * slopes[1]).real
            own, pushes = own + 1e-6 * own.sum(0) + 1e-4, (slopes.conj() * miss).real
            shares = shares - outward / 1e-7 * (own[::-1] * pushes - mixed * pushes[::-1]) / (own.prod(0) - mixed**2)
        return shares, np.diff(self._offset(shares, depth), axis=0)[0]


def _sheet(offset: Offset, band: tuple[float, float], creases: Sequence[_Crease], start: float, end: float) -> Sheet:
    """Each side runs along its station, or along the crease that has swallowed the station."""

    def side(share: float) -> tuple[_Crease | None, Callable[[Array], tuple[Array, Array, Plane]]]:
        found = []
        for crease in creases:
            before, after = crease.sides(np.array(0.5))[0]
            whole = round(share - float(before + after) / 2)
            if before - 1e-9 < share - whole < after + 1e-9:
                found.append((crease, whole))
        if len(found) > 1:
            raise InfeasibleGeometry(TANGLED, code="track_tangled")
        if not found:
            return None, lambda v: (np.asarray(share), interpolate(*band, v), np.zeros((), complex))
        ((crease, whole),) = found
        later = int((start + end) / 2 > crease.bend + whole)

        def along(v: Array) -> tuple[Array, Array, Plane]:
            shares, miss = crease.sides(v)
            return shares[later] + whole, crease.depth(v), miss * (1 - later)  # so that neighbors meet exactly

        return crease, along

    (first, left), (second, right) = side(start), side(end)
    if first and second and (left(_FEW)[0] > right(_FEW)[0] + 1e-9).any():
        raise InfeasibleGeometry(TANGLED, code="track_tangled")

    def sheet(u: Array, v: Array) -> tuple[Plane, Array]:
        (low, shallow, pull), (high, deep, other_pull) = left(v), right(v)
        depth = shallow if np.array_equal(shallow, deep) else interpolate(shallow, deep, u)
        return offset(interpolate(low, high, u), depth) + pull + (other_pull - pull) * u, depth

    return sheet
