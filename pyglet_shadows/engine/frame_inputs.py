"""From a graph's settings to what the renderer is given."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..core import color as colors
from ..core.color import Color
from ..geometry.boxes import Boxes
from ..geometry.view import View
from ..objects.camera import Camera
from ..pipeline.game_batch import GameBatch
from ..pipeline.renderer import FrameInputs
from ..scene.instances import Instances

if TYPE_CHECKING:
    from ..graph import RenderGraph


def frame_inputs(
    graph: RenderGraph,
    view: View,
    batches: Sequence[GameBatch],
    clear_color: Color,
    is_late: bool,
) -> FrameInputs:
    return FrameInputs(
        view=view,
        lights=graph.lights,
        batches=batches,
        ambient=colors.linear_rgb(graph.ambient),
        background=graph.background,
        samples=graph.samples,
        clear_color=clear_color,
        is_late=is_late,
        environment=graph.environment,
        is_physical=graph.shading == "physical",
    )


def fitted_view(
    camera: Camera, size: tuple[int, int], instances: Instances, batches: Sequence[Boxes | None]
) -> View:
    """A Camera's view, with near and far planes that hold the scene and the batches' bounds."""
    if None not in (camera.near, camera.far):
        return camera._view(size, instances.boxes)
    boxes = instances.boxes_around(camera.eye, instances.shown)
    for bounds in batches:
        reach = 50 * np.linalg.norm(camera.target - camera.eye)
        boxes = boxes.join(bounds or Boxes.between(camera.eye - reach, camera.eye + reach))
    return camera._view(size, boxes)
