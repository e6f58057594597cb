"""Tone mapping, as a function of whichever shader encodes the picture."""

from __future__ import annotations

from ...core import checks
from ...core.checks import Setting
from ...pipeline.base import Pass
from ...pipeline.frame import Frame
from ...pipeline.tone_curves import CURVES, ToneCurve


class ToneMapPass(Pass):
    """Brings bright light smoothly into the screen's range, where it would otherwise clip.

    It acts last, on the whole picture, so other passes see linear light.

    Args:
        curve: "neutral" is Khronos PBR Neutral, which keeps colours as they are up to near white.
            "aces" has the contrast of film.
        exposure: Multiplies the light before the curve.
    """

    writes = ("shading",)

    curve = Setting(checks.one_of(*CURVES))
    exposure = Setting(checks.number(0, checks.LARGEST))

    def __init__(self, curve: str = "neutral", exposure: float = 1.0) -> None:
        self.curve, self.exposure = curve, exposure

    def run(self, frame: Frame) -> None:
        frame.shading.tone_curve = ToneCurve(self.curve, self.exposure)
