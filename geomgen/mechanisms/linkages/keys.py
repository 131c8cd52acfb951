"""The keys and tables that the kinds of this family share."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from geomgen.elements.hubs import HubKeys
from geomgen.model.spec import MAX_LENGTH, DrawingKeys, Table

SHORTEST = 1.0
"""Of a link, mm."""
MOST_LAYERS = 20

Coordinate = Annotated[float, Field(ge=-MAX_LENGTH, le=MAX_LENGTH)]
Branch = Literal[1, -1]


def size(description: str, least: float = SHORTEST, most: float = MAX_LENGTH) -> Any:
    return Field(default=None, ge=least, le=most, examples=[min(50, most)], description=description)


def signed(description: str, limit: float = MAX_LENGTH, default: float | None = None) -> Any:
    return Field(default=default, ge=-limit, le=limit, description=description)


def coordinates(description: str, example: list[float], **options: Any) -> Any:
    return Field(
        min_length=len(example), max_length=len(example), examples=[example], description=description, **options
    )


def label(description: str, example: str, **options: Any) -> Any:
    return Field(examples=[example], description=description, **options)


def _as_on_any_body(key: str) -> Any:
    return HubKeys.model_fields[key]


class ShaftKeys(Table):
    """Of a link that turns on the frame."""

    bore: float | None = _as_on_any_body("bore")
    keyway: bool = _as_on_any_body("keyway")
    keyway_width: float | None = _as_on_any_body("keyway_width")
    keyway_depth: float | None = _as_on_any_body("keyway_depth")
    hub_diameter: float | None = _as_on_any_body("hub_diameter")
    hub_length: float | None = _as_on_any_body("hub_length")


class LayerKeys(Table):
    layer: int | None = Field(
        default=None, ge=1, le=MOST_LAYERS, description="Its place in the stack, counted up from the frame"
    )


class Bar(DrawingKeys):
    """A link of a named mechanism. A number in place of the table is its length."""

    length: float | None = size("Between its joints, mm")

    @model_validator(mode="before")
    @classmethod
    def _length_alone(cls, keys: Any) -> Any:
        return {"length": keys} if isinstance(keys, int | float) and not isinstance(keys, bool) else keys


class Arm(ShaftKeys, LayerKeys, Bar):
    """A link that turns on the frame."""


class Rod(LayerKeys, Bar):
    """A link between two moving joints."""

    point: list[Coordinate] | None = coordinates(
        "A point to trace: along the link from its first joint, and to the left of that, mm", [45, 30], default=None
    )


class SpeedKeys(Table):
    speed: float = Field(default=60.0, ge=0.001, le=1e6, description="Of the input, rpm, for velocity and acceleration")


class RangeKeys(SpeedKeys):
    input_range: list[Annotated[float, Field(ge=-720, le=720)]] | None = coordinates(
        "First and last input angle, degrees. Left out, as far as the crank can turn", [30, 120], default=None
    )


class PlaneKeys(RangeKeys):
    input_offset: float | None = signed("Direction of the crank at input angle 0, degrees from +X", 720)
    output_offset: float | None = signed("Direction, in degrees, or place, in mm, of the output link at position 0")
    output: str | None = label("The link whose motion is reported. Left out, the last", "coupler", default=None)
    pin_diameter: float | None = size("Of the pins, mm. Left out, the largest stock size in proportion", 0.1, 2000)
    width: float | None = size("Of the links, mm. Left out, twice the pins' diameter", 0.2, 5000)
    thickness: float | None = size("Of the links and the frame, mm", 0.1, 2000)
    gap: float | None = size("Between layers, mm. It holds the spacers and the pins' heads", 0.1, 2000)
    clearance: float | None = size("Added to the running bores' diameter and the slots' width, mm", 0, 5)
