"""The plates of a plane linkage's frame, and the posts between them."""

import numpy as np

from geomgen.mechanisms.linkages.chain import FRAME
from geomgen.mechanisms.linkages.plates import COVER, Plate, PlateSet
from geomgen.mechanisms.linkages.running import MovingChain

_LINES = 12
"""How many lines through the middle of the frame are tried for the two posts."""


def unite_frame(plates: PlateSet, moving: MovingChain, layers: dict[str, int]) -> None:
    """Merge the frame's pieces of each layer into one plate, in place. The plates above layer 0 stand on posts."""
    pieces = [plate for plate in plates.plates.values() if plate.link == FRAME]
    upper_layers = sorted({layers[piece.name] for piece in pieces} - {0})
    top_layer = max(layers.values())
    decks = {0: Plate(FRAME, FRAME)}
    for number, layer in enumerate(upper_layers, 1):
        decks[layer] = Plate(COVER if layer == top_layer else f"deck_{number}", FRAME)
    if upper_layers:
        for number, at in enumerate(_post_places(plates, moving), 1):
            for deck in decks.values():
                plates.drill(deck, f"frame post {number}", at, is_post=True)
    for piece in pieces:
        _merge(plates, piece, decks[layers.pop(piece.name)])
    for name, point in moving.chain.points.items():
        if point.link == FRAME and name not in moving.chain.pins:
            decks[0].points[name] = point.at
    plates.plates = {FRAME: decks[0]} | plates.plates
    for layer, deck in decks.items():
        plates.plates[deck.name] = deck
        layers[deck.name] = layer


def _merge(plates: PlateSet, piece: Plate, deck: Plate) -> None:
    deck.bores |= piece.bores
    deck.slots |= piece.slots
    del plates.plates[piece.name]
    for name in piece.bores:
        members = plates.pins[name].plates
        members[members.index(piece)] = deck
    for plate in plates.plates.values():
        if plate.host is piece:
            plate.host = deck


def _post_places(plates: PlateSet, moving: MovingChain) -> list[complex]:
    """Return two places outside of all that the links sweep, on the line that makes the frame smallest."""
    swept_centers, swept_radii, frame_centers = [], [], []
    for plate in plates.plates.values():
        outline = plates.outline(plate)
        link = moving.state.placements[plate.link]
        centers = link.origin.value[:, None] + link.heading.value[:, None] * outline.reduced.centers
        half_steps = abs(np.diff(centers, axis=0)).max(0) / 2
        swept_centers.append(centers.ravel())
        swept_radii.append(np.broadcast_to(outline.reduced.radii + half_steps, centers.shape).ravel())
        if plate.link == FRAME:
            frame_centers.append(outline.centers)
    frame = np.concatenate(frame_centers)
    middle = frame.mean()
    directions = np.exp(1j * np.radians(np.arange(0, 360, 180 // _LINES)))
    along = ((np.concatenate(swept_centers) - middle) / directions[:, None]).real
    reach = (along + np.concatenate(swept_radii)).max(1)
    lengths = reach[:_LINES] + reach[_LINES:]
    widths = np.ptp((frame / directions[:_LINES, None]).imag, axis=1) + 2 * plates.sizes.width
    best = (lengths * widths).round(6).argmin()
    margin = 1.5 * plates.sizes.pin_diameter
    return [middle + directions[side] * (reach[side] + margin) for side in (best, best + _LINES)]
