"""Vertex attributes that only some meshes have. The others pay nothing for them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..animation.deformer import INFLUENCE_SETS
from ..core.errors import BadValueError
from .appearance import Appearance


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


def attributes_of(geometry: Any, appearance: Appearance) -> dict[str, NDArray[np.float32]]:
    """Those in its visuals, with a row for each of its vertices."""
    visual = {"uv2": appearance.uv2, "tangent": appearance.tangents}
    found = {}
    for name, values in visual.items():
        if values is not None:
            rows = np.asarray(values, np.float32)
            rows = found[name] = rows[:, None] if rows.ndim == 1 else rows
            if rows.shape != (wanted := (len(geometry.vertices), ATTRIBUTES[name].width)):
                raise BadValueError(f"its {name} must have the shape {wanted}, not {rows.shape}")
    return found
