"""What refracted rays are traced through.

A bent ray often ends on something that the picture does not show, such as the river bed behind a
boat. So the opaque surfaces behind the nearest ones are drawn too.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...gpu.glsl import Defines
from ...gpu.program import Uniforms
from ...gpu.raster import RasterState
from ...gpu.targets import target_of
from ...gpu.textures import NEAREST, GpuTexture
from ...pipeline.canvas import COLOR_FORMAT
from ...pipeline.frame import Frame
from ...pipeline.painter import Technique
from ...scene.instances import Indices
from .surfaces import LAYER_FORMAT, Surfaces

_HERE = Path(__file__).parent
_EXIT, _BOTH_DEPTHS = _HERE / "exit.frag", _HERE / "both_depths.frag"
_HIDDEN_DEPTH, _HIDDEN_COLOR = _HERE / "hidden_depth.frag", _HERE / "hidden_color.frag"
# The layers of two arrays, which take a sampler each.
_COLORS, _GEOMETRY = {"SHOWN": 0, "HIDDEN": 1}, {"EXITS": 0, "DEPTHS": 1}


class Backdrop:
    """The inputs of refraction.glsl."""

    def __init__(self, surfaces: Surfaces) -> None:
        self._surfaces, frame = surfaces, surfaces.frame
        self._colors = self._texture("colors", COLOR_FORMAT, len(_COLORS))
        self._geometry = self._texture("geometry", "rgba32f", len(_GEOMETRY))
        self._depth = self._texture("scratch depth", LAYER_FORMAT)
        self._solids = surfaces.refractive[frame.instances.is_solid[surfaces.refractive]]
        self._samples = {"SAMPLES": frame.canvas.samples}  # these targets have one
        hidden = self._draw_hidden()
        frame.device.set_target(target_of((self._geometry, _GEOMETRY["DEPTHS"])))
        uniforms = {**surfaces.uniforms, "hidden_depth": hidden}
        frame.fill(_BOTH_DEPTHS, RasterState(), self._samples, uniforms)

    def behind(self, layer: GpuTexture) -> tuple[Defines, Uniforms]:
        """Take the canvas as it is, and find where rays that enter the layer come out again."""
        frame = self._surfaces.frame
        frame.device.copy(frame.canvas.target, target_of((self._colors, _COLORS["SHOWN"])))
        frame.device.set_target(target_of((self._geometry, _GEOMETRY["EXITS"]), self._depth))
        frame.device.clear((0, 0, 0, 0), depth=1.0)
        state = RasterState("less", cull="front")
        technique = frame.shaded(_EXIT, state, self._samples, {"peeled": layer})
        frame.painter.draw(technique, self._solids, frame.view.clip_from_world)
        return _COLORS | _GEOMETRY, {
            "scene_colors": self._colors,
            "scene_geometry": self._geometry,
            "clip_from_eye": frame.view.clip_from_eye,
        }

    def _draw_hidden(self) -> GpuTexture:
        """Returns the depth. Finding it first spares shading where nothing is hidden."""
        surfaces, frame = self._surfaces, self._surfaces.frame
        opaque = _opaque_behind(frame, surfaces.refractive)
        hidden = self._texture("hidden depth", LAYER_FORMAT)
        frame.device.set_target(target_of(self._depth))
        frame.device.clear(depth=1.0)
        surfaces.draw(Technique(), surfaces.refractive)

        frame.device.set_target(target_of((self._colors, _COLORS["HIDDEN"]), hidden))
        frame.device.clear(depth=1.0)
        uniforms = {**surfaces.uniforms, "glass_depth": self._depth}
        state = RasterState("less", color_write=False)
        surfaces.draw(Technique(_HIDDEN_DEPTH, state, self._samples, uniforms), opaque)
        surfaces.draw(frame.shaded(_HIDDEN_COLOR, RasterState("equal", depth_write=False)), opaque)
        return hidden

    def _texture(self, name: str, format: str, layers: int = 0) -> GpuTexture:
        frame = self._surfaces.frame
        return frame.cache.keep(name, GpuTexture, format, frame.size, NEAREST, layers)


def _opaque_behind(frame: Frame, glass: Indices) -> Indices:
    """The opaque surfaces in view, but for those wholly on the eye's side of all that glass."""
    instances, view = frame.instances, frame.view
    is_opaque = instances.is_surface & ~instances.is_translucent & ~instances.is_catcher
    opaque = frame.in_view[is_opaque[frame.in_view]]
    boxes, around = instances.boxes.take(opaque), instances.boxes.take(glass).merged()
    if view.is_orthographic:
        side = -np.sign(view.forward)[:, None]
    else:
        side = np.sign(view.eye[:, None] - around.center) * (around.gaps(view.eye) > 0)
    is_before = side * (boxes.center - around.center) > boxes.half + around.half
    return opaque[~is_before.any(axis=0)]
