"""The environments that the viewer offers."""

from __future__ import annotations

import os

from ..objects.environment import Environment

_BRIGHTEST_MEAN = 0.6  # a brighter image is dimmed, or with the sun it would bleach the model


class Surroundings:
    """None, the built-in sky, and a file if one has been opened."""

    def __init__(self) -> None:
        self._files: dict[str, Environment] = {}

    @property
    def names(self) -> list[str]:
        return ["none", "sky", *self._files]

    def open(self, name: str) -> None:
        """Read a file in place of the last one, unless the name is built in."""
        if name not in ("none", "sky"):
            environment = Environment(os.path.expanduser(name))
            mean = float(environment.image.mean())
            environment.intensity = _BRIGHTEST_MEAN / max(mean, _BRIGHTEST_MEAN)
            self._files = {name: environment}

    def get(self, name: str) -> Environment | None:
        if name == "sky":
            # Paler than the library's, so that a model keeps its colours, over a studio's floor.
            return Environment.sky("#b4c4dc", "#e6e8ea", "#7c8088")
        return self._files.get(name)
