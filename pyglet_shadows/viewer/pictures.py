"""Captured frames as files."""

from __future__ import annotations

import io
import os
from itertools import count
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..core.errors import BadValueError

_FORMATS = {
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".webp": "WEBP",
    ".bmp": "BMP",
    ".tif": "TIFF",
    ".tiff": "TIFF",
}


def check_destination(name: str) -> Path:
    """Refuse a place that no picture can be written to, before the work of making one."""
    path = Path(os.path.expanduser(name))
    if os.path.isdir(path):
        raise BadValueError(f"{name!r} is a folder: name a file in it")
    if path.suffix.lower() not in _FORMATS:
        raise BadValueError(f"{name!r} should end in one of {', '.join(_FORMATS)}")
    if not os.path.isdir(path.parent):
        raise BadValueError(f"cannot write {name}: there is no folder {path.parent}")
    return path


def save(pixels: NDArray[np.uint8], path: Path) -> Path:
    """Write a picture, in the format that its name asks for."""
    try:
        path.write_bytes(_encoded(pixels, path.suffix))
    except OSError as error:
        raise _refusal(path, error) from error
    return path


def save_as_new(pixels: NDArray[np.uint8], model_name: str) -> Path:
    """Write NAME-001.png, or the next that does not exist, to the current folder."""
    data, numbers = _encoded(pixels, ".png"), count(1)
    while True:
        path = Path(f"{Path(model_name).stem}-{next(numbers):03}.png")
        try:
            with path.open("xb") as file:
                file.write(data)
            return path.absolute()
        except FileExistsError:
            continue
        except OSError as error:
            raise _refusal(path, error) from error


def _encoded(pixels: NDArray[np.uint8], suffix: str) -> bytes:
    stream, format = io.BytesIO(), _FORMATS[suffix.lower()]
    options = {"quality": 92} if format in ("JPEG", "WEBP") else {}
    Image.fromarray(pixels).convert("RGB").save(stream, format, **options)
    return stream.getvalue()


def _refusal(path: Path, error: OSError) -> BadValueError:
    return BadValueError(f"cannot write {path}: {error.strerror or error}")
