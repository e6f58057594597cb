"""glTF's node graph: its size and soundness, and GPU instances as ordinary nodes."""

from __future__ import annotations

from collections import Counter
from typing import Any

from ...core.errors import BadValueError
from .. import audit
from ..graph_size import DeclaredNode, measure_hierarchy, reserve_hierarchy
from .document import Document, Json
from .primitives import count_triangles

_INSTANCING = "EXT_mesh_gpu_instancing"


def reserve(document: Document) -> None:
    """Refuse a graph that is no tree or is past a limit, going by the JSON alone."""
    _ensure_scene(document.tree)
    meshes = document.tree.get("meshes", [])
    triangles = [sum(count_triangles(p, document) for p in mesh["primitives"]) for mesh in meshes]
    document.source.context.reserve(triangles=sum(triangles), drawn=0)
    nodes = document.tree.get("nodes", [])
    shown = _settle_roots(document)
    roots = document.item("scenes", document.tree["scene"])["nodes"]
    declared: dict[Any, DeclaredNode] = {None: DeclaredNode(roots, nodes=0)}
    for index in shown:
        node = nodes[index]
        entry = declared[index] = DeclaredNode(node.get("children", []))
        if "mesh" in node:
            primitives = len(document.item("meshes", node["mesh"])["primitives"])
            counts = [document.item("accessors", i)["count"] for i in _instancing(node).values()]
            copies = max(counts, default=1)
            entry.triangles = copies * triangles[node["mesh"]]
            entry.nodes += len(counts[:1]) * copies + (primitives > 1) * primitives * copies
    reserve_hierarchy(declared, None, document.source.context)
    parents = Counter(child for entry in declared.values() for child in entry.children)
    for index, count in parents.items():
        if count > 1:
            raise BadValueError(f"node {index} has {count} parents, and glTF allows one")
    used = {nodes[index].get("mesh") for index in shown}
    unused = [mesh.get("name") or str(i) for i, mesh in enumerate(meshes) if i not in used]
    audit.unused_meshes(unused, document.source.context)


def _settle_roots(document: Document) -> list[int]:
    """Leave the scene with roots that have no parent. Returns all the nodes that it shows.

    Some exporters list every node in the scene, and others a node whose parent is in none.
    """
    nodes = document.tree.get("nodes", [])
    scene = document.item("scenes", document.tree["scene"])
    listed = dict.fromkeys(scene.get("nodes", []))
    shown: set[int] = set()
    children: set[int] = set()
    stack = list(listed)
    while stack:
        index = stack.pop()
        if index not in range(len(nodes)):
            raise BadValueError(f"node {index!r} is used but does not exist")
        if index not in shown:
            shown.add(index)
            stack += nodes[index].get("children", [])
            children.update(nodes[index].get("children", []))
    scene["nodes"] = [index for index in listed if index not in children]
    for index, node in enumerate(nodes):
        if "children" in node:
            kept = dict.fromkeys(node["children"])
            node["children"] = [child for child in kept if index in shown or child not in shown]
    # The nodes of a cycle all have parents, so it is looked for from the nodes as listed.
    measure_hierarchy(
        {None: DeclaredNode(list(listed), nodes=0)}
        | {index: DeclaredNode(nodes[index].get("children", []), nodes=0) for index in shown},
        None,
    )
    return sorted(shown)


def _ensure_scene(tree: Json) -> None:
    """A file may be a mere library of nodes or of meshes. Then all of it is shown."""
    if not tree.get("scenes"):
        if not tree.get("nodes"):
            tree["nodes"] = [{"mesh": index} for index in range(len(tree.get("meshes", [])))]
        children = {child for node in tree["nodes"] for child in node.get("children", [])}
        roots = [index for index in range(len(tree["nodes"])) if index not in children]
        tree["scenes"] = [{"nodes": roots or list(range(len(tree["nodes"])))}]
    tree.setdefault("scene", 0)


def _instancing(node: Json) -> dict[str, int]:
    return node.get("extensions", {}).get(_INSTANCING, {}).get("attributes", {})


def simplify(document: Document) -> None:
    nodes = document.tree.get("nodes", [])
    for index, node in enumerate(nodes.copy()):
        if not node.get("name"):
            node["name"] = str(index)
        if node.keys() & {"mesh", "children", "extensions"}:
            node.pop("camera", None)  # trimesh would drop the rest of a camera's node
        if "mesh" in node and _instancing(node):
            instances = _instances(node, document)
            numbers = range(len(nodes), len(nodes) + len(instances))
            node["children"] = [*node.get("children", []), *numbers]
            nodes += instances
            del node["mesh"], node["extensions"][_INSTANCING]


def _instances(node: Json, document: Document) -> list[Json]:
    attributes = _instancing(node)
    counts = {document.item("accessors", index)["count"] for index in attributes.values()}
    if len(counts) > 1:
        raise BadValueError(f"the instance attributes of node {node['name']!r} differ in length")
    instances = [{"name": f"{node['name']}_{n}", "mesh": node["mesh"]} for n in range(counts.pop())]
    for name, index in attributes.items():
        if name in ("TRANSLATION", "ROTATION", "SCALE"):
            for instance, value in zip(instances, document.values(index).tolist(), strict=True):
                instance[name.lower()] = value
        else:
            document.source.context.ignore(f"the instance attribute {name}")
    return instances
