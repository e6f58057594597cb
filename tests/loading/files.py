"""Small model files for the tests to write, and ways to look at what was loaded."""

import base64
import io
import json
import struct
import zipfile

import numpy as np
from PIL import Image

from pyglet_shadows.scene.appearance import appearance_of

TRIANGLE = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]
SQUARE = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
OBJ_TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n"
RED = (255, 0, 0)

_COMPONENTS = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}


def png(color=RED, size=(4, 4)):
    buffer = io.BytesIO()
    Image.new("RGBA" if len(color) == 4 else "RGB", size, color).save(buffer, "png")
    return buffer.getvalue()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def only(scene):
    (geometry,) = scene.geometry.values()
    return geometry


def material_of(scene):
    return appearance_of(only(scene)).material


def triangles_of(scene):
    """Every drawn triangle in world space, in an order that does not depend on the file's."""
    return sorted(scene.triangles.round(6).tolist())


class Gltf:
    """A glTF file with one node, whose mesh is one triangle unless it is changed."""

    def __init__(self, positions=TRIANGLE, **primitive):
        self.data = b""
        self.node = {"mesh": 0, "name": "part"}
        self.primitive = {"attributes": {}, **primitive}
        self.tree = {
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0]}],
            "nodes": [self.node],
            "meshes": [{"primitives": [self.primitive]}],
        }
        self.attribute("POSITION", positions)

    def append(self, kind, entry):
        self.tree.setdefault(kind, []).append(entry)
        return len(self.tree[kind]) - 1

    def view(self, data, **fields):
        view = {"buffer": 0, "byteOffset": len(self.data), "byteLength": len(data), **fields}
        self.data += data + bytes(-len(data) % 4)
        return self.append("bufferViews", view)

    def accessor(self, rows, dtype="f4", **fields):
        rows = np.array(rows, dtype)
        accessor = {
            "bufferView": self.view(rows.tobytes()),
            "componentType": _COMPONENTS[dtype],
            "count": len(rows),
            "type": "SCALAR" if rows.ndim == 1 else f"VEC{rows.shape[1]}",
        }
        return self.append("accessors", accessor | fields)

    def attribute(self, name, rows, dtype="f4", **fields):
        self.primitive["attributes"][name] = self.accessor(rows, dtype, **fields)

    def texture(self, image, **sampler):
        """A reference to a new texture, whose image is PNG bytes or a URI."""
        if "TEXCOORD_0" not in self.primitive["attributes"]:
            self.attribute("TEXCOORD_0", [[0, 0], [1, 0], [0, 1]])
        entry = {"uri": image} if isinstance(image, str) else {"bufferView": self.view(image)}
        texture = {"source": self.append("images", entry)}
        texture["sampler"] = self.append("samplers", sampler)
        return {"index": self.append("textures", texture)}

    def material(self, pbr=(), extensions=(), **fields):
        named = {f"KHR_materials_{name}": value for name, value in dict(extensions).items()}
        entry = {"pbrMetallicRoughness": dict(pbr), "extensions": named, **fields}
        self.primitive["material"] = self.append("materials", entry)

    def text(self, uri=None):
        uri = uri or "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        return json.dumps(self.tree | {"buffers": [{"uri": uri, "byteLength": len(self.data)}]})

    def binary(self):
        content = json.dumps(self.tree | {"buffers": [{"byteLength": len(self.data)}]}).encode()
        content += b" " * (-len(content) % 4)
        chunks = struct.pack("<I4s", len(content), b"JSON") + content
        chunks += struct.pack("<I4s", len(self.data), b"BIN\0") + self.data
        return struct.pack("<4s2I", b"glTF", 2, 12 + len(chunks)) + chunks
