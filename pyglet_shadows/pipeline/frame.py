"""Everything that a pass is given."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.color import Color, alpha_of, linear_rgb
from ..core.errors import BadValueError
from ..geometry.inside import encloses
from ..geometry.projections import Floats
from ..geometry.view import View
from ..gpu.cache import ResourceCache
from ..gpu.device import Device, Shader
from ..gpu.glsl import Defines, Snippet
from ..gpu.program import Uniforms
from ..gpu.raster import RasterState
from ..gpu.targets import target_of
from ..gpu.textures import LINEAR, GpuTexture
from ..objects.emitters import Emitters
from ..scene.instances import Indices, Instances
from .base import Pass
from .canvas import COLOR_FORMAT, Canvas
from .game_batch import GameBatch
from .painter import Painter, Technique
from .shading import Shading
from .stats import Stats

_SCREEN_VERTEX = Path(__file__).with_name("screen.vert")
_STEPS_AN_OCTAVE = 64
_OVERWRITE = RasterState()


@dataclass(eq=False)
class Frame:
    """One frame of one graph.

    Attributes:
        cache: What the running pass keeps between frames.
        reads, writes: What the running pass has declared.
        images: The textures that passes have written under names of their own.
        clear_color: The background where none is chosen and there is no fog, in sRGB.
        is_late: Whether the destination holds drawing of the game's that is to be kept.
        passes: All that run in this frame, in their order.
    """

    device: Device
    painter: Painter
    view: View
    emitters: Emitters
    batches: Sequence[GameBatch]
    shading: Shading
    canvas: Canvas
    chosen_background: Color | None
    keeps_alpha: bool  # False where the destination is a window, which shows none
    stats: Stats
    cache: ResourceCache
    reads: Sequence[str] = ()
    writes: Sequence[str] = ()
    images: dict[str, GpuTexture] = field(default_factory=dict)
    clear_color: Color = (0.0, 0.0, 0.0)
    is_late: bool = False
    passes: Sequence[Pass] = ()

    @property
    def instances(self) -> Instances:
        return self.painter.instances

    @property
    def size(self) -> tuple[int, int]:
        """Width and height in pixels."""
        return self.view.size

    @property
    def background(self) -> Color:
        """Linear RGB and alpha, not multiplied."""
        if self.chosen_background is None:
            return (*(self.shading.fog_color or linear_rgb(self.clear_color)), 1.0)
        return (*linear_rgb(self.chosen_background), alpha_of(self.chosen_background))

    @cached_property
    def in_view(self) -> Indices:
        """The instances that the eye may see, roughly from near to far."""
        shown = self.instances.shown
        seen = shown[self.instances.boxes.touching(self.view.planes)[shown]]
        # Sorting by octaves hides most of what is hidden, and keeps neighbours in the buffer
        # together. The far corner decides, so that a ground comes after what stands on it.
        boxes = self.instances.boxes.take(seen)
        forward = self.view.forward
        depths = forward @ boxes.center + np.abs(forward) @ boxes.half - forward @ self.view.eye
        mantissas, octaves = np.frexp(depths)
        keys = octaves.clip(-256, 256).astype(np.int16) * _STEPS_AN_OCTAVE
        # A large mesh is drawn by itself anyway, and its small triangles are the dearest to shade.
        large = self.instances.cluster_counts[seen].nonzero()[0]
        keys[large] -= ((1 - mantissas[large].clip(0.5)) * 2 * _STEPS_AN_OCTAVE).astype(np.int16)
        return seen[np.argsort(keys, kind="stable")]

    @cached_property
    def hides_back_faces(self) -> NDArray[np.bool_]:
        """For every instance, whether the eye is to see only its front faces."""
        instances, view = self.instances, self.view
        boxes, near = instances.boxes, view.corners[0]
        if view.is_orthographic:
            outside = boxes.seen_from(view.forward[None], view.eye + near).low[0] > 0
        else:
            outside = (boxes.gaps(view.eye) > np.linalg.norm(near)).any(axis=0)
        # Back faces would darken glass as the eye came near, so there the box is not enough.
        for index in np.flatnonzero(
            instances.is_translucent & instances.is_solid & ~outside
        ).tolist():
            outside[index] = not encloses(instances.triangles_of(index), view.eye)
        return instances.is_one_sided | (instances.is_solid & ~instances.is_two_sided & outside)

    def shaded(
        self,
        fragment: Path,
        state: RasterState,
        defines: Defines | None = None,
        uniforms: Uniforms | None = None,
    ) -> Technique:
        """A technique for a fragment shader that includes lighting.glsl."""
        shading = self.shading
        defines = {**shading.defines, "ENCODES": self.canvas.is_direct, **(defines or {})}
        uniforms = {
            **shading.final_uniforms(),
            "background": self.background,
            "screen_rect": self.canvas.target.rect,
            **(uniforms or {}),
        }
        return Technique(fragment, state, defines, uniforms, shading.snippets, shades=True)

    def draw_batches(
        self,
        batches: Sequence[GameBatch],
        view: Floats,
        projection: Floats,
        state: RasterState,
        in_color: bool = False,
    ) -> None:
        """Have the game draw into the current target, with these matrices."""
        for batch in batches:
            self.device.set_state(state)
            with self.device.lending():
                batch.draw(view, projection, in_color)

    def fill(
        self,
        fragment: Path,
        state: RasterState = _OVERWRITE,
        defines: Defines | None = None,
        uniforms: Uniforms | None = None,
        snippets: tuple[Snippet, ...] = (),
    ) -> None:
        """Run a fragment shader over the whole of the current target."""
        device = self.device
        device.program(Shader(_SCREEN_VERTEX, fragment), defines or {}, snippets)
        device.set_uniforms({"eye_from_clip": self.view.eye_from_clip, **(uniforms or {})})
        device.set_state(state)
        device.draw_generated(3)

    def fill_with(self, technique: Technique) -> None:
        self.fill(
            technique.fragment,
            technique.state,
            technique.defines,
            technique.uniforms,
            technique.snippets,
        )

    def apply(self, shader: str | Path, output: str = "color", **uniforms: Any) -> None:
        """Run a fragment shader file for each pixel, and keep the result as the image `output`.

        The shader gets `in vec2 uv`, a sampler2D for each image that the pass reads, under
        that image's name, and the other `uniforms`.
        """
        if output not in self.writes or output in ("depth", "shading"):
            writes = tuple(self.writes)
            raise BadValueError(f"{output!r} is not an image among the pass's writes, {writes}")
        canvas = self.canvas
        if {"color", "depth"} & {*self.reads, output}:
            canvas.resolve()
            self.images.update(color=canvas.color, depth=canvas.depth)
        if missing := set(self.reads) - self.images.keys() - {"shading"}:
            raise BadValueError(f"{shader} needs {min(missing)!r}, which its writer has not drawn")
        inputs = {name: self.images[name] for name in self.reads if name != "shading"}
        if output == "color":
            result = canvas.spare_color()
        else:
            result = self.cache.keep(output, GpuTexture, COLOR_FORMAT, self.size, LINEAR)
            if result is self.images.get(output):
                result = self.cache.keep((output, 2), GpuTexture, COLOR_FORMAT, self.size, LINEAR)
        self.device.set_target(target_of(result))
        self.fill(Path(shader), uniforms={**inputs, **uniforms})
        self.images[output] = result
        if output == "color":
            canvas.color = result
