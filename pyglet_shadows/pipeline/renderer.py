"""Runs a frame: brings the scene up to date, chooses the canvas, and calls the passes."""

from __future__ import annotations

from collections.abc import Sequence
from time import perf_counter
from typing import NamedTuple

import numpy as np

from ..core.color import Color, alpha_of
from ..geometry.view import View
from ..gpu.cache import ResourceCache
from ..gpu.device import Device, Target
from ..gpu.targets import depth_bits_of, samples_of, target_of
from ..gpu.textures import NEAREST, GpuTexture
from ..objects.emitters import LightWatcher
from ..objects.environment import Environment
from ..objects.lights import Light
from ..scene.instances import Instances
from .base import Pass, shadowed_by
from .canvas import COLOR_FORMAT, Canvas
from .frame import Frame
from .game_batch import GameBatch
from .light_table import LightTable
from .painter import Painter
from .schedule import PICTURE
from .shading import Shading
from .stats import Stats


def _keep_freed_memory() -> None:
    """Spare each frame the page faults of growing the heap again.

    glibc hands freed memory back to the system, up to a threshold that follows the largest block
    yet freed, 32 MiB at most. A frame's arrays, and a software rasteriser's triangles, are freed
    in every frame. This block is never touched, so it costs nothing.
    """
    np.empty(31 * 2**20, np.uint8)


class FrameInputs(NamedTuple):
    """What to draw."""

    view: View
    lights: Sequence[Light]
    batches: Sequence[GameBatch]
    ambient: Color
    background: Color | None
    samples: int
    clear_color: Color = (0.0, 0.0, 0.0)
    is_late: bool = False
    environment: Environment | None = None
    is_physical: bool = False


class Renderer:
    """Make it, and call it, inside `device.drawing()`."""

    def __init__(self, device: Device, instances: Instances) -> None:
        _keep_freed_memory()
        self.device, self.cache = device, ResourceCache(device)
        self._painter = Painter(device, instances)
        self._light_watcher, self._lights = LightWatcher(), LightTable(device, self.cache)
        self._caches: dict[int, tuple[Pass, ResourceCache]] = {}
        self._granted_samples = {1: 1}

    def render(
        self,
        inputs: FrameInputs,
        passes: Sequence[Pass],
        present: Pass,
        destination: Target,
        keeps_alpha: bool,
        started: float,
    ) -> Stats:
        """Run `passes`, and then `present` unless they could draw straight to the destination."""
        device, stats = self.device, Stats()
        before = device.draw_calls, device.triangles, device.compiled
        self._painter.update(inputs.view.origin, inputs.is_physical)
        emitters = self._light_watcher.update(inputs.lights)
        self._lights.start(emitters, inputs.view, shadowed_by(passes, emitters))
        samples = self._grant(inputs.samples)
        is_direct = (
            not inputs.is_late
            and sum(not PICTURE.isdisjoint((*step.reads, *step.writes)) for step in passes) == 1
            and (inputs.background is None or alpha_of(inputs.background) == 1)
            and samples_of(device, destination) == samples
            and depth_bits_of(device, destination) >= 24
        )
        frame = Frame(
            device,
            self._painter,
            inputs.view,
            emitters,
            inputs.batches,
            Shading(self._lights, inputs.ambient, inputs.view),
            Canvas(device, self.cache, destination, samples, is_direct),
            inputs.background,
            keeps_alpha,
            stats,
            self.cache,
            clear_color=inputs.clear_color,
            is_late=inputs.is_late,
            passes=passes,
        )
        if inputs.environment:
            frame.shading.surround(inputs.environment, self.cache)
        if inputs.is_physical:
            frame.shading.defines["PHYSICAL"] = True
        stats.pass_times["scene"] = 1000 * (perf_counter() - started)
        steps = list(passes) if is_direct else [*passes, present]
        self._keep_caches_of(steps)
        for step in steps:
            self._run(step, frame)
        self.cache.age()

        after = device.draw_calls, device.triangles, device.compiled
        stats.draw_calls, stats.triangles, stats.shaders_compiled = (
            new - old for new, old in zip(after, before, strict=True)
        )
        stats.gpu_bytes = sum(resource.nbytes for resource in device.resources)
        stats.frame_time = 1000 * (perf_counter() - started)
        return stats

    def _run(self, step: Pass, frame: Frame) -> None:
        started, name, times = perf_counter(), type(step).__name__, frame.stats.pass_times
        frame.cache, frame.reads, frame.writes = self._caches[id(step)][1], step.reads, step.writes
        step.run(frame)
        frame.cache.age()
        times[name] = times.get(name, 0.0) + 1000 * (perf_counter() - started)

    def _keep_caches_of(self, steps: Sequence[Pass]) -> None:
        old = self._caches
        self._caches = {
            id(step): old.pop(id(step)) if id(step) in old else (step, ResourceCache(self.device))
            for step in steps
        }
        for _, cache in old.values():
            cache.delete()

    def _grant(self, samples: int) -> int:
        """The number of samples that the driver gives when asked for so many."""
        samples = max(min(samples, self.device.max_samples), 1)
        if samples not in self._granted_samples:
            probe = GpuTexture(self.device, COLOR_FORMAT, (1, 1), NEAREST, 0, samples)
            self._granted_samples[samples] = samples_of(self.device, target_of(probe))
            probe.delete()
        return self._granted_samples[samples]
