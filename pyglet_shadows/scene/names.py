"""Finding nodes by name."""

from __future__ import annotations

import difflib
from collections.abc import Hashable, Iterable
from itertools import islice

from ..core.errors import UnknownNodeError

_MOST_COMPARED = 20_000  # difflib takes a few microseconds a name


def unknown_node(
    name: Hashable, known: Iterable[Hashable], lack: str = "the scene has no node"
) -> UnknownNodeError:
    """The error for a name that the scene lacks, with the nearest that it has."""
    candidates = {str(other): other for other in islice(known, _MOST_COMPARED)}
    nearest = difflib.get_close_matches(str(name), candidates, n=1, cutoff=0.3)
    hint = f": did you mean {candidates[nearest[0]]!r}?" if nearest else ""
    return UnknownNodeError(f"{lack} {name!r}{hint}")
