"""The constants of tone_curves.glsl, and the same curves for a colour that is only cleared to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..geometry.projections import Floats

# Khronos PBR Neutral: the reflectance that it takes off, where it bends, and how fast it whitens.
_FRESNEL, _KNEE, _WHITENING = 0.04, 0.76, 0.15

# Stephen Hill's fit of ACES: into its own primaries, a ratio of two quadratics, and back.
_ACES_IN = np.array(
    [[0.59719, 0.35458, 0.04823], [0.07600, 0.90834, 0.01566], [0.02840, 0.13383, 0.83777]]
)
_ACES_IN /= 0.6  # as most viewers do, so that a middle grey stays about as bright
_ACES_RATIO = np.array([[1.0, 0.0245786, -0.000090537], [0.983729, 0.432951, 0.238081]])
_ACES_OUT = np.array(
    [[1.60475, -0.53108, -0.07367], [-0.10208, 1.10813, -0.00605], [-0.00327, -0.07276, 1.07602]]
)

CURVES: dict[str, dict[str, Any]] = {
    "neutral": {"tone_shape": (_FRESNEL, _KNEE, _WHITENING)},
    "aces": {"tone_in": _ACES_IN, "tone_ratio": _ACES_RATIO, "tone_out": _ACES_OUT},
}


class ToneCurve(NamedTuple):
    name: str
    exposure: float

    @property
    def defines(self) -> dict[str, int]:
        return {"TONE_MAPS": 1, f"TONE_{self.name.upper()}": 1}

    @property
    def uniforms(self) -> dict[str, Any]:
        return {"tone_exposure": self.exposure, **CURVES[self.name]}

    def mapped(self, linear: Sequence[float]) -> list[float]:
        curve = _neutral if self.name == "neutral" else _aces
        return curve(np.multiply(linear, self.exposure)).tolist()


def _neutral(color: Floats) -> Floats:
    darkest = min(color.min(), 2 * _FRESNEL)
    color = color - darkest * (1 - darkest / (4 * _FRESNEL))
    peak = max(color.max(), _KNEE)
    new_peak = 1 - (1 - _KNEE) ** 2 / (peak + 1 - 2 * _KNEE)
    kept = 1 / (_WHITENING * (peak - new_peak) + 1)
    return new_peak * (1 - kept + kept * color / peak)


def _aces(color: Floats) -> Floats:
    above, below = (np.polyval(row, _ACES_IN @ color) for row in _ACES_RATIO)
    return _ACES_OUT @ (above / below)
