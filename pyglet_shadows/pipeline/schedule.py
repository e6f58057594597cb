"""Orders passes by what they read and write, and drops those whose results nobody needs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from ..core.errors import BadTypeError, BadValueError
from .base import Pass

PICTURE = frozenset({"color", "depth"})
_ALWAYS_THERE = {"shading"}

Needs = dict[int, set[int]]  # for each pass, those that must run before it


class _Claim(NamedTuple):
    name: str
    reads: frozenset[str]
    writes: frozenset[str]


def schedule(passes: Sequence[Pass]) -> list[Pass]:
    """For each resource: those that make it, then those that change it, then its readers.

    A reader of the picture that writes something sees the picture as it is at its place in line.
    No reader waits for a change that needs its own result.
    """
    passes = sorted(passes, key=lambda step: step.order)
    return [passes[index] for index in _order(tuple(map(_claim_of, passes)))]


def _claim_of(step: Pass) -> _Claim:
    name = type(step).__name__
    for names in (step.reads, step.writes):
        is_sequence = isinstance(names, (tuple, list, set, frozenset))
        if not (is_sequence and all(isinstance(each, str) for each in names)):
            raise BadTypeError(f"{name}.reads and .writes must be tuples of names, not {names!r}")
    return _Claim(name, frozenset(step.reads), frozenset(step.writes))


@lru_cache(maxsize=32)
def _order(claims: tuple[_Claim, ...]) -> list[int]:
    needs, overwrites = _dependencies(claims)
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        cycle = " → ".join(claims[index].name for index in error.args[1])
        raise BadValueError(f"these passes each need the one before: {cycle}") from None

    shown = (i for i, claim in enumerate(claims) if not claim.writes or PICTURE & claim.writes)
    wanted = _with_needs(needs, shown)
    for reader, writer in overwrites:
        if reader in wanted and writer not in _with_needs(needs, [reader]):
            needs[writer].add(reader)
    return [index for index in _with_needs(needs, sorted(wanted)) if index in wanted]


def _with_needs(needs: Needs, roots: Iterable[int]) -> list[int]:
    """The roots, each after all that it needs."""
    entered: set[int] = set()
    ordered: list[int] = []

    def visit(index: int) -> None:
        if index not in entered:
            entered.add(index)
            for needed in sorted(needs[index]):
                visit(needed)
            ordered.append(index)

    for root in roots:
        visit(root)
    return ordered


def _dependencies(claims: Sequence[_Claim]) -> tuple[Needs, list[tuple[int, int]]]:
    """Also pairs of a reader and the writer that would spoil its input."""
    needs: Needs = {index: set() for index in range(len(claims))}
    names = {name for claim in claims for name in claim.reads | claim.writes}
    readings: list[tuple[str, int, list[int]]] = []
    for name in sorted(names, key=lambda name: (name in PICTURE, name)):
        readers = [index for index, claim in enumerate(claims) if name in claim.reads]
        writers = [index for index, claim in enumerate(claims) if name in claim.writes]
        makers = [index for index in writers if index not in readers]
        changers = [index for index in writers if index in readers]
        if readers and not makers and name not in _ALWAYS_THERE:
            who = ", ".join(claims[index].name for index in readers)
            raise BadValueError(f"no enabled pass writes {name!r}, which {who} reads")
        for earlier, later in pairwise(makers + changers):
            needs[later].add(earlier)
        for reader in (index for index in readers if index not in writers):
            needs[reader].update(makers[-1:])
            readings.append((name, reader, changers))

    overwrites = []
    for name, reader, changers in readings:
        is_in_line = name in PICTURE and bool(claims[reader].writes)
        for changer in changers:
            if (is_in_line and changer > reader) or reader in _with_needs(needs, [changer]):
                overwrites.append((reader, changer))
                break
            needs[reader].add(changer)
    return needs, overwrites
