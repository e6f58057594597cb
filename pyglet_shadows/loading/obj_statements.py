"""An OBJ file's statements as arrays. Its lines are sorted and split in NumPy, not one by one."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.errors import BadValueError
from . import text
from .load_context import LoadContext

Integers = NDArray[np.int64]

LISTS = {"v": "vertex", "vt": "texture coordinate", "vn": "normal"}

_WIDTHS = {"v": (3, 6), "vt": (1, 2), "vn": (3, 3)}  # the fewest numbers, and the most of use
_ELEMENTS = ("f", "l", "p")
_KEYWORDS = (*LISTS, *_ELEMENTS, "g", "s")  # those of which there may be millions
_FREE_FORM = {"curv", "curv2", "surf"}
_WITHOUT_EFFECT = {
    *("g", "s", "vp", "mg", "cstype", "deg", "bmat", "step", "parm", "trim", "hole", "scrv", "sp"),
    *("end", "con", "bevel", "c_interp", "d_interp", "lod", "shadow_obj", "trace_obj", "ctech"),
    *("stech", "maplib", "usemap"),
}
_BLOCK_BYTES = 2**20  # enough to hide NumPy's overhead, few enough to stay in the cache
_SPACE, _LINE_END, _SLASH, _HASH = b" \n/#"
_LOWER_CASE = 0x20


class Elements(NamedTuple):
    """All the faces, the lines or the points of a file."""

    corners: Integers  # rows of v, vt and vn, from 1; 0 where there is none
    sizes: Integers
    materials: Integers  # indices into `Statements.materials`


class _Words:
    """Lines that hold only numbers, and where their words are."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.codes = np.frombuffer(data, np.uint8)
        is_blank = self.codes <= _SPACE
        self.starts = np.flatnonzero(is_blank[:-1] > is_blank[1:]) + 1  # each line begins blank
        ends = np.flatnonzero(self.codes == _LINE_END)
        self.sizes = np.diff(np.searchsorted(self.starts, ends), prepend=0)


class _LineError(Exception):
    """Its arguments: the index of a line among those of its keyword, and what is wrong."""


