"""What a disc runs on: a standard ball bearing, or the eccentric itself."""

from dataclasses import dataclass

from geomgen.elements.pins import stock_size
from geomgen.errors import SpecError
from geomgen.mechanisms.cycloid.lobes import Lobes
from geomgen.mechanisms.cycloid.specs import CycloidReducer, Disc

# ISO 15, deep groove: bore, outside diameter and width.
SIZES = {
    623: (3, 10, 4), 624: (4, 13, 5), 625: (5, 16, 5), 626: (6, 19, 6), 608: (8, 22, 7),
    6800: (10, 19, 5), 6801: (12, 21, 5), 6802: (15, 24, 5), 6803: (17, 26, 5), 6804: (20, 32, 7), 6805: (25, 37, 7),
    6806: (30, 42, 7), 6807: (35, 47, 7), 6808: (40, 52, 7), 6809: (45, 58, 7), 6810: (50, 65, 7),
    6900: (10, 22, 6), 6901: (12, 24, 6), 6902: (15, 28, 7), 6903: (17, 30, 7), 6904: (20, 37, 9), 6905: (25, 42, 9),
    6906: (30, 47, 9), 6907: (35, 55, 10), 6908: (40, 62, 12),
    6000: (10, 26, 8), 6001: (12, 28, 8), 6002: (15, 32, 9), 6003: (17, 35, 10), 6004: (20, 42, 12),
    6005: (25, 47, 12), 6006: (30, 55, 13), 6007: (35, 62, 14), 6008: (40, 68, 15), 6009: (45, 75, 16),
    6010: (50, 80, 16), 6012: (60, 95, 18), 6014: (70, 110, 20), 6016: (80, 125, 22), 6020: (100, 150, 24),
    6200: (10, 30, 9), 6201: (12, 32, 10), 6202: (15, 35, 11), 6203: (17, 40, 12), 6204: (20, 47, 14),
    6205: (25, 52, 15), 6206: (30, 62, 16), 6207: (35, 72, 17), 6208: (40, 80, 18), 6210: (50, 90, 20),
    6212: (60, 110, 22), 6216: (80, 140, 26), 6220: (100, 180, 34), 6224: (120, 215, 40), 6230: (150, 270, 45),
}  # fmt: skip


@dataclass(frozen=True)
class Bearing:
    """With no number it is plain, and its two diameters are one."""

    number: int | None
    bore: float
    outside: float
    width: float


def suitable(lobes: Lobes, width: float) -> list[Bearing]:
    """Those that leave room for the output holes and a stout shaft: the strongest first, and plain ones last."""
    fitting = [
        Bearing(number, *map(float, size))
        for number, size in SIZES.items()
        if size[1] <= 0.9 * lobes.root and size[0] >= 4 * lobes.eccentricity
    ]
    fitting.sort(key=lambda bearing: (max(bearing.width - width, 0), -bearing.outside * bearing.bore))
    plain = [stock_size(share * lobes.root) for share in (0.8, 0.6, 0.4, 1.0)]
    return fitting + [Bearing(None, bore, bore, width) for bore in plain]


def asked_for(spec: CycloidReducer, width: float) -> Bearing | None:
    bore = (spec.disc or Disc()).bore
    if spec.bearing is None:
        return Bearing(None, bore, bore, width) if bore else None
    number = int(str(spec.bearing).replace("618", "68", 1).replace("619", "69", 1))  # ISO's names for the thin series
    if number not in SIZES:
        nearest = min(SIZES, key=lambda known: abs(known - number))
        raise spec.refuse(
            "bearing", f"is not in the table of the series 60, 62, 68 and 69. Use {nearest}, or give disc.bore."
        )
    bearing = Bearing(spec.bearing, *map(float, SIZES[number]))
    if bore and bore != bearing.outside:
        raise SpecError(f"is not the outside diameter of the bearing. Use {bearing.outside:g}.", "disc.bore", bore)
    return bearing
