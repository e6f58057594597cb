"""SHADER_SOURCE: the eye pass's own lighting code, as one text that shares no name with a game."""

from __future__ import annotations

import re
from pathlib import Path

from ...gpu.game_programs import LIBRARY_PREFIX
from ...gpu.glsl import Snippet, Source
from ..shadow_map import portable

PLAIN_FOGS, SHAFTS = ("first_", "second_"), "shafts_"  # the prefixes of the snippets

_LIBRARY, _FOG = (Path(__file__).with_name(name) for name in ("library.glsl", "any_fog.glsl"))
_DEFINED = re.compile(r"^(?:#define|struct) +(\w+)", re.MULTILINE)
# Whatever is declared outside a function starts in the first column.
_DECLARED = re.compile(r"^(?:(?:uniform|const|in|out|flat) +)*\w+ +(\w[^;{]*)", re.MULTILINE)


def _global_names(text: str) -> set[str]:
    names = set(_DEFINED.findall(text))
    for declarators in _DECLARED.findall(text):
        replaced = 1
        while replaced:
            declarators, replaced = re.subn(r"\([^()]*\)", "", declarators)
        names.update(re.findall(r"(?:^|,)\s*(\w+)", declarators))
    return names


def _text() -> str:
    fogs = *PLAIN_FOGS, SHAFTS
    defines = {
        **portable.DEFINES,
        **{prefix + "OWN_PER_VERTEX": False for prefix in fogs},
        **{prefix + "OWN_SHAFTS": prefix == SHAFTS for prefix in fogs},
    }
    snippets = *portable.SNIPPETS, *(Snippet(_FOG, prefix, "fog") for prefix in fogs)
    lines = Source(_LIBRARY, defines, snippets).text.splitlines()[1:]  # the game has the #version
    text = "".join(f"{line.rstrip()}\n" for line in lines if line.strip())
    private = {name for name in _global_names(text) if not name.startswith("ps_")}
    return "\n" + re.sub(r"\w+", lambda word: LIBRARY_PREFIX * (word[0] in private) + word[0], text)


SHADER_SOURCE = _text()
