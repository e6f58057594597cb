"""Runs the probes, and prints what a bug report needs."""

from __future__ import annotations

import platform
from collections.abc import Iterator
from contextlib import closing
from importlib import metadata
from time import perf_counter
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.errors import MissingExtraError
from ..core.version import __version__
from ..geometry.projections import Floats
from ..gpu.capabilities import Capabilities, driver_strings
from ..host.opening import open_window
from .probe_scene import SIZE, ProbeScene
from .probes import PROBES, Probe

_PACKAGES = ("pyglet", "numpy", "trimesh", "pyrr", "pillow")
_TOLERANCE = 0.03  # in linear light, of which 8-bit sRGB keeps about 0.005
_EDGE_PIXELS = 2  # so far from a step in the formula, a filter may give anything between
_STEP = 0.08


def examine() -> bool:
    """Print the report. Returns whether every feature held."""
    print(*_describe_software(), sep="\n", flush=True)  # first, in case no window opens
    with closing(open_window(SIZE, SIZE, visible=False)) as window:
        print(*_describe_driver(), sep="\n")
        return _run_all(window)


def _run_all(window: Any) -> bool:
    print(f"\n{'':9}{'feature':28}{'error':>6}{'first frame':>14}{'next':>10}")
    failed = [name for name, probe in PROBES.items() if not _run(name, probe, window)]
    renderer = driver_strings()["renderer"]
    if failed:
        print(f"\nFAILED on {renderer}: {', '.join(failed)}. Please report this whole text.")
    else:
        print(f"\nPASSED on {renderer}: every feature that was tried agrees with its formula.")
    return not failed


def _describe_software() -> Iterator[str]:
    yield f"pyglet_shadows {__version__}, Python {platform.python_version()}, {platform.platform()}"
    yield ", ".join(f"{name} {_version_of(name)}" for name in _PACKAGES)


def _describe_driver() -> Iterator[str]:
    yield from (f"GL {name}: {value}" for name, value in driver_strings().items())
    yield f"\n{'limit':38}{'here':>10}{'promised':>10}"
    for name, here, promised in zip(
        Capabilities._fields, Capabilities.current(), Capabilities(), strict=True
    ):
        yield f"{name:38}{here:>10}{promised:>10}"


def _version_of(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:  # as in a frozen program
        return "(unknown)"


def _run(name: str, probe: Probe, window: Any) -> bool:
    try:
        error, first, later = _measure(probe, window)
    except MissingExtraError as missing:
        verdict, details = "skipped", str(missing)
    except Exception as fault:  # whatever a driver does, the other features are still tried
        verdict, details = "FAILED", f"{type(fault).__name__}: {fault}"
    else:
        verdict = "ok" if error <= _TOLERANCE else "FAILED"
        details = f"{error:6.3f}{first:11.0f} ms{later:7.1f} ms"
    print(f"{verdict:9}{name:28}{details}", flush=True)
    return verdict != "FAILED"


def _measure(probe: Probe, window: Any) -> tuple[float, float, float]:
    """The worst error of two frames, and their milliseconds. The second uses what was kept."""
    scene = ProbeScene(window)
    with scene.graph:
        expected = np.broadcast_to(probe(scene), scene.points.shape[:2])
        errors, times = [], []
        for _ in range(2):
            started = perf_counter()
            drawn = scene.light()
            times.append(1000 * (perf_counter() - started))
            errors.append(_worst_error(drawn, expected))
            scene.graph.draw()  # a window's framebuffer is not as a texture's
    return max(errors), times[0], times[1]


def _worst_error(drawn: Floats, expected: Floats) -> float:
    """Beside a step, a pixel may lie anywhere between its neighbours. NaN expects nothing."""
    side = 2 * _EDGE_PIXELS + 1
    around = sliding_window_view(np.pad(expected, _EDGE_PIXELS, "edge"), (side, side))
    low, high = around.min(axis=(2, 3)), around.max(axis=(2, 3))
    is_step = ~(high - low <= _STEP)
    low, high = np.where(is_step, low, expected), np.where(is_step, high, expected)
    return float(np.nanmax(np.abs(drawn - np.clip(drawn, low, high))))
