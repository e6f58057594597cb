"""A biplane, in metres. The nose is +X, and the origin is on the ground between the wheels."""

from __future__ import annotations

import numpy as np
from trimesh import Trimesh

from ..common.shapes import (
    X,
    Z,
    ball,
    circle,
    joined,
    lathe,
    loft,
    pose,
    rgb,
    rod,
    smooth,
)

RED, CREAM, NAVY, STEEL, BLACK = "#d8261c", "#fff3d9", "#1d2f55", "#c9ced6", "#1c1c20"
HUB = np.array([1.42, 1.5, 0.0])
PILOT_EYE = np.array([-1.62, 2.38, 0.0])


def airframe() -> Trimesh:
    upper = _wing(4.1, 1.4, (0.2, 2.62, 0), sweep=0.07, rise=0.01)
    lower = _wing(3.7, 1.3, (-0.15, 1.06, 0), sweep=0.02, rise=0.05)
    tailplane = _wing(1.5, 0.95, (-3.75, 1.66, 0), sweep=0.14, rise=0, roundness=2.6)
    right = joined(upper, lower, tailplane, _struts(), _wheel())
    left = joined(right).apply_transform(pose(scale=(1, 1, -1)))
    fin = _wing(1.2, 1.3, (0, 0, 0), sweep=0.32, rise=0, roundness=2.4)
    fin.apply_transform(pose((-3.55, 1.55, 0), -90, X))
    tail_wheel = joined(
        rod((-3.9, 1.3, 0), (-4.2, 0.86, 0), 0.03, STEEL),
        ball((0.12, 0.12, 0.05), (-4.2, 0.86, 0), BLACK, 1),
    )
    cockpit = joined(
        ball((0.46, 0.13, 0.32), (-1.5, 1.95, 0), "#3a2418", 1),
        ball((0.55, 0.24, 0.15), (-2.25, 1.93, 0), RED, 2),
    )
    return joined(_fuselage(), _engine(), right, left, fin, tail_wheel, cockpit)


def pilot() -> Trimesh:
    """With the windscreen, since both would block the view from the cockpit."""
    return joined(
        ball((0.2, 0.17, 0.25), (-0.95, 1.99, 0), "#8fc3e0", 2),
        ball((0.16, 0.16, 0.25), (-1.58, 2.0, 0), "#6b4226", 1),
        ball((0.13, 0.05, 0.13), (-1.56, 2.13, 0), CREAM, 1),
        ball(0.135, (-1.57, 2.27, 0), "#7a4a28", 1),
        ball(0.105, (-1.51, 2.24, 0), "#eab68f", 1),
        ball((0.06, 0.04, 0.115), (-1.46, 2.29, 0), BLACK, 1),
    )


def propeller() -> Trimesh:
    """It turns about the x axis."""
    reach = np.linspace(-1, 1, 21)[:, None]
    width = 0.1 * np.sqrt(1 - reach**4) * (0.45 + np.abs(reach) * 0.7)
    cos, sin = circle(8)
    twist = np.sign(reach) * 0.45 * cos + 0.2 * sin
    rings = np.stack(np.broadcast_arrays(width * twist, reach * 1.08, width * cos), axis=-1)
    colors = np.where(np.abs(reach[1:] + reach[:-1])[..., None] > 1.6, rgb("#ffc928"), rgb(BLACK))
    spinner = lathe(smooth([(0.17, -0.1), (0.18, 0.1), (0.1, 0.27), (0, 0.33)], 1), CREAM, 12)
    return joined(loft(rings, colors), spinner.apply_transform(pose(turn=-90, axis=Z)))


