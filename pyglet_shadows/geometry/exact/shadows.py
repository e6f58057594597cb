"""Casters projected onto receivers: the part of both methods that no view affects.

Bouknight and Kelley 1970, "An algorithm for producing half-tone computer graphics presentations
with shadows and movable light sources". A caster's shadow on a receiver is the receiver clipped to
the caster's shadow volume. Each pair is judged alone and nothing is sorted by depth, so cycles and
faces that pass through each other are no special case.

Points on a receiver with the corners A, B, C are (u, v), which is A + u·(B − A) + v·(C − A).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import inputs
from .arrays import Bools, Floats, Ints, lengths, most
from .clipping import clip, pad
from .pairing import candidate_pairs
from .progress import Progress, stage
from .sheets import Sheets, covered_regions, find_sheets
from .volumes import catches_light, edges, homogeneous, shadow_volumes, turned_to

# Shadows grow by up to so many tolerances, so that no light gets between neighbours.
GROWTH = 8
_GOLDEN_RATIO = (1 + 5**0.5) / 2
# Faces nearer to one plane than this share of the smaller one's size only touch. Models are
# stored in float32, so their coplanar faces are rarely more exact.
_CONTACT = 1e-6
# Outlines reach a little past their receiver, so that rounding leaves no lit rim along its edges.
_PAST_RECEIVER = np.eye(3) + (3 * np.eye(3) - 1) / 64  # barycentric


@dataclass(frozen=True, eq=False)
class ProjectedShadows:
    """A scene's n faces under one light, and the m convex shadows on those not wholly dark.

    It stays valid until a face or the light moves. Positions are relative to `origin`.
    """

    origin: Floats  # (3,) in world space
    triangles: Floats  # (n, 3, 3)
    tolerance: float  # the distance below which positions are rounding noise
    dark: Bools  # (n,) receivers known to get no light at all
    receiver: Ints  # (m,) the face that each shadow lies on, ascending
    outlines: Floats  # (m, corners, 2) as (u, v)
    planes: Floats  # (m, 4, 4) the caster's shadow volume, grown
    sheets: Sheets  # of each shadow's caster


def project_shadows(
    triangles: ArrayLike,
    light: ArrayLike,
    *,
    casts: ArrayLike | None = None,
    receives: ArrayLike | None = None,
    setbacks: Floats | None = None,
    progress: Progress | None = None,
) -> ProjectedShadows:
    """Lay every caster's shadow on the faces behind it.

    Faces cast from either side, and receive on the side that is turned to the light. A receiver
    edge-on to the light is dark. A face does not shadow one that lies in its plane.

    Args:
        triangles: (n, 3, 3) in world space.
        light: (x, y, z, 1) for a lamp; for the sun, the direction towards it and 0.
        casts: (n,) booleans: which faces cast shadows. All, by default.
        receives: (n,) booleans: which faces shadows fall on. All, by default.
        setbacks: (n, 3, 3) steps along the light's rays. On the faces that have any, shadows begin
            so far behind their casters' corners.
        progress: Called with the share of the work that is done, up to 1.

    Raises:
        BadValueError: There are more than `MAX_TRIANGLES` triangles, or an argument is unusable.
    """
    world, place = inputs.triangles(triangles), inputs.light(light)
    casting = inputs.face_flags("casts", casts, len(world), default=True)
    receiving = inputs.face_flags("receives", receives, len(world), default=True)
    report = stage(progress)
    report(0.0)

    local, place, origin, tolerance = centered(world, place)
    exposed = catches_light(place, local, tolerance)
    receivers, casters = np.flatnonzero(receiving & exposed), np.flatnonzero(casting & exposed)
    # The faces, and after them a copy of each caster that is set back.
    steps = np.broadcast_to(0.0, world.shape) if setbacks is None else setbacks
    is_grazed = np.asarray(steps.any(axis=(1, 2)))
    (moved,) = is_grazed[casters].nonzero()
    starts = np.concatenate([local, local[casters[moved]] + steps[casters[moved]]])
    copies = casters.copy()
    copies[moved] = len(world) + np.arange(len(moved))

    turned = turned_to(place, starts)
    volumes = shadow_volumes(place, turned)
    grown = _grown(volumes, tolerance)
    sheets = find_sheets(turned[casters])
    corners = np.ascontiguousarray(homogeneous(starts).swapaxes(1, 2))
    contact = tolerance + _CONTACT * most(lengths(edges(starts)))

    dark = receiving & ~exposed
    found = [(receivers[:0], casters[:0], casters[:0], np.empty((0, 3, 2)))]
    for nth, caster in candidate_pairs(place, turned[receivers], turned[casters], tolerance):
        face = receivers[nth]
        start = np.where(is_grazed[face], copies[caster], casters[caster])  # among `starts`
        real = _overlapping(face, start, corners, volumes, tolerance, contact)
        depths = grown[start[real]] @ corners[face[real]]
        dark[covered_regions(face[real], depths, sheets.take(caster[real]))] = True
        is_open = ~dark[face[real]]
        outlines, left = _outlines(depths[is_open])
        kept = real[is_open][left]
        found.append((face[kept], caster[kept], start[kept], outlines))
        report(nth[-1] / len(receivers))

    faces, sources, beginnings, shapes = zip(*found, strict=True)
    room = max(shape.shape[1] for shape in shapes)
    report(1.0)
    return ProjectedShadows(
        origin=origin,
        triangles=local,
        tolerance=tolerance,
        dark=dark,
        receiver=np.concatenate(faces),
        outlines=np.concatenate([pad(shape, room) for shape in shapes]),
        planes=grown[np.concatenate(beginnings)],
        sheets=sheets.take(np.concatenate(sources)),
    )


def points_on(triangles: Floats, uv: Floats) -> Floats:
    """Take (n, k, 2) points on (n, 3, 3) triangles into the triangles' space."""
    return triangles[:, :1] + uv @ (triangles[:, 1:] - triangles[:, :1])


