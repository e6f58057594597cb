"""The colours of each hour."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.shapes import Floats, ramp, toward

SUNRISE, SUNSET = 5.0, 19.0

# By hours from noon. Morning is evening run backward.
_ZENITH = {3: "#3f7fdc", 6: "#4a72bd", 7: "#3a4a8c", 7.7: "#242f5c", 8.5: "#1a2444"}
_HORIZON = {3: "#c4dcf0", 5.8: "#e6d6bc", 6.7: "#f5a568", 7.3: "#94707f", 8.2: "#35425f"}
_GROUND = {3: "#8c9468", 6.5: "#6b5f48", 8: "#161b26"}
_LIGHT = {3: "#fff3de", 5.5: "#ffdca8", 6.9: "#ff8a45", 7: "#9db8ff"}


class Daylight(NamedTuple):
    """`to_light` is the way to the sun, or at night to the moon."""

    to_light: Floats
    color: Floats
    intensity: float
    zenith: Floats
    horizon: Floats
    ground: Floats
    darkness: float  # 0 by day, 1 at night


def daylight_at(hour: float) -> Daylight:
    from_noon, half_day = abs(hour - 12), (SUNSET - SUNRISE) / 2
    if from_noon < half_day:
        arc = (hour - SUNRISE) / (2 * half_day)
        intensity = 1.7 * min((half_day - from_noon) / 0.5, 1)
    else:
        arc = (hour - SUNSET) % 24 / (24 - 2 * half_day)
        intensity = 0.22 * min(from_noon - half_day, 1)
    return Daylight(
        toward(70 + 200 * arc, 4 + 52 * np.sin(np.pi * arc)),
        ramp(from_noon, _LIGHT),
        intensity,
        *(ramp(from_noon, stops) for stops in (_ZENITH, _HORIZON, _GROUND)),
        float(np.clip(from_noon - half_day + 0.4, 0, 1)),
    )