def _fuselage() -> Trimesh:
    stations = [  # x, the middle's height, half the height, half the width
        (0.7, 1.5, 0.53, 0.53),
        (-0.2, 1.48, 0.58, 0.52),
        (-1.5, 1.48, 0.55, 0.46),
        (-3.0, 1.5, 0.36, 0.25),
        (-4.4, 1.52, 0.2, 0.08),
        (-4.55, 1.52, 0, 0),
    ]
    x, y, tall, wide = smooth(stations, 1).T[..., None]
    cos, sin = circle(40)
    rings = np.stack(np.broadcast_arrays(x, y + tall * sin, wide * cos), axis=-1)
    colors = np.tile(rgb(RED), (40, 1))
    colors[[0, 1, 39, 18, 19, 20]] = rgb(CREAM)  # a stripe along each side
    colors[[38, 21]] = rgb(NAVY)
    return loft(rings, colors)


def _engine() -> Trimesh:
    lip = smooth(
        [(0.5, 0.5), (0.6, 0.52), (0.62, 1.1), (0.56, 1.36), (0.44, 1.33), (0.42, 1.15)], 1
    )
    parts = [
        lathe(lip, CREAM, 24),
        lathe([(0.45, 1.17), (0.2, 1.2), (0.14, 1.36), (0, 1.36)], BLACK, 12),
    ]
    parts += [
        rod((0.16 * cos, 1.22, 0.16 * sin), (0.43 * cos, 1.22, 0.43 * sin), 0.07, "#7b808a", 8)
        for cos, sin in zip(*circle(9), strict=True)
    ]
    return joined(*parts).apply_transform(pose((0, HUB[1], 0), -90, Z))


def _wing(
    span: float,
    chord: float,
    root: tuple[float, float, float],
    sweep: float,
    rise: float,
    roundness: float = 9.0,
) -> Trimesh:
    """A right wing with a banded tip. `root` is where its leading edge meets the middle."""
    out = np.array([0, 0.35, 0.6, 0.65, 0.69, 0.8, 0.89, 0.95, 0.99, 1])
    bands = [CREAM] * 2 + [NAVY, CREAM] + [RED] * 5
    size = chord * (1 - out[:, None] ** roundness) ** 0.5
    cos, sin = circle(14)
    aft = (1 - cos) / 2
    thickness = 0.07 * sin * (1.15 - aft) + 0.12 * aft * (1 - aft)
    z = span * out[:, None]
    x = -sweep * z - 0.45 * chord + size * (0.45 - aft)
    rings = np.stack(np.broadcast_arrays(x, rise * z + size * thickness, z), axis=-1) + root
    colors = np.array([[rgb(band)] * 14 for band in bands])
    colors[:, :2] = colors[:, -2:] = rgb(RED)  # the leading edge
    return loft(rings, colors)


def _struts() -> Trimesh:
    front, back = ((-0.45, 1.22, 2.7), (-0.25, 2.66, 2.8)), ((-1.2, 1.22, 2.7), (-1.05, 2.66, 2.8))
    return joined(
        rod(*front, 0.035, RED),
        rod(*back, 0.035, RED),
        rod(back[0], front[1], 0.025, RED),
        rod((0.1, 1.9, 0.3), (-0.1, 2.65, 0.6), 0.028, STEEL),
        rod((-0.75, 1.9, 0.3), (-0.85, 2.65, 0.6), 0.028, STEEL),
        rod((-0.4, 1.15, 0.45), front[1], 0.009, STEEL, 4),
        rod((-0.85, 2.65, 0.6), back[0], 0.009, STEEL, 4),
    )


def _wheel() -> Trimesh:
    tyre = lathe(smooth([(0, -0.09), (0.32, -0.1), (0.32, 0.1), (0, 0.09)], 1), BLACK, 16)
    spat = lathe(
        smooth([(0, 0.52), (0.27, 0.46), (0.3, -0.05), (0.12, -0.6), (0, -0.85)], 1), RED, 12
    )
    return joined(
        tyre.apply_transform(pose((0, 0.31, 0.98), 90, X)),
        spat.apply_transform(pose((0, 0.44, 0.98), -90, Z, (1, 1, 0.62))),
        rod((0.3, 1.15, 0.3), (0.03, 0.55, 0.95), 0.055, CREAM),
        rod((-0.3, 1.05, 0.25), (-0.03, 0.55, 0.95), 0.035, CREAM),
    )
