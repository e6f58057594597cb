"""Gives a frame's lights, maps and fog to the programs that have SHADER_SOURCE in them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ...gpu.library_programs import LibraryPrograms
from ...pipeline.base import Pass
from ...pipeline.frame import Frame
from ...pipeline.shading import Shading
from ..fog.fog_pass import FOG
from ..shadow_map import portable
from .shader_source import PLAIN_FOGS, SHAFTS

_LEFT_OUT = (
    "a shader with SHADER_SOURCE gets the shadows of ShadowMapPass, and up to two plain fogs and "
    "one with shafts. It does not show this graph's other shadows or fog"
)


class GameShaderPass(Pass):
    """A graph has one when it needs it."""

    reads = ("shading",)
    order = -60  # before the batches are drawn

    def __init__(self, programs: LibraryPrograms, warn: Callable[[str], None]) -> None:
        self._programs, self._warn = programs, warn

    def run(self, frame: Frame) -> None:
        shading, view = frame.shading, frame.view
        fogs, has_all_fogs = _fog_uniforms(shading)
        if not has_all_fogs or any(snippet.role == "shadow" for snippet in shading.snippets):
            self._warn(_LEFT_OUT)
        own = {"is_orthographic": view.is_orthographic, "eye_in_world": view.eye}
        self._programs.switch_on(shading.final_uniforms() | portable.uniforms(frame) | fogs | own)


def _fog_uniforms(shading: Shading) -> tuple[dict[str, Any], bool]:
    """Those of any_fog.glsl, and whether every fog has found a place."""
    uniforms: dict[str, Any] = {}
    free, has_all = [*PLAIN_FOGS, SHAFTS], True
    for path, prefix, _ in (snippet for snippet in shading.snippets if snippet.role == "fog"):
        own = {
            name.removeprefix(prefix): value
            for name, value in (shading.defines | shading.uniforms).items()
            if name.startswith(prefix)
        }
        fitting = [place for place in free if (place == SHAFTS) == bool(own.get("OWN_SHAFTS"))]
        if path != FOG or not fitting:
            has_all = False
            continue
        free.remove(fitting[0])
        own["own_modes"] = [own[f"OWN_{name}"] for name in ("LINEAR", "EXP", "EXP2")]
        own["own_options"] = [own[f"OWN_{name}"] for name in ("RADIAL", "BY_HEIGHT", "SHAFT_STEPS")]
        uniforms |= {fitting[0] + name: value for name, value in own.items()}
    return uniforms | {"has_fogs": [place not in free for place in (*PLAIN_FOGS, SHAFTS)]}, has_all
