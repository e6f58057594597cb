"""Point clouds as a table of numbers, as scanners and spreadsheets save it."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import trimesh
from numpy.typing import NDArray

from ..core.errors import BadValueError
from . import parts, text
from .load_context import LoadContext
from .model_file import ModelFile

Row = tuple[int, list[str]]  # a line's number, and its cells
Points = tuple[NDArray[np.float64], NDArray[np.float64] | None]  # positions and colours

_DELIMITERS = (";", "\t", "|", ",", None)  # None is any run of blanks
_SAMPLE_LINES = 200
_MOST_DAMAGED_HEADER_ROWS = 20  # more than that are the table itself, misread
_AXES = ("x", "y", "z")
_CHANNELS = ("r", "g", "b")
_SYNONYMS = {"red": "r", "green": "g", "blue": "b", "easting": "x", "northing": "y"}
_SYNONYMS |= {"east": "x", "north": "y", "elevation": "z", "height": "z"}
_UNIT = re.compile(r"\s*[(\[].*?[)\]]")
_UNIT_NAME = re.compile(r"(?i)[(\[].*|-|[mck]?m|met(?:er|re)s?|ft|feet|in|deg|s")
_AXIS_AFFIX = re.compile(
    r"^(?:pos(?:ition)?|coord[a-z]*|points?)[ _.:]?|[ _](?:[mck]?m|ft|coord.*)$"
)
_IDENTIFIER = re.compile(r"(?i)(?:point|pt)?[ _]?(?:id|no\.?|nr|number|index|name)?")
_LABEL = re.compile(r"[^\W\d]|\d[-/:]\d")
_SPREADSHEET_ERROR = r"#(?:N/A|[A-Z/0]+[!?])"
_DAMAGED_NUMBER = re.compile(rf"(?i)[-+]?\.?\d.*|n/?a|null|none|{_SPREADSHEET_ERROR}")
_COMMENT = re.compile(rf"(?!{_SPREADSHEET_ERROR})(#|//).*")


def read(source: ModelFile) -> trimesh.Scene:
    context = source.context
    lines = text.decode(source.data).split("\n")
    bare = [_COMMENT.sub("", line) if "#" in line or "//" in line else line for line in lines]
    delimiter, sample = _delimiter([line for line in bare if line.strip(' \t,;|"')])
    rows = [(n, _cells(line, delimiter)) for n, line in enumerate(bare, 1)]
    rows = [row for row in rows if any(row[1])]
    width = Counter(map(len, sample)).most_common(1)[0][0]
    numeric = [
        column
        for column in range(width)
        if any(len(cells) == width and _is_number(cells[column]) for cells in sample)
    ]
    first = next(number for number, cells in rows if _is_point(cells, numeric, width))
    header, names = _header(lines[: first - 1], delimiter, width)
    points = [row for row in rows if row[0] >= first]
    preamble = rows[: len(rows) - len(points)]
    _check_preamble(preamble, header, width, len(points), context)
    _check_widths(points, width, len(numeric))
    context.reserve(vertices=len(points))

    if header:
        vertices, colors = _read_named(points, names, context)
    else:
        if preamble and len(numeric) > 3 and _IDENTIFIER.fullmatch(preamble[-1][1][0]):
            numeric = [column for column in numeric if column]
        vertices, colors = _read_unnamed(points, numeric, context)
    cloud: parts.Part = {"vertices": vertices, "vertex_colors": None}
    if colors is not None:
        cloud["vertex_colors"] = parts.color_bytes(colors)
    return parts.scene_of({source.name: cloud}, context)


def _read_named(rows: list[Row], names: list[str], context: LoadContext) -> Points:
    vertices = _table(rows, [names.index(axis) for axis in _AXES])
    if not set(_CHANNELS) <= set(names):
        return vertices, None
    return vertices, _extra_columns(rows, [names.index(name) for name in _CHANNELS], context)


def _read_unnamed(rows: list[Row], numeric: list[int], context: LoadContext) -> Points:
    """The first three of the `numeric` columns are x, y and z."""
    _require_labels(rows, numeric[2])
    vertices = _table(rows, numeric[:3])
    if len(numeric) % 3 == 1 and len(rows) > 2 and (np.diff(vertices[:, 0]) == 1).all():
        context.warn("its first column counts the rows, but is read as x: name the columns x, y, z")
    extra = _extra_columns(rows, numeric[3:], context) if len(numeric) >= 6 else None
    return vertices, None if extra is None else _likely_colors(extra)


def _cells(line: str, delimiter: str | None) -> list[str]:
    if '"' in line:
        line = line if delimiter else " ".join(line.split())
        cells = next(csv.reader([line], delimiter=delimiter or " ", skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells] if delimiter else cells


def _is_number(cell: str) -> bool:
    return text.is_number(cell.replace(",", "."))


def _count_numbers(cells: list[str]) -> int:
    return sum(map(_is_number, cells))


def _delimiter(lines: list[str]) -> tuple[str | None, list[list[str]]]:
    """What parts the cells, and a sample of the rows that hold three numbers when cut by it."""
    lines = lines[:: len(lines) // _SAMPLE_LINES + 1]
    samples = {}
    for delimiter in _DELIMITERS:
        rows = [_cells(line, delimiter) for line in lines]
        rows = [cells for cells in rows if _count_numbers(cells) >= 3]
        if delimiter != "\t" or not _tabs_only_align(rows):
            samples[delimiter] = rows
    best = max(samples, key=lambda delimiter: len(samples[delimiter]))
    if not samples[best]:
        raise BadValueError("no line holds three numbers: is it an XYZ file?")
    return best, samples[best][::-1]  # from the end, so that a title never settles a tie


def _tabs_only_align(rows: list[list[str]]) -> bool:
    """Whether the rows hold equally many values, with the empty cells in different places."""
    patterns = {tuple(map(bool, cells)) for cells in rows}
    return len(patterns) > 1 and len(set(map(sum, patterns))) == 1


def _is_point(cells: list[str], numeric: list[int], width: int) -> bool:
    if len(cells) == width:
        return _count_numbers(cells) >= 3
    return len(cells) > numeric[2] and all(_is_number(cells[column]) for column in numeric[:3])


def _header(lines: list[str], delimiter: str | None, width: int) -> tuple[int | None, list[str]]:
    """The number and the names of the last line that names x, y and z, be it a comment."""
    for number, line in reversed(list(enumerate(lines, 1))):
        line = _UNIT.sub("", line.lower().lstrip("/# "))
        for cells in (_cells(line, delimiter), re.findall(r"[^\s,;|]+", line)):
            # A "height" beside a "z" is something else.
            names = [cell if _meaning(cell) in cells else _meaning(cell) for cell in cells]
            fits = len(names) == width or set(names[:3]) == set(_AXES)
            if fits and set(_AXES) <= set(names[:width]):
                return number, names[:width]
    return None, []


def _meaning(name: str) -> str:
    return _SYNONYMS.get(name) or _AXIS_AFFIX.sub("", name)


def _check_preamble(
    rows: list[Row], header: int | None, width: int, points: int, context: LoadContext
) -> None:
    """Titles, headers and a count of points may come first. A damaged point is none of them."""
    damaged = []
    for number, cells in rows:
        filled = [cell for cell in cells if cell]
        values = [_is_number(cell) or bool(_DAMAGED_NUMBER.fullmatch(cell)) for cell in filled]
        if header and number > header:  # only units may stand between it and the points
            values = [not _UNIT_NAME.fullmatch(cell) for cell in filled]
        if len(filled) == 1 and filled[0].isdecimal() and cells[0]:
            if int(filled[0]) > points:
                context.warn(
                    f"line {number} counts {int(filled[0]):,} points, but {points:,} follow"
                )
        elif any(values) if len(cells) == width else len(filled) > 1 and all(values):
            damaged.append(f"line {number}, {text.readable(' '.join(filled))[:60]!r}, is no point")
    if len(damaged) > _MOST_DAMAGED_HEADER_ROWS:
        raise BadValueError(f"{damaged[0]}: it should hold numbers such as 1.5")
    for problem in damaged:
        context.warn(f"{problem} and is left out")


def _check_widths(rows: list[Row], width: int, numbers: int) -> None:
    """Rows may differ in the words of a remark, but not in their numbers."""
    for number, cells in rows:
        if len(cells) != width and _count_numbers(cells) != numbers:
            raise BadValueError(f"line {number} has {len(cells)} values, not {width}")


def _require_labels(rows: list[Row], last: int) -> None:
    """Without a header, a cell that is no word or date may be a misspelt coordinate."""
    number, cells = rows[0]
    for cell in cells[:last] if last > 2 else ():
        if cell and not _is_number(cell) and not _LABEL.search(cell):
            raise _not_a_number(number, cell)


def _not_a_number(line: int, cell: str) -> BadValueError:
    return BadValueError(f"line {line}: {text.readable(cell)[:40]!r} is no number such as 1.5")


def _table(rows: list[Row], columns: Sequence[int]) -> NDArray[np.float64]:
    cells = [cells[c] if c < len(cells) else "" for _, cells in rows for c in columns]
    joined = "\n".join(cells)
    if "," in joined and "." in joined:
        at = next(at for at, cell in enumerate(cells) if "," in cell)
        raise BadValueError(
            f"line {rows[at // len(columns)][0]}: {text.readable(cells[at])[:40]!r} has a comma, "
            "but the file has decimal points too: save it without thousands separators"
        )
    try:
        return np.array(joined.replace(",", ".").split("\n"), np.float64).reshape(len(rows), -1)
    except ValueError:
        at = next(at for at, cell in enumerate(cells) if not _is_number(cell))
        raise _not_a_number(rows[at // len(columns)][0], cells[at]) from None


def _extra_columns(
    rows: list[Row], columns: Sequence[int], context: LoadContext
) -> NDArray[np.float64] | None:
    try:
        return _table(rows, columns)
    except BadValueError as error:
        context.warn(f"its colours are left out: {error}")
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
