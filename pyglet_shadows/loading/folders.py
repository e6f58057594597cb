"""Where a model's other files are looked up: a folder on disk, or an unpacked archive."""

from __future__ import annotations

import os
import posixpath
from pathlib import Path
from typing import Protocol

from ..core import limits
from .text import fold, spellings


class OutsideError(Exception):
    """A name leads out of the model's folder."""


class Folder(Protocol):
    def read(self, name: str) -> bytes | None:
        """The file of that name in any letter case, or None. Folders are parted by "/"."""


def read_file(path: Path) -> bytes:
    limits.refuse_over(limits.UNPACKED_BYTES, path.stat().st_size, "bytes in one file")
    return path.read_bytes()


class DiskFolder:
    """A folder that no name or link leads out of, unless `allow_outside`."""

    def __init__(self, root: Path, allow_outside: bool) -> None:
        self._root = root.resolve()
        self._allow_outside = allow_outside

    def read(self, name: str) -> bytes | None:
        if name.startswith("//"):  # on Windows, another machine
            return None
        try:
            wanted = Path(os.path.normpath(self._root / name))
            self._confine(wanted)  # before the disk is asked anything about it
            found = self._match_case(wanted)
            self._confine(Path(os.path.realpath(found)))
            return read_file(found) if found.is_file() else None
        except (OSError, UnicodeError):
            return None

    def _confine(self, path: Path) -> None:
        if not self._allow_outside and not path.is_relative_to(self._root):
            raise OutsideError

    def _match_case(self, wanted: Path) -> Path:
        path = Path(wanted.anchor)
        for part in wanted.parts[1:]:
            if not os.path.lexists(path / part):
                entries = sorted(os.listdir(path))
                part = next((name for name in entries if _is_spelled(name, part)), part)
            path /= part
        return path


def _is_spelled(entry: str, name: str) -> bool:
    return fold(name) in map(fold, spellings(entry))


class ArchiveFolder:
    """One folder of an archive. Names may lead anywhere in the archive, but never to the disk."""

    def __init__(self, members: dict[str, bytes], folder: str) -> None:
        self._members = members
        self._folded = {fold(spelled): name for name in members for spelled in spellings(name)}
        self._folder = folder

    def read(self, name: str) -> bytes | None:
        path = posixpath.normpath(posixpath.join(self._folder, name))
        return self._members.get(
            path if path in self._members else self._folded.get(fold(path), "")
        )
