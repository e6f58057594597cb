"""Linear colours into the forms that a Material takes, and back."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.color import alpha_of, linear_rgb, srgb_from_linear
from ...objects.material import Material

PLAIN_GREY = (0.8, 0.8, 0.8)
WHITE = (1.0, 1.0, 1.0)
_MATTE = vars(Material(PLAIN_GREY))


def matte(color: tuple[float, ...]) -> Material:
    """Material(color) without its checks, which would cost more than all the rest."""
    material = Material.__new__(Material)
    vars(material).update(_MATTE, color=color)
    return material


def linear_rgba(material: Material) -> NDArray[np.float64]:
    color = material.color or WHITE
    return np.array([*linear_rgb(color), alpha_of(color)])


def srgb_color(linear: Any, alpha: float = 1.0) -> tuple[float, ...]:
    rgb = srgb_from_linear(linear).round(9).tolist()
    return tuple(rgb if alpha >= 1 else [*rgb, max(float(alpha), 0.0)])


def light_level(linear: NDArray[np.float64]) -> float | tuple[float, ...]:
    """An amount of light as Material takes it. Only a grey one can be brighter than white."""
    return max(float(linear[0]), 0.0) if linear.min() == linear.max() else srgb_color(linear)