class Statements:
    """What an OBJ file says."""

    def __init__(self, content: str, context: LoadContext) -> None:
        self.libraries: list[str] = []
        self.first_object: str | None = None
        # By keyword, the rows that are not numbers, and their lines. They hold NaN.
        self.damaged: dict[str, dict[int, str]] = {keyword: {} for keyword in LISTS}
        self._context = context
        self._material_numbers: dict[str | None, int] = {None: 0}
        self._material = 0
        self._strange_lines: list[str] = []
        self._lines_read = 0
        self._counts = dict.fromkeys(LISTS, 0)
        self._blocks: dict[str, list[Any]] = {keyword: [] for keyword in (*LISTS, *_ELEMENTS)}

        data = _tidied(text.with_plain_nans(content))
        start = 0
        while start < len(data):
            end = data.find(b"\n", start + _BLOCK_BYTES) + 1 or len(data)
            self._read_block(data[start:end], is_last=end == len(data))
            context.advance(0.1 + 0.5 * end / len(data), "reading vertices and faces")
            start = end
        if self._strange_lines:
            others = len(self._strange_lines) - 1
            more = f", like {others:,} more" if others else ""
            context.warn(f"{self._strange_lines[0]} is no OBJ statement and is left out{more}")
        self.materials = list(self._material_numbers)
        self.lists = {keyword: np.concatenate(self._blocks[keyword]) for keyword in LISTS}
        self.faces, self.lines, self.points = (
            Elements(*map(np.concatenate, zip(*self._blocks[keyword], strict=True)))
            for keyword in _ELEMENTS
        )

    def _read_block(self, block: bytes, is_last: bool) -> None:
        codes = np.frombuffer(block + b"\n\n", np.uint8).copy()
        ends = np.flatnonzero(codes[:-2] == _LINE_END)
        starts = np.append(0, ends[:-1] + 1)
        kinds = _take_keywords(codes, starts)

        def line(index: int) -> str:
            return block[starts[index] : ends[index]].decode("utf-8", "surrogateescape").strip()

        def label(index: int) -> str:
            return f"line {self._lines_read + index + 1}, {text.readable(line(index))[:60]!r}"

        materials = np.full(len(starts), self._material)
        changes = np.zeros(len(starts), np.int64)
        is_other = (kinds < 0) & (starts < ends) & (codes[starts] != _HASH)
        for index in np.flatnonzero(is_other).tolist():
            before = self._material
            if not self._read_other(line(index)):
                self._strange_lines.append(label(index))
            changes[index] = self._material - before
        materials += np.cumsum(changes)
        # For each line, how long the lists are by then: negative indices count back from there.
        lengths = np.column_stack(
            [self._counts[name] + np.cumsum(kinds == kind) for kind, name in enumerate(LISTS)]
        )

        kind_of_byte = np.repeat(kinds, ends + 1 - starts)
        for kind, keyword in enumerate(self._blocks):
            chosen = np.flatnonzero(kinds == kind)
            data = codes[:-2][kind_of_byte == kind].tobytes() if len(chosen) else b""
            if b"#" in data:
                data = re.sub(rb"#.*", b"", data)
            try:
                if keyword in LISTS:
                    rows, damaged = _tolerant_rows(data, keyword)
                    self._blocks[keyword].append(rows)
                    for row in damaged:
                        self.damaged[keyword][self._counts[keyword] + row] = label(chosen[row])
                    continue
                corners, sizes = _corners(data, lengths[chosen], keyword)
                if is_last and keyword == "f" and kinds[-1] == kind and sizes[-1] < 3:
                    raise _LineError(-1, "is cut off")
                self._blocks[keyword].append((corners, sizes, materials[chosen]))
            except _LineError as error:
                index, problem = error.args
                raise BadValueError(f"{label(chosen[index])} {problem}") from None
        self._counts = dict(zip(LISTS, lengths[-1].tolist(), strict=True))
        self._lines_read += len(starts)

    def _read_other(self, line: str) -> bool:
        """Take in one of the rare statements. Returns whether it is one."""
        keyword, name = [*line.split(None, 1), "", ""][:2]  # "#" is part of many a name
        keyword = keyword.lower()
        if keyword == "usemtl":
            self._material = self._material_numbers.setdefault(name, len(self._material_numbers))
        elif keyword == "mtllib":
            self.libraries.append(name)
        elif keyword == "o":
            self.first_object = self.first_object or name
        elif keyword in _FREE_FORM:
            self._context.ignore("free-form curves and surfaces")
        else:
            return not keyword or keyword in _WITHOUT_EFFECT
        return True


def _tidied(content: str) -> bytes:
    """The text with one statement on each line, from its first column on, and plain spaces."""
    if not content.isascii():
        content = re.sub(r"[^\S\n]", " ", content)
    data = content.rstrip().encode("utf-8", "surrogateescape").replace(b"\t", b" ") + b"\n"
    if data.startswith(b" ") or b"\n " in data:
        data = re.sub(rb"\n +", b"\n", data.lstrip(b" "))
    if b"\\" in data:  # it continues a line, but not a comment
        data = re.sub(rb"\\ *\n", b" ", re.sub(rb"\n#.*", b"\n", b"\n" + data)[1:]) + b"\n"
    return data.rstrip() + b"\n"


def _take_keywords(codes: NDArray[np.uint8], starts: Integers) -> NDArray[np.int8]:
    """For each line, the index of its keyword or -1. The keywords are blanked out in `codes`."""
    first, second, third = (codes[starts + column] for column in range(3))
    kinds = np.full(len(starts), -1, np.int8)
    for kind, keyword in enumerate(_KEYWORDS):
        matches = first | _LOWER_CASE == ord(keyword[0])
        if len(keyword) == 1:
            matches &= second <= _SPACE
        else:
            matches &= (second | _LOWER_CASE == ord(keyword[1])) & (third <= _SPACE)
        kinds[matches] = kind
        for column in range(len(keyword)):
            codes[starts[matches] + column] = _SPACE
    return kinds


