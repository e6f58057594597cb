"""Depth peeling, for all samples of the canvas at once.

The layers' depths are found from front to back. Then the surfaces are shaded from back to front,
each where its depth equals the layer's, so that a refracting one sees all that lies behind it.
"""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import NamedTuple

from ...gpu.queries import OcclusionQuery, can_query
from ...gpu.raster import RasterState
from ...gpu.targets import target_of
from ...gpu.textures import GpuTexture
from ...pipeline.canvas import COLOR_FORMAT
from ...pipeline.painter import Technique
from .additive import add_light
from .refraction import Backdrop
from .surfaces import BY_CHANNEL, LAYER_FORMAT, SOLID, Surfaces

_HERE = Path(__file__).parent
_PEEL, _LAYER, _TAIL = _HERE / "peel.frag", _HERE / "layer.frag", _HERE / "tail.frag"
_AVERAGE = _HERE / "average.frag"
_TINTING = ("filtered", "refractive")
_NEAREST = RasterState("less")
_ON_LAYER = RasterState("equal", depth_write=False, blend=BY_CHANNEL)


class _Layer(NamedTuple):
    """Its depth is 1 where it is empty. Behind a layer that is all empty, nothing is drawn."""

    depth: GpuTexture | None = None  # None for what comes before the first
    query: OcclusionQuery | None = None

    def unless_empty(self) -> AbstractContextManager[None]:
        return self.query.if_any() if self.query else nullcontext()


def blend_panes(surfaces: Surfaces, count: int) -> None:
    """Blend all surfaces onto the canvas, the nearest `count` panes in their exact order."""
    backdrop = Backdrop(surfaces) if count and len(surfaces.refractive) else None
    with surfaces.by_sample():
        layers = _peel_layers(surfaces, count)
    with layers[-1].unless_empty():
        limit = _blend_rest(surfaces, layers[-1].depth)
    for layer in reversed(layers):
        with layer.unless_empty():
            add_light(surfaces, layer.depth, limit)
            if layer.depth:
                _blend_layer(surfaces, layer.depth, backdrop)
        limit = layer.depth


def _peel_layers(surfaces: Surfaces, count: int) -> list[_Layer]:
    layers, cache, is_queried = [_Layer()], surfaces.frame.cache, can_query()
    for index in range(count):
        depth = surfaces.texture(f"layer {index}", LAYER_FORMAT)
        query = cache.keep(("query", index), OcclusionQuery) if is_queried else None
        with query.watching() if query else nullcontext(), layers[-1].unless_empty():
            surfaces.draw_panes(_start_peel(surfaces, depth, layers[-1].depth), surfaces.panes)
        layers.append(_Layer(depth, query))
    return layers


def _start_peel(
    surfaces: Surfaces, depth: GpuTexture, peeled: GpuTexture | None, **defines: float
) -> Technique:
    device = surfaces.frame.device
    device.set_target(target_of(depth))
    device.clear(depth=1.0)
    before = {"peeled": peeled or surfaces.frame.canvas.depth, "is_first": peeled is None}
    return Technique(_PEEL, _NEAREST, surfaces.defines | defines, surfaces.uniforms | before)


def _blend_layer(surfaces: Surfaces, depth: GpuTexture, backdrop: Backdrop | None) -> None:
    frame = surfaces.frame
    defines, uniforms = backdrop.behind(depth) if backdrop else ({}, {})
    frame.device.set_target(target_of(frame.canvas.color, depth))
    with surfaces.by_sample(surfaces.has_hard_texels):
        surfaces.draw_panes(surfaces.shaded(_LAYER, _ON_LAYER, defines, uniforms), surfaces.panes)


def _blend_rest(surfaces: Surfaces, last: GpuTexture | None) -> GpuTexture | None:
    """All that lies behind the last layer. Returns the depth of the nearest solid texels there."""
    solid = None
    if len(surfaces.maybe_solid):
        solid = surfaces.texture("solid", LAYER_FORMAT)
        technique = _start_peel(surfaces, solid, last, SOLID=SOLID)
        with surfaces.by_sample():
            surfaces.draw_panes(technique, surfaces.maybe_solid)
        _blend_layer(surfaces, solid, None)
    _blend_tail(surfaces, last, solid)
    return solid


def _blend_tail(surfaces: Surfaces, last: GpuTexture | None, solid: GpuTexture | None) -> None:
    """The panes between those two depths, averaged (after McGuire and Bavoil 2013)."""
    frame, attached = surfaces.frame, [last] if last else []
    behind_last = RasterState("greater" if last else None, depth_write=False)
    # By all styles, and not those in view, or the texture would be made again as the eye turns.
    is_tinted = any(style.transparency in _TINTING for style in frame.instances.styles)
    sums = {
        "light": surfaces.texture("light", COLOR_FORMAT),
        "density": surfaces.texture("density", COLOR_FORMAT if is_tinted else "r16f"),
    }
    frame.device.set_target(target_of(*sums.values(), *attached))
    frame.device.clear((0, 0, 0, 0))
    summing = behind_last._replace(blend=("one", "one"))
    surfaces.draw_panes(surfaces.unordered(_TAIL, summing, solid), surfaces.panes)

    bounds = frame.instances.boxes.take(surfaces.panes).merged()
    (area,) = bounds.footprints(frame.view.clip_from_world, frame.size)
    frame.device.set_target(target_of(frame.canvas.color, *attached))
    state = behind_last._replace(blend=BY_CHANNEL, scissor=area)
    with surfaces.by_sample():
        frame.fill(_AVERAGE, state, surfaces.defines, {**sums, "is_tinted": is_tinted})
