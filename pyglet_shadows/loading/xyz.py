"""Point clouds as a table of numbers, as scanners and spreadsheets save it."""

from __future__ import annotations

import re

import numpy as np
import trimesh
from numpy.typing import NDArray

from ..core.errors import BadValueError
from . import parts, text
from .source import Source

_SEPARATORS = str.maketrans(',;|"', "    ")
_NAMED_COLORS = (("r", "g", "b"), ("red", "green", "blue"))


def read(source: Source) -> trimesh.Scene:
    lines = text.decode(source.data).split("\n")
    has_decimal_commas = _has_decimal_commas(lines)
    names: list[str] = []
    rows: list[list[str]] = []
    for number, line in enumerate(lines, 1):
        words = (line.replace(",", ".") if has_decimal_commas else line).translate(_SEPARATORS)
        row = words.partition("#")[0].partition("//")[0].split()
        if not rows and (len(row) < 3 or not text.is_number(row[0])):
            names = words.lower().lstrip("/# ").split() or names  # a title, a count or a header
        elif row and rows and len(row) != len(rows[0]):
            raise BadValueError(f"line {number} has {len(row)} values, not {len(rows[0])}")
        elif row:
            rows.append(row)
    if not rows:
        raise BadValueError("no line holds three numbers: is it an XYZ file?")
    source.job.reserve(vertices=len(rows))
    try:
        table = np.array(rows, np.float64)
    except ValueError as error:
        raise BadValueError(f"a point is not made of numbers: {error}") from None

    is_named = len(names) == table.shape[1] and {"x", "y", "z"} <= set(names)
    columns = dict(zip(names, table.T, strict=True)) if is_named else {}
    vertices = np.column_stack([columns[axis] for axis in "xyz"]) if is_named else table[:, :3]
    colors = _named_colors(columns) if is_named else _likely_colors(table[:, 3:])
    cloud = {"vertices": vertices, "vertex_colors": None}
    if colors is not None:
        cloud["vertex_colors"] = parts.color_bytes(colors)
    return parts.scene_of({source.name: cloud}, source.job)


def _has_decimal_commas(lines: list[str]) -> bool:
    """Whether something else parts the fields, as in "1,5;2;3" but not in "1, 2, 3"."""
    last = next((line for line in reversed(lines) if re.match(r'[\s"]*[-+]?\d', line)), "")
    return len(re.split(r"(?<!,)[\s;|]+", last.strip())) >= 3 and ", " not in last


def _named_colors(columns: dict[str, NDArray[np.float64]]) -> NDArray[np.float64] | None:
    for names in _NAMED_COLORS:
        if set(names) <= columns.keys():
            return np.column_stack([columns[name] for name in names])
    return None


def _likely_colors(extra: NDArray[np.float64]) -> NDArray[np.float64] | None:
    """The colours among the columns after x, y and z, where normals and intensity stand too."""
    if extra.shape[1] == 4 and (extra[:, 3] == 255).all():
        return extra  # RGBA, as trimesh writes it
    # With one column left over, it is the intensity, which scanners put first.
    for start in range(extra.shape[1] % 3 == 1, extra.shape[1] - 2, 3):
        triple = extra[:, start : start + 3]
        is_normal = np.allclose(np.linalg.norm(triple, axis=1), 1, atol=0.01)
        if not is_normal and triple.min() >= 0:
            return triple
    return None
