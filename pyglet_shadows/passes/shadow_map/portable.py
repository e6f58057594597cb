"""The lights and their maps for a shader whose text cannot change: that of a game.

With `DEFINES` and `SNIPPETS`, lighting.glsl has the code for every kind of light, and takes all of
them from the table. It has the default filter, and the other settings of the first pass.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ...gpu.device import Device
from ...gpu.glsl import Defines, Snippet
from ...gpu.textures import NEAREST, GpuTexture
from ...pipeline.frame import Frame
from ...pipeline.light_table import CONSTANTS
from .atlas import AtlasFormat
from .lookup import format_defines, setting_defines, setting_uniforms
from .map_records import table_rows
from .shadow_map_pass import ShadowMapPass

_FILE = Path(__file__).with_name("portable.glsl")
_PREFIXES = {True: "suns_", False: "lamps_"}  # by whether the lookup is the suns'
_NO_ATLAS = AtlasFormat(1, 24, False)
_PLAIN = ShadowMapPass()


def _lookup_defines(of_suns: bool) -> Defines:
    on = ("IN_TABLE", "PIECES", "HAS_CASCADES", "SOFT", "SHARP", "GLASS", "MULTISAMPLED")
    return {
        **setting_defines(_PLAIN.filter, None, scales_bias=True, offsets=True, fades=True),
        **{f"OWN_{name}": True for name in on},
        "OWN_SUNS": of_suns,
        "OWN_SPECIALIZED": False,
        "OWN_EXPLAINS": False,
    }


SNIPPETS = tuple(Snippet(_FILE, prefix, "map") for prefix in _PREFIXES.values())
DEFINES = {
    **CONSTANTS,
    **dict.fromkeys(("TABLE_SUNS", "LAMPS", "CONES", "PROJECTORS"), True),
    "SUNS": 0,
    "SPECIALIZED": False,
    **{
        prefix + name: value
        for of_suns, prefix in _PREFIXES.items()
        for name, value in _lookup_defines(of_suns).items()
    },
}


def uniforms(frame: Frame) -> dict[str, Any]:
    """All that those declare. Call it once in a frame, after the shadow passes have run."""
    shading, white = frame.shading, frame.cache.keep("no maps", _white)
    groups = shading.map_sources
    textures = ("shadow_depths", "shadow_tints")
    atlas = format_defines(groups[0].atlas.format if groups else _NO_ATLAS)
    own_format = atlas["OWN_SIZE"], atlas["OWN_QUANTUM"], atlas["OWN_GLASS"]
    result: dict[str, Any] = {name: shading.uniforms.get(name, white) for name in textures}
    for of_suns, prefix in _PREFIXES.items():
        parts = [part for group in groups for part in group.records(frame, of_suns)]
        serving = (group.step for group in groups if group.serves_any(of_suns))
        own = {
            **setting_uniforms(next(serving, _PLAIN), frame),
            "own_format": own_format,
            "own_first_row": shading.lights.add(table_rows(parts, len(frame.emitters))),
        }
        result |= {prefix + name: value for name, value in own.items()}
    return result | shading.lights.all_from_table()


def _white(device: Device) -> GpuTexture:
    texture = GpuTexture(device, "rgba8", (1, 1), NEAREST, 1)
    texture.write(np.full(4, 255, np.uint8))
    return texture
