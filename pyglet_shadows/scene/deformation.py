"""What instances need of something that changes their shapes on the GPU, as skinning does."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from ..geometry.projections import Floats
from .hierarchy import Hierarchy

if TYPE_CHECKING:
    from .instances import Instances


class Deformer(Protocol):
    """Both steps are called in every update."""

    def pose(self, hierarchy: Hierarchy) -> None:
        """trimesh's edits have been read: move joints with `hierarchy.pose`."""

    def deform(self, instances: Instances) -> None:
        """The rows are listed, but not yet placed: call `instances.deform` for changed shapes."""

    def positions_of(self, instances: Instances, row: int) -> Floats:
        """A deformed instance's vertices, (v, 3), before its matrix."""
