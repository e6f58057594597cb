"""What the steps of the transparency pass have in common in a frame."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import numpy as np

from ...geometry.boxes import Boxes
from ...gpu.device import Device
from ...gpu.glsl import Defines
from ...gpu.program import Uniforms
from ...gpu.raster import RasterState
from ...gpu.sample_shading import shading_by_sample
from ...gpu.targets import sample_offsets, target_of
from ...gpu.textures import NEAREST, GpuTexture
from ...pipeline.canvas import COLOR_FORMAT
from ...pipeline.frame import Frame
from ...pipeline.painter import Technique
from ...scene.instances import Indices, Instances
from ...scene.rows import Flags
from ...scene.styles import Style

LAYER_FORMAT = "depth_component32f"  # holds gl_FragCoord.z as it is
BY_CHANNEL = ("one", "src1_color")
NEARER = (-0.25, -4.0)  # a polygon offset that settles a tie between surfaces in one plane
# The draws of a two-sided solid: the faces that each culls, and its polygon offset.
_BOTH_SIDES = [(None, NEARER)]
_FRONT_AND_BACK = [("back", NEARER), ("front", (2 * NEARER[0], 2 * NEARER[1]))]
_MOST_COMPARED = 32  # more boxes than this are taken to touch
SOLID = 1 / 64  # a texel that lets no more through hides the panes behind it


class Surfaces:
    """The translucent instances in view, by kind, and the means to draw them.

    Attributes:
        panes: Those that hide some of what lies behind them, so that their order matters.
        refractive, maybe_solid: Some of the panes.
        additive: The others.
        has_hard_texels: Whether some pane's alpha has edges that no filter smooths.
        defines, uniforms: Those of depths.glsl.
    """

    def __init__(self, frame: Frame, translucent: Indices) -> None:
        self.frame, instances, canvas = frame, frame.instances, frame.canvas
        styles = instances.style_of[translucent]
        kinds = np.array([style.transparency for style in instances.styles], object)[styles]
        varies = np.array([style.varying_alpha for style in instances.styles])[styles]
        is_pane = kinds != "additive"
        is_dense = varies | (instances.colors[translucent, 3] >= 1 - SOLID)
        self.panes, self.additive = translucent[is_pane], translucent[~is_pane]
        self.refractive = translucent[kinds == "refractive"]
        self.maybe_solid = translucent[is_pane & is_dense]
        self.has_hard_texels = any(
            _has_hard_texels(instances.styles[index]) for index in np.unique(styles[is_pane])
        )
        bodies = instances.boxes.take(self.panes[_are_two_sided_solids(instances, self.panes)])
        self._sides = _FRONT_AND_BACK if _may_touch(bodies) else _BOTH_SIDES
        self.defines = {"SAMPLES": canvas.samples, **frame.device.sample_defines(canvas.samples)}
        self.uniforms = {"opaque_depth": canvas.depth}
        self._sample_offsets = frame.cache.keep("sample offsets", _offsets, canvas.samples)

    def by_sample(self, is_wanted: bool = True) -> AbstractContextManager[None]:
        """Inside, fragment shaders run once for each sample, and not for each pixel."""
        return shading_by_sample() if is_wanted and self.frame.canvas.samples > 1 else nullcontext()

    def draw(self, technique: Technique, selection: Indices) -> None:
        frame = self.frame
        frame.painter.draw(technique, selection, frame.view.clip_from_world, frame.hides_back_faces)

    def draw_panes(self, technique: Technique, selection: Indices) -> None:
        """A body that shows its back faces is drawn a little nearer, as it may stand on a pane.

        If it may stand on another such body, its back faces are drawn nearer still.
        """
        has_base = _are_two_sided_solids(self.frame.instances, selection)
        self.draw(technique, selection[~has_base])
        for cull, offset in self._sides if has_base.any() else ():
            nearer = technique.state._replace(cull=cull, polygon_offset=offset)
            self.draw(technique._replace(state=nearer), selection[has_base])

    def unordered(self, fragment: Path, state: RasterState, limit: GpuTexture | None) -> Technique:
        """For a shader that includes before_limit.glsl."""
        uniforms = {
            "limit": limit or self.frame.canvas.depth,
            "has_limit": limit is not None,
            "sample_offsets": self._sample_offsets,
        }
        return self.shaded(fragment, state, {}, uniforms)

    def shaded(
        self, fragment: Path, state: RasterState, defines: Defines, uniforms: Uniforms
    ) -> Technique:
        return self.frame.shaded(
            fragment, state, {**self.defines, **defines}, {**self.uniforms, **uniforms}
        )

    def texture(self, name: str, format: str) -> GpuTexture:
        """One like the canvas."""
        frame = self.frame
        samples = frame.canvas.samples
        return frame.cache.keep(name, GpuTexture, format, frame.size, NEAREST, 0, samples)


def _are_two_sided_solids(instances: Instances, selection: Indices) -> Flags:
    return instances.is_solid[selection] & instances.is_two_sided[selection]


def _may_touch(boxes: Boxes) -> bool:
    if not 1 < boxes.size <= _MOST_COMPARED:
        return boxes.size > 1
    apart = np.abs(boxes.center[:, None] - boxes.center[..., None])
    meet = (apart <= 1.001 * (boxes.half[:, None] + boxes.half[..., None])).all(axis=0)
    return bool(meet.sum() > boxes.size)  # each meets itself


def _has_hard_texels(style: Style) -> bool:
    image = style.texture if style.varying_alpha else None
    return image is not None and not (image.filter == "linear" and image.mipmaps)


def _offsets(device: Device, samples: int) -> list[tuple[float, float]]:
    probe = GpuTexture(device, COLOR_FORMAT, (1, 1), NEAREST, 0, samples)
    offsets = sample_offsets(device, target_of(probe))
    probe.delete()
    return offsets
