"""Shadows worked out on the screen for the nearest surfaces, as Sᵢ for the eye pass.

The masks come with their depth, and a fragment reads only samples that lie on its own surface. So
nothing bleeds across a silhouette, and what the masks do not show gets no shadow from behind it.
"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...geometry.boxes import Boxes
from ...geometry.projections import Floats, translation
from ...geometry.view import View
from ...gpu.device import Target
from ...gpu.multisample_array import MultisampleArray
from ...gpu.raster import RasterState
from ...gpu.targets import sample_offsets, target_of
from ...gpu.textures import NEAREST, GpuTexture
from ...pipeline.canvas import DEPTH_FORMAT
from ...pipeline.frame import Frame
from ...pipeline.game_batch import GameBatch
from ...pipeline.masks import layer_table, refuse_too_many_layers
from ...pipeline.painter import Technique
from ...scene.instances import Indices

_LOOKUP = Path(__file__).with_name("surface_masks.glsl")
_DEPTH_ALONE = Technique(state=RasterState(depth_test="less", color_write=False))


class SurfaceMasks:
    """Textures that the running pass keeps. They are never cleared for you.

    Attributes:
        shade: The layers, each with 1 − S.
        depth: Of the surfaces that they describe; with a stencil, by default.
        clip_from_eye, clip_from_world: To draw with. Their depth is not the eye pass's.
    """

    def __init__(
        self, frame: Frame, layers: int, samples: int = 1, depth_format: str = DEPTH_FORMAT
    ) -> None:
        refuse_too_many_layers(layers)
        self._frame, keep, size = frame, frame.cache.keep, frame.size
        self._clip_from_view = _steady_projection(frame.view)
        self.clip_from_eye = self._clip_from_view @ frame.view.view_from_eye
        self.clip_from_world = self.clip_from_eye @ translation(-frame.view.eye)
        self.depth = keep("mask depth", GpuTexture, depth_format, size, NEAREST, 0, samples)
        self.shade: GpuTexture = (
            keep("mask shade", MultisampleArray, size, layers, samples)
            if samples > 1
            else keep("mask shade", GpuTexture, "r8", size, NEAREST, layers)
        )

    def target(self, layer: int) -> Target:
        return target_of((self.shade, layer), self.depth)

    def draw_depth(self, technique: Technique = _DEPTH_ALONE) -> None:
        """Draw the opaque surfaces into the current target. `technique` is the scene's."""
        frame, view = self._frame, self._frame.view
        batches, state = _receiving_batches(frame), _DEPTH_ALONE.state
        frame.draw_batches(
            batches, view.view_from_world, self._clip_from_view, state, in_color=True
        )
        defines = {**technique.defines, **frame.device.sample_defines(self.depth.samples)}
        technique, opaque = technique._replace(defines=defines), _opaque_in_view(frame)
        frame.painter.draw(technique, opaque, self.clip_from_world, frame.hides_back_faces)

    def hand_over(self, layer_of: Mapping[int, int]) -> None:
        """Have the eye pass shadow each of these emitters with its layer."""
        frame = self._frame
        offsets = sample_offsets(frame.device, self.target(0))
        # In pixels, and in the steps of a 24-bit depth buffer.
        window_from_clip = np.diag([frame.size[0] / 2, frame.size[1] / 2, 2.0**23, 1.0])
        frame.shading.add(
            _LOOKUP,
            "shadow",
            defines={"OWN_SAMPLES": len(offsets)},
            uniforms={
                "own_shade": self.shade,
                "own_depth": self.depth,
                "own_layers": layer_table(frame, layer_of),
                "own_neighbours": 3 * 3,
                "own_offsets": offsets,
                "own_clip_from_eye": self.clip_from_eye,
                "own_eye_from_window": np.linalg.inv(window_from_clip @ self.clip_from_eye),
                "own_pixel_size": frame.view.pixel_size,
            },
        )


def receiver_boxes(frame: Frame) -> Boxes:
    """Around all that `SurfaceMasks.draw_depth` draws."""
    view, boxes = frame.view, frame.instances.boxes.take(_opaque_in_view(frame))
    for batch in _receiving_batches(frame):
        boxes = boxes.join(
            batch.bounds or Boxes.between(view.eye - view.reach, view.eye + view.reach)
        )
    return boxes


def _opaque_in_view(frame: Frame) -> Indices:
    instances = frame.instances
    return frame.in_view[(instances.is_surface & ~instances.is_translucent)[frame.in_view]]


def _receiving_batches(frame: Frame) -> list[GameBatch]:
    return [batch for batch in frame.batches if batch.receives_shadows]


def _steady_projection(view: View) -> Floats:
    """The view's clip_from_view, with a z that does not grow with w, and so no far plane.

    A depth lies in the small difference between the usual z and w. Clipping a vast triangle rounds
    that away, and a shadow's edge on it moves by a pixel. This costs one bit of depth instead.
    """
    projection = view.clip_from_view.copy()
    if not view.is_orthographic:
        z, w = projection[2:]
        growth = z[:3] @ w[:3] / (w[:3] @ w[:3])
        projection[2] = (z - growth * w) / (1 + growth)
    return projection
