"""The size of a node graph once every reference in it is expanded, found without expanding it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from ..core import limits
from ..core.errors import BadValueError
from .load_context import LoadContext


@dataclass
class DeclaredNode:
    """A node as a file declares it."""

    children: list[Any] = field(default_factory=list)
    triangles: int = 0
    nodes: int = 1
    name: str = ""  # for errors, where its key says nothing to a reader


def reserve_hierarchy(
    declared: dict[Any, DeclaredNode], root: Hashable, context: LoadContext
) -> None:
    """Refuse a graph that is unsound, or that takes the load past a limit."""
    triangles, nodes = measure_hierarchy(declared, root)
    context.reserve(drawn=triangles, nodes=nodes)


def measure_hierarchy(declared: dict[Any, DeclaredNode], root: Hashable) -> tuple[int, int]:
    """The triangles and nodes under `root`. A cycle or a dangling reference is refused."""
    totals: dict[Hashable, tuple[int, int, int]] = {}  # triangles, nodes, depth
    entered = set()
    stack = [root]
    while stack:
        key = stack[-1]
        node = declared[key]
        if key not in entered:
            entered.add(key)
            for child in node.children:
                if child not in declared:
                    raise BadValueError(f"node {child!r} is used but does not exist")
                if child in entered and child not in totals:
                    name = declared[child].name or child
                    raise BadValueError(f"the nodes form a cycle: {name!r} is its own ancestor")
            stack.extend(child for child in node.children if child not in totals)
            continue
        stack.pop()
        below = [totals[child] for child in node.children]
        triangles = node.triangles + sum(total[0] for total in below)
        nodes = node.nodes + sum(total[1] for total in below)
        depth = max((total[2] + 1 for total in below), default=0)
        limits.refuse_over(limits.GRAPH_DEPTH, depth, "levels of depth in the node graph")
        limits.refuse_over(limits.NODES, nodes, "nodes")
        totals[key] = triangles, nodes, depth
    return totals[root][:2]