def _indices(data: bytes) -> Integers:
    content = data.decode("utf-8", "surrogateescape")
    try:
        return text.numbers(content, np.int64)
    except ValueError:
        for index, line in enumerate(content.split("\n")):
            try:
                text.numbers(line, np.int64)
            except ValueError:
                raise _LineError(index, "has an index that is no whole number") from None
        raise


def _tolerant_rows(data: bytes, keyword: str) -> tuple[NDArray[np.float64], list[int]]:
    """As `_rows`, with NaN for the lines that are not numbers, and which those are."""
    with suppress(ValueError):
        return _rows(_Words(data), keyword), []
    lines = data.decode("utf-8", "surrogateescape").split("\n")
    damaged = [at for at, line in enumerate(lines) if not all(map(text.is_number, line.split()))]
    for at in damaged:
        lines[at] = " nan nan nan"
    return _rows(_Words("\n".join(lines).encode()), keyword), damaged


def _rows(words: _Words, keyword: str) -> NDArray[np.float64]:
    """A row for each line. A missing v is 0, and a missing colour NaN."""
    fewest, most = _WIDTHS[keyword]
    sizes = words.sizes
    if (sizes < fewest).any():
        raise _LineError((sizes < fewest).argmax(), "is cut off")
    values = text.numbers(words.data.decode("utf-8", "surrogateescape"))
    rows = np.full((len(sizes), most), np.nan if keyword == "v" else 0.0)
    if len(values) == fewest * len(sizes):
        rows[:, :fewest] = values.reshape(-1, fewest)
        return rows
    starts = np.cumsum(sizes) - sizes
    rows[:, :fewest] = values[starts[:, None] + np.arange(fewest)]
    is_full = sizes >= most
    rows[is_full, fewest:] = values[starts[is_full, None] + np.arange(fewest, most)]
    return rows


def _corners(data: bytes, lengths: Integers, keyword: str) -> tuple[Integers, Integers]:
    """The corners of elements, one after another, and how many each element has."""
    has_slashes = b"/" in data
    if has_slashes:
        data = data.replace(b"//", b"/0/").replace(b"/ ", b" ").replace(b"/\n", b"\n")
    words = _Words(data)
    owner = np.repeat(np.arange(len(words.sizes)), words.sizes)
    values = _indices(data.replace(b"/", b" "))
    corners = np.zeros((len(owner), len(LISTS)), np.int64)
    if has_slashes:
        slashes = np.flatnonzero(words.codes == _SLASH)
        fields = 1 + np.diff(np.searchsorted(slashes, words.starts), append=len(slashes))
        is_malformed = (fields > len(LISTS)) | (words.codes[words.starts] == _SLASH)
        if is_malformed.any() or fields.sum() != len(values):
            raise _LineError(owner[is_malformed.argmax()], "has a corner that is not v/vt/vn")
        corners[np.arange(len(LISTS)) < fields[:, None]] = values
    else:
        corners[:, 0] = values
    if keyword == "f" and has_slashes:
        form = (corners[:, 1] != 0) + 2 * (corners[:, 2] != 0)
        differs = (form[1:] != form[:-1]) & (owner[1:] == owner[:-1])
        if differs.any():
            problem = "is cut off, or its corners differ in form"
            raise _LineError(owner[differs.argmax()], problem)
    if b"-" in data:
        counted_back = corners + lengths[owner] + 1
        # An index that reaches before the start stays negative, and is refused.
        corners = np.where(corners < 0, counted_back - (counted_back == 0), corners)
    return corners, words.sizes
