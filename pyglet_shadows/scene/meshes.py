"""A geometry in the form in which it is drawn."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..animation.deformer import Deformer
from ..geometry.adjacency import triangles_with_adjacency
from ..geometry.boxes import Boxes
from ..geometry.clusters import Clusters, cluster_boxes, face_boxes, sort_faces
from ..geometry.terminator import facet_sizes
from ..objects.material import Material

Array = NDArray[Any]

# A vertex is 12 words: position, slot; normal, bulge; colour in four halves; uv.
VERTEX_LAYOUT = ((4, "float"), (4, "float"), (4, "half_float"), (2, "float"))
POSITION, SLOT, NORMAL, BULGE, COLOR, UV = slice(3), 3, slice(4, 7), 7, slice(8, 10), slice(10, 12)
WORDS = 12
SERIALS = count(1)


@dataclass(eq=False)
class Mesh:
    """One geometry, ready to draw. Positions count from `center`, which keeps float32 exact."""

    primitive: str  # "triangles", "lines" or "points"
    vertices: NDArray[np.float32]
    indices: NDArray[np.uint32]
    center: Array
    half: Array
    material: Material
    is_solid: bool = False  # closed, with its faces turned outward
    is_flat: bool = False  # shaded with its faces' normals, which the GPU works out
    has_colors: bool = False
    has_alpha: bool = False
    has_uv: bool = False
    clusters: Clusters | None = None
    face_order: Array | None = None  # with clusters: each face's number in the geometry
    is_reshaped: bool = False  # then its clusters were chosen for another shape
    # The same faces, with one vertex for each position: less work where only depth is drawn.
    welded: NDArray[np.uint32] | None = None
    source: Array = field(default_factory=partial(np.empty, 0))  # each vertex's in the geometry
    attributes: dict[str, NDArray[np.float32]] = field(default_factory=dict)  # optional ones
    deformer: Deformer | None = None  # for a skin or morph targets
    serial: int = field(default_factory=SERIALS.__next__)
    is_retired: bool = False  # set once it will never be drawn again

    @property
    def nbytes(self) -> int:
        return sum(
            array.nbytes for array in (self.vertices, self.indices, *self.attributes.values())
        )

    @cached_property
    def adjacency(self) -> NDArray[np.uint32]:
        """Six indices for each triangle: its corners, and those across its edges."""
        faces = self.indices.reshape(-1, 3)
        places = self.deformer.places if self.deformer else self.vertices[:, POSITION]
        return triangles_with_adjacency(places, faces).ravel()

    @cached_property
    def facet_sizes(self) -> NDArray[np.float32]:
        """A chord and a tilt for each vertex in `adjacency`; zeros where it is not curved."""
        if self.is_flat or self.primitive != "triangles" or not self.vertices[:, BULGE].any():
            return np.zeros((len(self.vertices), 2), np.float32)
        faces, welded = self.indices.reshape(-1, 3), self.adjacency[::2].reshape(-1, 3)
        return facet_sizes(self.vertices[:, POSITION], self.vertices[:, NORMAL], faces, welded)

    @cached_property
    def is_curved(self) -> bool:
        """Whether its facets stand for a smooth surface anywhere."""
        return bool(self.facet_sizes.any())

    @cached_property
    def fine_boxes(self) -> Boxes:
        """Many small boxes, which tell far better than one how near the surface is."""
        if self.face_order is not None and self.is_reshaped:  # those that it would have, if new
            positions, faces = self.vertices[:, POSITION].T.copy(), self.indices.reshape(-1, 3)
            corners = np.empty(faces.shape[::-1], np.int64)
            corners[:, self.face_order] = faces.T
            order, starts = sort_faces(positions, corners)
            return cluster_boxes(positions, corners.take(order, 1).T.ravel(), 3 * starts)
        if self.clusters:
            return Boxes(self.clusters.center, self.clusters.half)
        if self.primitive != "triangles":
            return Boxes.between(-self.half, self.half)
        return face_boxes(self.vertices[:, POSITION], self.indices.reshape(-1, 3))
