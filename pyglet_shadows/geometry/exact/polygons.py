"""Faces split into their lit and shadowed parts.

Atherton, Weiler and Greenberg 1978, "Polygon shadow generation": the lit parts are what is left
when hidden surfaces are removed from the light's view by clipping polygons. The clipping is done
in each receiver's own plane, which needs no frustum and so suits a lamp amid the scene.
"""

from __future__ import annotations

from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.errors import MissingExtraError
from . import inputs
from .arrays import Bools, Floats, Ints, chunks, lengths, most
from .binning import GRID, Tile, tile_receivers
from .progress import Progress, stage
from .shadows import GROWTH, ProjectedShadows, points_on, project_shadows
from .sheets import covered_regions
from .volumes import area_vectors, edges, homogeneous

Shapes = NDArray[Any]  # of shapely geometries

_SHADOWS_AT_ONCE = 4096
_MOST_NOISE = 1e-5  # of a face's size: more is never smoothed away, however small the face
_PROJECTING = 0.2  # its usual share of the time


@dataclass(frozen=True, eq=False)
class Split:
    """Triangles in world space that together cover n faces, each wound as its face is.

    Attributes:
        lit: (a, 3, 3), in the order of their faces.
        lit_faces: (a,) the face that each is a part of.
        shadowed: (b, 3, 3), in the order of their faces.
        shadowed_faces: (b,) the face that each is a part of.
        lit_area: (n,) how much of each face is lit, in square world units.
    """

    lit: Floats
    lit_faces: Ints
    shadowed: Floats
    shadowed_faces: Ints
    lit_area: Floats


def split_by_light(
    triangles: ArrayLike,
    light: ArrayLike,
    *,
    casts: ArrayLike | None = None,
    receives: ArrayLike | None = None,
    setbacks: Floats | None = None,
    progress: Progress | None = None,
) -> Split:
    """Split each face into the parts that a light reaches and those that it does not.

    A face is judged on the side that is turned to the light, whatever its winding. One that is
    edge-on to the light is shadowed, one that does not receive is lit whole, and one without
    area has no parts.

    Args:
        triangles: (n, 3, 3) in world space.
        light: (x, y, z, 1) for a lamp; for the sun, the direction towards it and 0.
        casts: (n,) booleans: which faces cast shadows. All, by default.
        receives: (n,) booleans: which faces shadows fall on. All, by default.
        setbacks: As for `project_shadows`.
        progress: Called with the share of the work that is done, up to 1.

    Raises:
        BadValueError: There are more than `MAX_TRIANGLES` triangles, or an argument is unusable.
        MissingExtraError: shapely is not installed.
    """
    world = inputs.triangles(triangles)
    require_shapely()  # fail before the work, not after it
    projecting = stage(progress, 0, _PROJECTING)
    shadows = project_shadows(
        world, light, casts=casts, receives=receives, setbacks=setbacks, progress=projecting
    )
    report = stage(progress, _PROJECTING, 1)
    parts, face, is_lit = _split_receivers(shadows, report)

    area = lengths(area_vectors(world)) / 2
    share = 2 * _signed_areas(parts)
    has_light = np.bincount(face[is_lit], minlength=len(world)) > 0
    has_shadow = np.bincount(face[~is_lit], minlength=len(world)) > 0
    # A face that comes out all one way is handed back as it came, not in tiles.
    divided = has_light & has_shadow
    dark = shadows.dark | (has_shadow & ~has_light)
    lit_share = np.where(divided, np.bincount(face, share * is_lit, len(world)), ~dark)

    def gather(whole: Bools, chosen: Bools) -> tuple[Floats, Ints]:
        whole, chosen = whole & ~divided & (area > 0), chosen & divided[face]
        placed = points_on(world[face[chosen]], parts[chosen])
        faces = np.concatenate([np.flatnonzero(whole), face[chosen]])
        order = np.argsort(faces, kind="stable")
        return np.concatenate([world[whole], placed])[order], faces[order]

    split = Split(*gather(~dark, is_lit), *gather(dark, ~is_lit), area * lit_share)
    report(1.0)
    return split


def require_shapely(purpose: str = "Splitting faces by light") -> ModuleType:
    """The module, or an error that says how to get it."""
    try:
        import shapely
    except ImportError as error:
        raise MissingExtraError(purpose, "shapely", "polygons") from error
    if not hasattr(shapely, "constrained_delaunay_triangles"):
        raise MissingExtraError(purpose, '"shapely>=2.1"', "polygons")
    return shapely


