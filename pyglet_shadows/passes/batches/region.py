"""Running a shader only around what the batches have drawn, which is often a small part."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...gpu.device import Shader
from ...gpu.targets import target_of
from ...gpu.textures import NEAREST, GpuTexture
from ...pipeline.frame import Frame
from ...pipeline.painter import Technique

_TOUCHED, _REGION = (Path(__file__).with_name(name) for name in ("touched.frag", "region.vert"))
_BLOCKS = 32  # along the longer side


class Region:
    """It stays on the GPU, so nobody waits for it. The arguments are those of changes.glsl."""

    def __init__(self, frame: Frame, presents: bool, uniforms: dict[str, Any]) -> None:
        self._device, (width, height) = frame.device, frame.size
        block = -(-max(width, height) // _BLOCKS)
        size = -(-width // block), -(-height // block)
        touched = frame.cache.keep("touched", GpuTexture, "r8", size, NEAREST)
        self._uniforms = {
            "touched": touched,
            "last_pixel": (width - 1, height - 1),
            "block_side": block,
        }
        frame.device.set_target(target_of(touched))
        defines = {"SAMPLES": frame.canvas.samples, "PRESENTS": presents}
        frame.fill(_TOUCHED, defines=defines, uniforms={**uniforms, "block_side": block})

    def fill(self, technique: Technique, outside: bool = False) -> None:
        device, defines = self._device, {**technique.defines, "OUTSIDE": outside}
        device.program(Shader(_REGION, technique.fragment), defines, technique.snippets)
        device.set_uniforms({**technique.uniforms, **self._uniforms})
        device.set_state(technique.state)
        device.draw_generated(24 if outside else 6)
