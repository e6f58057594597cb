"""Skins, morph targets and channels can be done without: a damaged one is named and left out."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.errors import BadValueError
from .document import Document


class DamageError(Exception):
    """Says what is wrong with the part that is being read."""


@contextmanager
def tolerating(faults: list[str], part: str) -> Iterator[None]:
    """Leave the block at the first sign of damage, and add a sentence on it to `faults`."""
    try:
        yield
    except DamageError as error:
        faults.append(f"{part} is left out: {error}")
    except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
        if isinstance(error, BadValueError):  # a limit, which ends the load
            raise
        faults.append(f"{part} is left out: it is malformed ({type(error).__name__}: {error})")


def entry(entries: list[Any], index: Any, what: str) -> Any:
    if type(index) is not int or not 0 <= index < len(entries):
        raise DamageError(f"it uses {what} {index!r}, and there are {len(entries):,}")
    return entries[index]


def finite_rows(
    document: Document, index: Any, what: str, width: int, count: int | None = None
) -> NDArray[np.float64]:
    """An accessor's rows, which must have the given shape."""
    try:
        rows = document.values(index)
    except BadValueError as error:
        raise DamageError(f"for its {what}, {error}") from None
    # Many parts may name one accessor, and each keeps a copy.
    document.source.context.reserve_bytes(8 * rows.size, "in skins, morph targets and clips")
    if rows.shape[1] != width:
        raise DamageError(f"its {what} have {rows.shape[1]} components instead of {width}")
    if count is not None and len(rows) != count:
        raise DamageError(f"it has {len(rows):,} {what} instead of {count:,}")
    if not np.isfinite(rows).all():
        raise DamageError(f"its {what} hold NaN or infinity")
    return rows.astype(np.float64)


def label(kind: str, entries: list[Any], index: int) -> str:
    """Such as "the skin 'Armature'", or "skin 2" for one without a name."""
    name = entries[index].get("name") if isinstance(entries[index], dict) else None
    return f"the {kind} {name!r}" if name else f"{kind} {index}"
