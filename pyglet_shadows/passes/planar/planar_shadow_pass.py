"""Planar projected shadows (Blinn 1988; soft ones after Heckbert and Herf 1997).

The flattened casters are drawn into a mask on the screen, and the eye pass applies it to whatever
lies in the plane. So the shadow ends with its receiver, and has no depth to fight over.
"""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...core import checks
from ...core import color as colors
from ...core.checks import Setting
from ...core.color import ColorLike
from ...geometry.boxes import frustum_planes
from ...geometry.planar import planar_shadow_matrix, plane_through
from ...geometry.projections import Floats, translation
from ...geometry.sampling import ball_points, disc_points
from ...gpu.raster import RasterState, Stencil
from ...objects.lights import Emitter, Light
from ...pipeline.base import ShadowPass
from ...pipeline.frame import Frame
from ...pipeline.masks import ScreenMasks
from ...pipeline.painter import Technique
from ...scene.rows import Flags

_FLATTENED = Path(__file__).with_name("flattened.frag")
_MARKED = Path(__file__).with_name("marked.frag")
_PLANAR = Path(__file__).with_name("planar.glsl")

# Points on a light that has a size. Both divide 255, so that their shares add up in a byte.
_SOFT_POINTS, _POINTS_FOR_A_SAMPLE = 51, 5


class PlanarShadowPass(ShadowPass):
    """Exact shadows on whatever lies in one plane. Use one pass for each plane.

    Args:
        point: Any point of the plane.
        normal: The plane's normal.
        color: None takes light away, as other shadows do. A colour is painted on, unlit;
            its alpha says how thickly.
        tolerance: How far from the plane a surface may lie, in world units, and still receive
            and not cast. None: about a pixel.
        lights: The lights that it serves. None: all that cast shadows.
    """

    point = Setting(checks.point)
    normal = Setting(checks.direction)
    color = Setting(checks.optional(colors.color))
    tolerance = Setting(checks.optional(checks.number(above=0)))

    def __init__(
        self,
        point: ArrayLike = (0.0, 0.0, 0.0),
        normal: ArrayLike = (0.0, 1.0, 0.0),
        *,
        color: ColorLike | None = None,
        tolerance: float | None = None,
        lights: Iterable[Light] | None = None,
    ) -> None:
        super().__init__(lights=lights)
        self.point, self.normal, self.color, self.tolerance = point, normal, color, tolerance

    def run(self, frame: Frame) -> None:
        served = self.served(frame)
        if not served:
            return
        view = frame.view
        plane = plane_through(
            checks.point("PlanarShadowPass.point", self.point),
            checks.direction("PlanarShadowPass.normal", self.normal),
        )
        eye = np.append(-view.forward, 0) if view.is_orthographic else np.append(view.eye, 1)
        plane *= np.copysign(1, plane @ eye)  # only the side that the eye sees matters
        tolerance = self.tolerance or _about_a_pixel(frame, plane)

        masks = ScreenMasks(frame, served)
        for index in served:
            with masks.drawing(index):
                frame.device.clear(depth=1.0, stencil=0)
                places = _places(frame.emitters[index])
                casts = frame.instances.blocking(frame.emitters[index].place)
                for number, place in enumerate(places, start=1):
                    _flatten(frame, casts, plane, tolerance, place, number, 1 / len(places))

        paint = self.color or (0.0, 0.0, 0.0)
        starts = np.diff(frame.emitters.layout.light_ids[served], prepend=0) != 0
        rows = np.column_stack([served, frame.emitters.layout.shares[served], starts, starts])
        frame.shading.add(
            _PLANAR,
            "shadow" if self.color is None else "paint",
            uniforms={
                **masks.uniforms,
                "own_plane": plane @ translation(view.eye),
                "own_tolerance": tolerance,
                "own_color": (*colors.linear_rgb(paint), colors.alpha_of(paint)),
                "own_served": (frame.shading.lights.add(rows), len(served)),
            },
        )


def _about_a_pixel(frame: Frame, plane: Floats) -> float:
    view, boxes = frame.view, frame.instances.boxes
    height = 1.0 if view.is_orthographic else abs(plane @ np.append(view.eye, 1))
    rounding = 1e-6 * boxes.half.max(initial=0)
    return float(min(view.pixel_size, np.inf if view.is_orthographic else 1e-3) * height + rounding)


def _places(emitter: Emitter) -> Floats:
    """Homogeneous points that stand for the emitter."""
    if not emitter.size:
        return emitter.place[None]
    count = _SOFT_POINTS if emitter.share == 1 else _POINTS_FOR_A_SAMPLE
    is_flat = emitter.is_sun or emitter.share < 1
    offsets = disc_points(count) @ emitter.frame[:2] if is_flat else ball_points(count)
    return emitter.place + np.pad(offsets * emitter.size, ((0, 0), (0, 1)))


def _flatten(
    frame: Frame,
    casts: Flags,
    plane: Floats,
    tolerance: float,
    place: Floats,
    number: int,
    share: float,
) -> None:
    """Add `share` of a shadow wherever a caster hides the point `place` from the plane."""
    if plane @ place <= 0:
        return
    flatten = planar_shadow_matrix(place, -plane[3] * plane[:3], plane[:3])
    clip_from_world = frame.view.clip_from_world @ flatten
    clip_from_world[2] = 0  # depth is of no use here, and must not clip
    between = np.array([plane - (0, 0, 0, tolerance), flatten[3]])

    # The stencil lets each point darken a pixel once, however often casters overlap there.
    once = Stencil("notequal", number, ("keep", "keep", "replace"))
    if any(batch.casts_shadows for batch in frame.batches):
        _flatten_batches(frame, clip_from_world, between[0] * (plane @ place), once, share)

    instances = frame.instances
    sides = frustum_planes(clip_from_world)[:4]
    casts = casts & instances.boxes.touching(np.vstack([between, sides]))
    technique = Technique(
        _FLATTENED,
        RasterState(blend=("one", "one"), stencil=once, clip_planes=2),
        {"CLIPS": 1},
        {"clip_planes": between @ translation(frame.painter.origin), "share": share},
    )
    for translucent in (False, True):
        group = np.flatnonzero(casts & (instances.is_translucent == translucent))
        frame.painter.draw(technique, group, clip_from_world)


def _flatten_batches(
    frame: Frame, clip_from_world: Floats, above: Floats, once: Stencil, share: float
) -> None:
    """Their shaders know no clip planes and no share: they mark the stencil, and a fill follows."""
    view = frame.view
    # z + w is a multiple of the height, so the near plane cuts off what lies under the plane.
    # It is small, so that the far plane cuts only what is 200 times as high as its shadow is far.
    scale = 0.01 / (view.pixel_size * view.size[1] if view.is_orthographic else 1.0)
    clipping = np.vstack(
        [clip_from_world[:2], scale * above - clip_from_world[3], clip_from_world[3]]
    )
    frame.draw_batches(
        [batch for batch in frame.batches if batch.casts_shadows],
        view.view_from_world,
        clipping @ np.linalg.inv(view.view_from_world),
        RasterState(depth_write=False, color_write=False, stencil=once),
    )
    marked = RasterState(blend=("one", "one"), stencil=Stencil("equal", once.reference))
    frame.fill(_MARKED, marked, uniforms={"share": share})
