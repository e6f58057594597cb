"""Where shadow volumes end, and which of them can reach into a view.

They end just past the scene and not at infinity, which an orthographic camera cannot show and
which costs any camera more pixels.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from .boxes import Boxes, lengths
from .projections import Floats

_MARGIN = 0.05  # of the scene's size
_MOST_MAGNIFIED = 1e4  # for a lamp in a caster's box, which may be all but on its faces


def may_shadow(casters: Boxes, light: Floats, planes: Floats) -> NDArray[np.bool_]:
    """Which casters may shadow something inside the planes. `light` is homogeneous."""
    # From outside a plane that has the light inside, a shadow only leads farther out.
    return casters.touching(planes[planes @ light >= 0])


def far_from_near(light: Floats, casters: Boxes, receivers: Boxes) -> Floats:
    """A 4×4 matrix that moves any point of the casters along its ray, past all the receivers."""
    if light[3]:
        return _magnification(light[:3], casters, receivers)
    return _flattening(-light[:3], *casters.join(receivers).bounds())


def _magnification(lamp: Floats, casters: Boxes, receivers: Boxes) -> Floats:
    farthest = lengths(np.abs(receivers.center - lamp[:, None]) + receivers.half).max()
    ratio = casters.distances(lamp).min() / farthest / (1 + _MARGIN) if farthest else 1.0
    w = min(max(ratio, 1 / _MOST_MAGNIFIED), 0.5)
    matrix = np.diag([1.0, 1.0, 1.0, w])
    matrix[:3, 3] = (w - 1) * lamp
    return matrix


def _flattening(ray: Floats, low: Floats, high: Floats) -> Floats:
    """Onto the side of the box, a little outside it, by which the rays leave soonest."""
    margin = _MARGIN * (high - low) + 1e-3 * math.dist(low, high)
    axis = np.argmax(np.abs(ray) / np.maximum(high - low + margin, np.finfo(np.float32).tiny))
    end = (high + margin if ray[axis] > 0 else low - margin)[axis]
    matrix = np.eye(4)
    matrix[:3, axis] -= ray / ray[axis]
    matrix[:3, 3] = ray / ray[axis] * end
    return matrix
