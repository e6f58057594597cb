"""Radiance's .hdr pictures (Ward 1991): three mantissas and a shared exponent for each pixel."""

from __future__ import annotations

import math
import re
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..core import limits
from ..core.errors import BadValueError

SIGNATURE = b"#?"

_LONGEST_HEADER = 2**16
_RESOLUTION = re.compile(rb"([-+])Y +(\d{1,9}) +([-+])X +(\d{1,9})\s*")
_CUT_SHORT = "it ends before its last row"


def read_hdr(file: BinaryIO) -> NDArray[np.float32]:
    """Linear RGB, top row first."""
    exposure = _read_header(file)
    size = _RESOLUTION.fullmatch(file.readline(64))
    if not size:
        raise BadValueError("its size is not given as in '-Y 512 +X 1024'")
    height, width = int(size[2]), int(size[4])
    if not height * width:
        raise BadValueError("it has no pixels")
    limits.refuse_over(limits.TEXTURE_SIDE, max(height, width), "pixels a side")
    limits.refuse_over(limits.ENVIRONMENT_PIXELS, height * width, "pixels")

    data, at = file.read(height * (8 * width + 4)), 0  # no encoding takes more
    rgbe = np.empty((height, width, 4), np.uint8)
    for row in rgbe:
        at = _read_row(data, at, row)
    rgbe = rgbe[:: 1 if size[1] == b"-" else -1, :: 1 if size[3] == b"+" else -1]
    with np.errstate(over="ignore", invalid="ignore"):  # the caller refuses what is not finite
        steps = np.ldexp(np.arange(256) > 0, np.arange(256) - 136, dtype=float) / exposure
        return rgbe[..., :3] * steps.astype(np.float32)[rgbe[..., 3:]]


def _read_header(file: BinaryIO) -> float:
    """Returns the factor that the pixels have been multiplied by."""
    exposure = 1.0
    while (line := file.readline(_LONGEST_HEADER)) not in (b"\n", b"\r\n"):
        if not line or file.tell() > _LONGEST_HEADER:
            raise BadValueError("its header has no end")
        name, _, value = line.decode("latin-1").strip().partition("=")
        if name == "FORMAT" and value.strip() != "32-bit_rle_rgbe":
            raise BadValueError(f"its format is {value!r:.40}, and only RGBE is read")
        if name == "EXPOSURE":
            try:
                exposure *= float(value)
            except ValueError:
                exposure = math.nan
            if not 0 < exposure < math.inf:
                raise BadValueError(f"its EXPOSURE must be a number above 0, not {value!r:.40}")
    return exposure


def _read_row(data: bytes, at: int, row: NDArray[np.uint8]) -> int:
    """Fill `row` from `data[at:]`, and return where the next one starts."""
    width = len(row)
    mark = data[at : at + 4]
    if len(mark) < 4 or mark[:2] != b"\2\2" or mark[2] > 127 or width < 8:
        if at + row.size > len(data):
            raise BadValueError(_CUT_SHORT)
        row[:] = np.frombuffer(data, np.uint8, row.size, at).reshape(-1, 4)
        return at + row.size
    if int.from_bytes(mark[2:], "big") != width:
        raise BadValueError("a row is not as wide as the picture")
    at += 4
    for channel in range(4):
        values = bytearray()
        while len(values) < width:
            if at + 1 >= len(data):
                raise BadValueError(_CUT_SHORT)
            count = data[at]
            if count > 128:
                values += data[at + 1 : at + 2] * (count - 128)
                at += 2
            elif count:
                values += data[at + 1 : at + 1 + count]
                at += 1 + count
            else:
                raise BadValueError("a row holds an empty run")
        if len(values) > width:
            raise BadValueError("a run goes past the end of its row")
        row[:, channel] = np.frombuffer(values, np.uint8)
    return at
