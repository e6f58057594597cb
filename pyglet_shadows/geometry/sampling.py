"""Evenly spread points, with their mean at the centre."""

from __future__ import annotations

import math

import numpy as np

from .projections import Floats

_GOLDEN = (3 - math.sqrt(5)) / 2  # of a turn


def disc_points(count: int) -> Floats:
    """In the unit disc, on a sunflower's spiral (Vogel 1979)."""
    index = np.arange(count)
    turn = index * _GOLDEN * math.tau
    points = np.column_stack([np.cos(turn), np.sin(turn)]) * np.sqrt((index + 0.5) / count)[:, None]
    return points - points.mean(axis=0)


def ball_points(count: int) -> Floats:
    """On a shell that, from any side, spreads as widely as the unit disc does."""
    index = np.arange(count)
    height, turn = (2 * index + 1) / count - 1, index * _GOLDEN * math.tau
    ring = np.sqrt(1 - height**2)
    points = np.column_stack([ring * np.cos(turn), height, ring * np.sin(turn)]) * math.sqrt(3) / 2
    return points - points.mean(axis=0)


def square_points(count: int) -> Floats:
    """From −1 to 1, with no two in one row or column: each casts its own edge."""
    index = np.arange(count)
    along = (2 * index + 1) / count - 1
    return np.column_stack([along, along[np.argsort(np.argsort((index * _GOLDEN + 0.5) % 1))]])
