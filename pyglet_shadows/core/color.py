"""Colours: the forms that users write, and the sRGB curve (IEC 61966-2-1)."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks
from .errors import BadValueError, ShadowsWarning

ColorLike = str | Sequence[float] | NDArray[Any]
Color = tuple[float, ...]  # sRGB in 0..1, with alpha only if the user gave one

_HEX = re.compile(r"#([0-9a-fA-F]{2}){3,4}")


def color(name: str, value: Any) -> Color:
    """Check a colour: floats in 0..1, 0..255 if any component is above 1, or "#rrggbb"."""
    if isinstance(value, str):
        if not _HEX.fullmatch(value):
            raise BadValueError(f'{name} must look like "#rrggbb" or "#rrggbbaa", not {value!r}')
        return tuple(byte / 255 for byte in bytes.fromhex(value[1:]))
    parts = checks.numbers(name, value, (3,), (4,)).tolist()
    if min(parts) < 0 or max(parts) > 255:
        raise BadValueError(f"{name} must lie in 0..1 or in 0..255, not {value!r}")
    scale = 255 if max(parts) > 1 else 1
    if scale == 255 and any(part < 2 and part % 1 for part in parts):
        message = f"{name} has a component above 1, so all of {value!r} is read as 0..255"
        warnings.warn(message, ShadowsWarning, stacklevel=4)
    return tuple(part / scale for part in parts)


def level(name: str, value: Any) -> float | Color:
    """Check an amount of light: a number, which is linear and grey, or a colour."""
    return checks.number(0)(name, value) if isinstance(value, Real) else color(name, value)


def linear_rgb(value: float | Color) -> Color:
    """A checked colour or level in linear light, without its alpha."""
    if isinstance(value, tuple):
        return tuple(c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in value[:3])
    return (value,) * 3


def alpha_of(value: Color) -> float:
    """A checked colour's alpha: 1 where it has none."""
    return value[3] if len(value) == 4 else 1.0


def linear_from_srgb(srgb: ArrayLike) -> NDArray[np.float64]:
    """Decode an array of sRGB values in 0..1."""
    c = np.asarray(srgb, np.float64)
    return np.where(c <= 0.04045, c / 12.92, ((c + 0.055) / 1.055) ** 2.4)


def srgb_from_linear(linear: ArrayLike) -> NDArray[np.float64]:
    """Encode an array of linear values, clamped to 0..1."""
    c = np.clip(np.asarray(linear, np.float64), 0, 1)
    return np.clip(np.where(c <= 0.0031308, c * 12.92, 1.055 * c ** (1 / 2.4) - 0.055), 0, 1)
