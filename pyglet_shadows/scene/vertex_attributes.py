"""Vertex attributes that only some meshes have. The others pay nothing for them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.errors import BadValueError
from .appearance import Appearance


class Attribute(NamedTuple):
    """A shader sees HAS_<NAME>, and <NAME>_LOCATION."""

    location: int
    width: int
    moves: bool = False  # whether vertices that start at one position may part because of it


ATTRIBUTES = {
    "uv2": Attribute(5, 2),
    "tangent": Attribute(6, 4),
}


def attributes_of(geometry: Any, appearance: Appearance) -> dict[str, NDArray[np.float32]]:
    """Those in its visuals or its `vertex_attributes`, with a row for each of its vertices."""
    visual = {"uv2": appearance.uv2, "tangent": appearance.tangents}
    found = {}
    for name, attribute in ATTRIBUTES.items():
        values = visual[name] if name in visual else geometry.vertex_attributes.get(name)
        if values is not None:
            rows = np.asarray(values, np.float32)
            rows = found[name] = rows[:, None] if rows.ndim == 1 else rows
            if rows.shape != (wanted := (len(geometry.vertices), attribute.width)):
                raise BadValueError(f"its {name} must have the shape {wanted}, not {rows.shape}")
    return found
