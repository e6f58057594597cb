"""One sample's worth of depth peeling.

The layers' depths are found from front to back. Then the surfaces are shaded from back to front,
each where its depth equals the layer's, so that a refracting one sees all that lies behind it.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...geometry.projections import Floats, translation
from ...gpu.device import Target
from ...gpu.raster import RasterState
from ...gpu.targets import target_of
from ...gpu.textures import LINEAR, NEAREST, GpuTexture
from ...pipeline.canvas import COLOR_FORMAT
from ...pipeline.frame import Frame
from ...pipeline.painter import Technique
from ...scene.instances import Indices

_HERE = Path(__file__).parent
_PEEL, _LAYER, _TAIL = _HERE / "peel.frag", _HERE / "layer.frag", _HERE / "tail.frag"
_DEPTH_FORMAT = "depth_component32f"


class Peeler:
    def __init__(self, frame: Frame, surfaces: Indices, layers: int) -> None:
        instances = frame.instances
        self._frame, self._surfaces = frame, surfaces
        refractive = np.array([style.transparency == "refractive" for style in instances.styles])
        self._refractive = surfaces[refractive[instances.style_of[surfaces]]]
        self._layers = [self._texture(f"layer {i}", _DEPTH_FORMAT) for i in range(layers)]
        self._color = self._texture("color", COLOR_FORMAT)
        self._opaque = self._texture("opaque", _DEPTH_FORMAT)
        bounds = instances.boxes.take(surfaces).merged()
        (self._area,) = bounds.footprints(frame.view.clip_from_world, frame.size)

    def blend_onto(self, sample: int, offset: Floats) -> None:
        """Blend the surfaces onto one sample of the canvas, `offset` from the pixel's centre."""
        frame, canvas = self._frame, self._frame.canvas
        shift = translation((*(-2 * offset / frame.size), 0))
        self._clip_from_world = shift @ frame.view.clip_from_world
        self._clip_from_eye = shift @ frame.view.clip_from_eye

        # Refraction may look anywhere. Otherwise the footprint will do, with a pixel more:
        # llvmpipe's scissor lets samples just outside it be put back.
        x, y, width, height = self._area
        area = None if len(self._refractive) else (x - 1, y - 1, width + 2, height + 2)
        frame.device.set_target(target_of(self._color, self._opaque))
        frame.fill(
            _HERE / "extract.frag",
            RasterState("always", scissor=area),
            {"SAMPLES": canvas.samples},
            {"color": canvas.color, "depth": canvas.depth, "sample_index": sample},
        )
        self._peel()
        self._blend_tail()
        for layer in reversed(self._layers):
            self._blend_layer(layer)
        frame.device.set_target(canvas.target)
        state = RasterState(scissor=self._area, sample=sample if canvas.samples > 1 else None)
        frame.fill(_HERE / "put_back.frag", state, uniforms={"color": self._color})

    def _peel(self) -> None:
        for index, layer in enumerate(self._layers):
            self._copy(target_of(self._opaque), target_of(layer), depth=True)
            before = {"peeled": self._layers[index - 1]} if index else {}
            self._draw(Technique(_PEEL, RasterState("less"), {"PEELS": index > 0}, before))

    def _blend_tail(self) -> None:
        """All that lies behind the last layer, averaged (after McGuire and Bavoil 2013)."""
        frame = self._frame
        sums = {name: self._texture(name, COLOR_FORMAT) for name in ("light", "density")}
        frame.device.set_target(target_of(*sums.values(), self._opaque))
        frame.device.clear((0, 0, 0, 0))
        state = RasterState("less", depth_write=False, blend=("one", "one"))
        before = {"peeled": self._layers[-1]} if self._layers else {}
        self._draw(frame.shaded(_TAIL, state, {"PEELS": bool(self._layers)}, before))
        frame.device.set_target(target_of(self._color))
        state = RasterState(blend=("one", "src1_color"), scissor=self._area)
        frame.fill(_HERE / "average.frag", state, uniforms=sums)

    def _blend_layer(self, layer: GpuTexture) -> None:
        frame = self._frame
        uniforms: dict[str, object] = {"opaque_depth": self._opaque}
        if len(self._refractive):
            uniforms |= self._prepare_refraction(layer)
        frame.device.set_target(target_of(self._color, layer))
        state = RasterState("equal", depth_write=False, blend=("one", "src1_color"))
        self._draw(frame.shaded(_LAYER, state, uniforms=uniforms))

    def _prepare_refraction(self, layer: GpuTexture) -> dict[str, object]:
        """What lies behind the layer, and where rays that enter it come out again."""
        frame = self._frame
        behind = self._texture("behind", COLOR_FORMAT)
        frame.device.copy(target_of(self._color), target_of(behind))
        exits, depth = self._texture("exits", "rgba32f"), self._texture("exit depth", _DEPTH_FORMAT)
        frame.device.set_target(target_of(exits, depth))
        frame.device.clear((0, 0, 0, 0), depth=1.0)
        solids = self._refractive[frame.instances.is_solid[self._refractive]]
        state = RasterState("less", cull="front")
        technique = frame.shaded(_HERE / "exit.frag", state, {"PEELS": True}, {"peeled": layer})
        frame.painter.draw(technique, solids, self._clip_from_world)
        return {
            "behind_color": behind,
            "exits": exits,
            "clip_from_eye": self._clip_from_eye,
            "eye_from_clip": np.linalg.inv(self._clip_from_eye),
        }

    def _draw(self, technique: Technique) -> None:
        frame = self._frame
        frame.painter.draw(technique, self._surfaces, self._clip_from_world, frame.hides_back_faces)

    def _copy(self, source: Target, target: Target, depth: bool) -> None:
        self._frame.device.copy(source._replace(rect=self._area), target, depth=depth)

    def _texture(self, name: str, format: str) -> GpuTexture:
        sampling = LINEAR if format == COLOR_FORMAT else NEAREST
        return self._frame.cache.keep(name, GpuTexture, format, self._frame.size, sampling)
