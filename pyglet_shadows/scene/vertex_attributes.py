"""Vertex attributes that only some meshes have. The others pay nothing for them."""

from __future__ import annotations

from typing import NamedTuple

from ..animation.deformer import INFLUENCE_SETS


class Attribute(NamedTuple):
    """A shader sees HAS_<NAME>, and <NAME>_LOCATION."""

    location: int
    width: int


ATTRIBUTES = {
    "uv2": Attribute(5, 2),
    "tangent": Attribute(6, 4),
    "morph_index": Attribute(7, 1),
    **{f"joints{number}": Attribute(8 + 2 * number, 4) for number in INFLUENCE_SETS},
    **{f"weights{number}": Attribute(9 + 2 * number, 4) for number in INFLUENCE_SETS},
}