def centered(world: Floats, light: Floats) -> tuple[Floats, Floats, Floats, float]:
    """The faces and the light from the scene's middle; that middle; and the rounding noise."""
    origin, tolerance = _origin_and_tolerance(world)
    return world - origin, light - light[3] * np.append(origin, 0.0), origin, tolerance


def _origin_and_tolerance(world: Floats) -> tuple[Floats, float]:
    """The scene's middle, and a distance that exceeds its rounding errors and our own."""
    if not len(world):
        return np.zeros(3), 0.0
    low, high = world.min(axis=(0, 1)), world.max(axis=(0, 1))
    rounding = 4 * np.spacing(np.abs([low, high]).max())
    return (low + high) / 2, float(rounding + 1e-11 * (high - low).max())


def _grown(volumes: Floats, tolerance: float) -> Floats:
    """The volumes, each widened by its own amount.

    The two faces at a silhouette cast the same edge. Grown alike, its copies would cross at an
    angle of one rounding error, and no clipper can tell where.
    """
    scatter = np.arange(len(volumes)) * _GOLDEN_RATIO % 1
    grown = volumes.copy()
    grown[..., 3] += GROWTH * tolerance * (1 - scatter[:, None] / 2)
    return grown


def _overlapping(
    receiver: Ints,
    caster: Ints,
    corners: Floats,
    volumes: Floats,
    tolerance: float,
    contact: Floats,
) -> Ints:
    """The pairs that no plane of either face's volume separates, and that share no plane."""
    in_shadow = volumes.take(caster, axis=0) @ corners.take(receiver, axis=0)
    pair = np.flatnonzero((most(in_shadow) > tolerance).all(axis=1) & (receiver != caster))
    receiver, caster, in_shadow = receiver[pair], caster[pair], in_shadow[pair]

    # With its cap flipped, a receiver's volume holds all that is between it and the light.
    in_the_way = volumes.take(receiver, axis=0) @ corners.take(caster, axis=0)
    in_the_way[:, 3] *= -1
    # A small face's plane is too unsure to measure a large face by, so either measure will do.
    gap = np.minimum(most(np.abs(in_shadow[:, 3])), most(np.abs(in_the_way[:, 3])))
    apart = gap > np.minimum(contact[receiver], contact[caster])
    return pair[apart & (most(in_the_way) > tolerance).all(axis=1)]


def _outlines(depths: Floats) -> tuple[Floats, Ints]:
    """Shadows in (u, v), and which exist, from how deep a receiver's corners lie in four planes."""
    weights, left = clip(np.broadcast_to(_PAST_RECEIVER, (len(depths), 3, 3)), depths)
    return weights[..., 1:], left
