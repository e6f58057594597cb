"""Orders passes by what they read and write, and drops those whose results nobody needs."""

from __future__ import annotations

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from ..errors import BadTypeError, BadValueError
from .base import Pass

PICTURE = frozenset({"color", "depth"})
_ALWAYS_THERE = {"shading"}


def schedule(passes: Sequence[Pass]) -> list[Pass]:
    """For each resource: those that make it, then those that change it, then its readers."""
    passes = sorted(passes, key=lambda step: step.order)
    needs = _dependencies(passes)
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        cycle = " → ".join(type(passes[index]).__name__ for index in error.args[1])
        raise BadValueError(f"these passes each need the one before: {cycle}") from None

    ordered: dict[int, Pass] = {}

    def visit(index: int) -> None:
        if index not in ordered:
            for needed in sorted(needs[index]):
                visit(needed)
            ordered[index] = passes[index]

    for index, step in enumerate(passes):
        if not step.writes or PICTURE.intersection(step.writes):
            visit(index)
    return list(ordered.values())


def _dependencies(passes: Sequence[Pass]) -> dict[int, set[int]]:
    for step in passes:
        if isinstance(step.reads, str) or isinstance(step.writes, str):
            raise BadTypeError(f"{type(step).__name__}.reads and .writes must be tuples of names")
    needs: dict[int, set[int]] = {index: set() for index in range(len(passes))}
    for name in {name for step in passes for name in (*step.reads, *step.writes)}:
        readers = [index for index, step in enumerate(passes) if name in step.reads]
        writers = [index for index, step in enumerate(passes) if name in step.writes]
        makers = [index for index in writers if index not in readers]
        if readers and not makers and name not in _ALWAYS_THERE:
            who = ", ".join(type(passes[index]).__name__ for index in readers)
            raise BadValueError(f"no enabled pass writes {name!r}, which {who} reads")
        chain = makers + [index for index in writers if index in readers]
        for earlier, later in zip(chain, chain[1:], strict=False):
            needs[later].add(earlier)
        for index in readers:
            if index in writers or not chain:
                continue
            # One that goes on to change the picture sees it as it is at that point.
            before = [i for i in chain if i in makers or i < index]
            is_in_line = name in PICTURE and PICTURE.intersection(passes[index].writes)
            needs[index].add((before if is_in_line else chain)[-1])
    return needs
