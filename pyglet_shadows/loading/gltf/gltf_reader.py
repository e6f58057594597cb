"""A document is rewritten to the core that trimesh reads, and the rest added after."""

from __future__ import annotations

import trimesh

from ...animation.rig import RIG_NODE
from ...core.errors import BadValueError
from .. import parts
from ..model_file import ModelFile
from . import node_graph, primitives
from .document import Document
from .material_reader import MaterialReader
from .rigs import RigReader

_SUPPORTED = {
    "EXT_mesh_gpu_instancing",
    "EXT_texture_avif",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_texture_basisu",  # its fallback is drawn, and an image without one is named
    "KHR_texture_transform",
    *("KHR_xmp", "KHR_xmp_json_ld"),  # nothing to draw
}
# Even where one of these is required, the shapes are right without it.
_COSMETIC = ("KHR_materials_", "KHR_texture_", "EXT_texture_", "EXT_lights_")


def read(source: ModelFile) -> trimesh.Scene:
    document = Document(source)
    _note_ignored(document)
    node_graph.reserve(document)
    document.read_buffers()
    node_graph.simplify(document)
    materials = MaterialReader(document)
    originals = primitives.simplify(document)
    rig = RigReader(document, originals)
    loaded = document.load()
    for primitive, (name, part) in zip(originals, loaded["geometry"].items(), strict=True):
        loaded["geometry"][name] = primitives.complete(part, primitive, document, materials)
    materials.note_unused(originals)
    rig_nodes = rig.read(loaded)
    scene = parts.assemble(loaded, source.context)
    for name, rig_node in rig_nodes.items():
        scene.graph.transforms.node_data[name][RIG_NODE] = rig_node
    return scene


def _note_ignored(document: Document) -> None:
    tree, context = document.tree, document.source.context
    required = tree.get("extensionsRequired", [])
    for name in [*document.extensions, *required]:
        if name in _SUPPORTED:
            continue
        if name in required and not name.startswith(_COSMETIC):
            raise BadValueError(f"it requires the extension {name}: export it without")
        context.ignore(name)
