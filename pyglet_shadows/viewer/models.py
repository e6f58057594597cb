"""What the viewer shows, and loading it without holding up the window."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter

import trimesh

from ..loading import load_scene
from ..objects.material import Material
from ..scene.file_materials import GltfVisuals


@dataclass
class Model:
    """A scene, its name, and materials by node for what trimesh cannot express."""

    name: str
    scene: trimesh.Scene
    materials: dict[str, Material] = field(default_factory=dict)
    is_physical: bool = False  # whether it is made for physical shading
    clip: str | None = None  # the name or index of the one to start with
    time: float | None = None  # in that clip, to pause at


class BackgroundLoad:
    """A file that is being loaded on a thread. Leaving the program abandons it."""

    def __init__(self, path: str, allow_outside: bool) -> None:
        self.fraction, self.step = 0.0, "starting"
        self._started = perf_counter()
        self._outcome: Model | Exception
        self._thread = threading.Thread(target=self._load, args=(path, allow_outside), daemon=True)
        self._thread.start()

    @property
    def status(self) -> str:
        """The clock shows life during one long step."""
        return f"loading: {self.fraction:.0%}, {self.step} ({perf_counter() - self._started:.0f} s)"

    def wait(self, seconds: float) -> bool:
        """Whether it ends within so many seconds."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def result(self) -> Model:
        """The model, or the error that `load_scene` raised."""
        self._thread.join()
        if isinstance(self._outcome, Exception):
            raise self._outcome
        return self._outcome

    def _load(self, path: str, allow_outside: bool) -> None:
        try:
            scene = load_scene(path, allow_outside=allow_outside, progress=self._advance)
            self._outcome = Model(Path(path).name, scene, is_physical=_is_gltf(path, scene))
        except Exception as error:
            self._outcome = error

    def _advance(self, fraction: float, step: str) -> None:
        self.fraction, self.step = fraction, step


def _is_gltf(path: str, scene: trimesh.Scene) -> bool:
    """With surfaces to shade. One in an archive is known by its materials."""
    meshes = [each for each in scene.geometry.values() if isinstance(each, trimesh.Trimesh)]
    is_named_so = path.lower().endswith((".glb", ".gltf"))
    return any(is_named_so or isinstance(mesh.visual, GltfVisuals) for mesh in meshes)
