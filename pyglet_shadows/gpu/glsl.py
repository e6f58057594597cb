"""GLSL files into one source: includes, constants, and errors that keep file and line."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from ..core.errors import BadTypeError, BadValueError, GraphicsError, MissingFileError

Defines = Mapping[str, int | float]

_PACKAGE = Path(__file__).parent.parent
_INCLUDE = re.compile(r'\s*#\s*include\s+"([^"]+)"\s*')
_PRAGMA = re.compile(r"\s*#\s*pragma\s+snippets\s+(\w+)\s*")
_VERSION = re.compile(r"\s*#\s*version\b.*")
_SAMPLERS = re.compile(r"\s*uniform\s+(?:[iu]?sampler\w+|Samples)\s+([^;]+);")
_OWN = re.compile(r"\b(?=own_|OWN_)")
# Mesa, AMD and Apple write 0:12, NVIDIA 0(12).
_LOG_PLACE = re.compile(r"\b0[:(](\d+)\)?")
# A fragment shader that is given one of these constants may use the extension.
_EXTENSIONS = {"SAMPLE_SHADING": "GL_ARB_sample_shading", "TEXTURE_GATHER": "GL_ARB_texture_gather"}

TOO_MANY_SAMPLERS = "TOO_MANY_SAMPLERS"


class Snippet(NamedTuple):
    """A file that takes the place of `#pragma snippets ROLE`, and defines own_ROLE().

    Its names that start with own_ or OWN_ get the prefix, so it can be there several times.
    After the pragma, EACH_ROLE(DO) expands to DO(function) for each such snippet.
    """

    path: Path
    prefix: str
    role: str


class Source:
    """The text of one shader stage.

    `#include "name"` looks beside the file and then in the package, and reads a file once.
    """

    def __init__(self, path: Path, defines: Defines, snippets: tuple[Snippet, ...] = ()) -> None:
        self._lines = ["#version 330 core", *(_define(*pair) for pair in defines.items())]
        if "FRAGMENT_STAGE" in defines:
            needed = (extension for name, extension in _EXTENSIONS.items() if name in defines)
            self._lines += (f"#extension {extension} : require" for extension in needed)
        self._places = ["<defines>"] * len(self._lines)
        self._guards: dict[tuple[Path, str], str] = {}
        self._open: set[tuple[Path, str]] = set()
        self._snippets = snippets
        self._add(path, "")

    @property
    def text(self) -> str:
        return "\n".join(self._lines) + "\n"

    def limit_samplers(self, most: int) -> None:
        """Have the compiler stop with TOO_MANY_SAMPLERS if there are more than that.

        Only its preprocessor knows which declarations count, and a linker's complaint is cryptic.
        """
        found = [(at, _SAMPLERS.match(line)) for at, line in enumerate(self._lines)]
        counts = {at: match[1].count(",") + 1 for at, match in found if match}
        if sum(counts.values()) <= most:
            return
        for at in reversed(counts):
            self._lines.insert(at, f"#define SAMPLERS_AT_{at}")
            self._places.insert(at, self._places[at])
        total = " + ".join(f"{count} * defined(SAMPLERS_AT_{at})" for at, count in counts.items())
        self._emit("<limits>", f"#if {total} > {most}", f"#error {TOO_MANY_SAMPLERS}", "#endif")

    def locate(self, log: str) -> str:
        """A compiler's log, with its line numbers turned into file:line."""

        def place(match: re.Match[str]) -> str:
            return self._places[min(max(int(match[1]), 1), len(self._places)) - 1]

        return "\n".join(_LOG_PLACE.sub(place, line, count=1) for line in log.splitlines())

    def _add(self, path: Path, prefix: str) -> None:
        text = _read(path) if path.is_relative_to(_PACKAGE) else _read.__wrapped__(path)
        key = path.resolve(), prefix if _has_own_names(text) else ""
        if key in self._open:
            return
        self._open.add(key)
        # The preprocessor must decide what is a repeat: the first time may be under a false #if.
        guard = self._guards.setdefault(key, f"INCLUDED_{len(self._guards)}")
        self._emit(str(path), f"#ifndef {guard}", f"#define {guard}")
        for section in _sections(str(path), text, prefix):
            self._lines += section.lines
            self._places += section.places
            if section.include:
                self._add(_find(section.include, path.parent, section.end), prefix)
            elif section.role:
                self._add_snippets(section.role, section.end)
        self._emit(str(path), "#endif")
        self._open.remove(key)

    def _add_snippets(self, role: str, place: str) -> None:
        snippets = [snippet for snippet in self._snippets if snippet.role == role]
        for snippet in snippets:
            self._add(snippet.path, snippet.prefix)
        calls = " ".join(f"DO({snippet.prefix}own_{role})" for snippet in snippets)
        self._emit(place, f"#define EACH_{role.upper()}(DO) {calls}")

    def _emit(self, place: str, *lines: str) -> None:
        self._lines += lines
        self._places += [place] * len(lines)


class _Section(NamedTuple):
    """Lines of code, each with its file:line, and the include or pragma that ends them."""

    lines: list[str]
    places: list[str]
    end: str = ""
    include: str = ""
    role: str = ""


@lru_cache(maxsize=1024)
def _sections(name: str, text: str, prefix: str) -> list[_Section]:
    """Kept, since most files are part of many programs."""
    sections: list[_Section] = []
    lines: list[str] = []
    places: list[str] = []
    for number, line in enumerate(text.splitlines(), start=1):
        place = f"{name}:{number}"
        if include := _INCLUDE.fullmatch(line):
            sections.append(_Section(lines, places, place, include=include[1]))
            lines, places = [], []
        elif pragma := _PRAGMA.fullmatch(line):
            sections.append(_Section(lines, places, place, role=pragma[1]))
            lines, places = [], []
        elif not _VERSION.fullmatch(line):
            # Strict drivers refuse anything but ASCII, even in a comment.
            code = line.partition("//")[0].encode("ascii", "replace").decode()
            lines.append(_OWN.sub(prefix, code) if prefix else code)
            places.append(place)
    return [*sections, _Section(lines, places)]


@lru_cache(maxsize=256)
def _has_own_names(text: str) -> bool:
    return bool(_OWN.search(text))


def _define(name: str, value: object) -> str:
    if not (name.isascii() and name.isidentifier()):
        raise BadValueError(f"{name!r} cannot be the name of a shader constant")
    if isinstance(value, int):
        # Only in hexadecimal may a literal use the sign bit, as a mask of 32 lights does.
        return f"#define {name} {hex(value) if value >= 2**31 else int(value)}"
    if isinstance(value, float):
        return f"#define {name} {float(value)!r}"
    raise BadTypeError(f"the shader constant {name} must be a number, not {value!r}")


@cache
def _read(path: Path) -> str:
    try:
        return path.read_text("utf-8-sig", errors="replace")
    except OSError as error:
        raise MissingFileError(f"cannot read the shader {path}: {error.strerror}") from None


def _find(name: str, beside: Path, place: str) -> Path:
    for folder in (beside, _PACKAGE):
        if (folder / name).is_file():
            return folder / name
    raise GraphicsError(f'{place}: there is no file "{name}" to include')