def _split_receivers(shadows: ProjectedShadows, report: Progress) -> tuple[Floats, Ints, Bools]:
    """Triangles in (u, v) over all faces that shadows lie on; their faces; which are lit."""
    tiles = list(tile_receivers(shadows))
    costs = np.array([len(tile.shadows) + 1 for tile in tiles], np.int64)
    found = [(np.empty((0, 3, 2)), np.empty(0, np.int64), np.empty(0, bool))]
    for batch in chunks(costs, _SHADOWS_AT_ONCE):
        faces = np.array([tile.face for tile in tiles[batch]])
        lit, shadowed = _split_tiles(tiles[batch], faces, shadows)
        for shapes, is_lit in ((lit, True), (shadowed, False)):
            parts, tile = _triangulate(shapes)
            found.append((parts, faces[tile], np.full(len(tile), is_lit)))
        report(costs[: batch.stop].sum() / costs.sum())
    parts, faces, flags = map(np.concatenate, zip(*found, strict=True))
    return parts, faces, flags


def _split_tiles(
    tiles: list[Tile], faces: Ints, shadows: ProjectedShadows
) -> tuple[Shapes, Shapes]:
    """Each tile's lit shape and its shadowed shape."""
    shapely = require_shapely()
    corners = np.array([tile.corners() for tile in tiles])
    whole = shapely.convex_hull(shapely.linestrings(corners))
    member = np.concatenate([tile.shadows for tile in tiles])
    owner = np.repeat(np.arange(len(tiles)), [len(tile.shadows) for tile in tiles])

    placed = homogeneous(points_on(shadows.triangles[faces], corners)).swapaxes(1, 2)
    depths = shadows.planes[member] @ placed[owner]
    covered = covered_regions(owner, depths, shadows.sheets.take(member))
    needed = ~np.isin(owner, covered) & (most(depths) > 0).all(axis=1)
    member, owner = member[needed], owner[needed]

    # A hull is valid even where rounding has folded a tiny edge of the outline.
    outlines = shapely.convex_hull(shapely.linestrings(shadows.outlines[member]))
    groups = np.split(outlines, np.searchsorted(owner, np.arange(1, len(tiles))))
    merged = _without_slivers(np.array([shapely.union_all(group) for group in groups]), 0.0)
    # Grown shadows leave a tiny notch wherever two of them meet on the outline.
    noise = 8 * GROWTH * shadows.tolerance / most(lengths(edges(shadows.triangles[faces])))
    noise = noise.clip(GRID, _MOST_NOISE)
    merged = shapely.simplify(merged, noise)
    merged[covered] = whole[covered]
    return (
        _without_slivers(shapely.difference(whole, merged, grid_size=GRID), noise),
        _without_slivers(shapely.intersection(whole, merged, grid_size=GRID), noise),
    )


def _without_slivers(shapes: Shapes, width: Floats | float) -> Shapes:
    """The shapes without their points, lines and islands of about `width` or less."""
    shapely = require_shapely()
    parts, owner = shapely.get_parts(shapes, return_index=True)
    solid = shapely.area(parts) > shapely.length(parts) * np.broadcast_to(width, len(shapes))[owner]
    result = np.full(len(shapes), shapely.MultiPolygon())
    if solid.any():
        shapely.multipolygons(parts[solid], indices=owner[solid], out=result)
    return result


def _triangulate(shapes: Shapes) -> tuple[Floats, Ints]:
    """Counter-clockwise triangles that cover the shapes, and the shape of each."""
    shapely = require_shapely()
    meshes = shapely.constrained_delaunay_triangles(shapes)
    rings, owner = shapely.get_coordinates(meshes, return_index=True)
    parts = rings.reshape(-1, 4, 2)[:, :3]
    area = _signed_areas(parts)
    parts = np.where((area < 0)[:, None, None], parts[:, ::-1], parts)
    return parts[area != 0], owner[::4][area != 0]


def _signed_areas(triangles: Floats) -> Floats:
    """Of (n, 3, 2) triangles; positive for counter-clockwise ones."""
    (ax, ay), (bx, by) = (triangles[:, 1:] - triangles[:, :1]).transpose(1, 2, 0)
    return (ax * by - ay * bx) / 2
