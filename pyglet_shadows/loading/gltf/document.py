"""A glTF file's JSON and buffers, open for editing before trimesh reads them."""

from __future__ import annotations

import base64
import io
import json
import re
import struct
from typing import Any
from urllib.parse import unquote_to_bytes

import numpy as np
from numpy.typing import NDArray
from trimesh.exchange.gltf import load_gltf

from ...core.errors import BadValueError
from .. import text
from ..model_file import ModelFile

Json = dict[str, Any]

_FLOAT, _UNSIGNED_INT = 5126, 5125
_DTYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", _UNSIGNED_INT: "<u4", _FLOAT: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT2": 4, "MAT3": 9, "MAT4": 16}


class Document:
    """The JSON `tree`, and the data that it points into."""

    def __init__(self, source: ModelFile) -> None:
        self.source = source
        is_binary = source.data.startswith(b"glTF")
        content, self._chunk = _split_glb(source.data) if is_binary else (source.data, b"")
        try:
            self.tree: Json = json.loads(text.readable(text.decode(content)))
        except json.JSONDecodeError as error:
            raise BadValueError(f"it is cut off, or no glTF file: bad JSON, {error}") from None
        if not isinstance(self.tree, dict) or "asset" not in self.tree:
            raise BadValueError('it is JSON, but not glTF: "asset" is missing')
        _check_version(self.tree["asset"])
        self.extensions = dict.fromkeys(self.tree.get("extensionsUsed", []))
        self._tidy(self.tree)
        self._buffers: list[bytes] = []
        self.decompressed: dict[int, NDArray[Any]] = {}  # accessors that Draco has filled
        self._plain: dict[int, int] = {}

    def _tidy(self, tree: Json) -> None:
        """Make whole numbers ints, as JSON lets 0 be written 0.0, and note every extension."""
        stack: list[Any] = [tree]
        while stack:
            holder = stack.pop()
            for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
                if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
                    holder[key] = int(value)
                elif isinstance(value, (dict, list)) and key != "extras":
                    stack.append(value)
                    if key == "extensions":
                        self.extensions |= dict.fromkeys(value)

    def item(self, kind: str, index: Any) -> Json:
        """One entry of a top-level list. Python would take a negative index without a word."""
        entries = self.tree.get(kind, [])
        if not isinstance(index, int) or not 0 <= index < len(entries):
            raise BadValueError(f"it uses {kind}[{index!r}], but has {len(entries):,} {kind}")
        return entries[index]

    def read_buffers(self) -> None:
        views, accessors = self.tree.get("bufferViews", []), self.tree.get("accessors", [])
        context = self.source.context
        context.reserve_bytes(sum(max(view["byteLength"], 0) for view in views), "in buffer views")
        for accessor in accessors:
            size = np.dtype(_DTYPES[accessor["componentType"]]).itemsize * _WIDTHS[accessor["type"]]
            context.reserve_bytes(accessor["count"] * size, "in accessors")
        for buffer in self.tree.get("buffers", []):
            data = b"" if self._buffers else self._chunk  # only the first can be a GLB's own
            if "uri" in buffer:
                data = self.fetch(buffer["uri"], "buffer")
            context.reserve_bytes(len(data), "in buffers")
            self._buffers.append(data)
        for index in range(len(views)):
            self.view(index)

    def fetch(self, uri: str, what: str) -> bytes:
        if not uri.startswith("data:"):
            return self.source.read(uri, what)
        kind, _, payload = uri.partition(",")
        return base64.b64decode(payload) if kind.endswith("base64") else unquote_to_bytes(payload)

    def view(self, index: int) -> memoryview:
        view = self.item("bufferViews", index)
        buffer = self.item("buffers", view["buffer"])
        data = self._buffers[view["buffer"]]
        start = view.get("byteOffset", 0)
        end = start + view["byteLength"]
        if not 0 <= start <= end <= len(data):
            name = buffer.get("uri", "data:")
            label = "its buffer" if name.startswith("data:") else f"the buffer {name!r}"
            raise BadValueError(f"{label} is cut off: {end:,} bytes are used of {len(data):,}")
        return memoryview(data)[start:end]

    def values(self, index: int) -> NDArray[Any]:
        """An accessor's rows, with sparse values put in and normalised integers as floats."""
        accessor = self.item("accessors", index)
        shape = accessor["count"], _WIDTHS[accessor["type"]]
        dtype = np.dtype(_DTYPES[accessor["componentType"]])
        if index in self.decompressed:
            rows = self.decompressed[index].reshape(-1, shape[1])
        elif "bufferView" in accessor:
            rows = self._rows(accessor, shape, dtype)
        else:
            rows = np.zeros(shape, dtype)
        if sparse := accessor.get("sparse"):
            index_type = np.dtype(_DTYPES[sparse["indices"]["componentType"]])
            where = self._rows(sparse["indices"], (sparse["count"], 1), index_type).ravel()
            rows = rows.copy()
            rows[where] = self._rows(sparse["values"], (sparse["count"], shape[1]), dtype)
        if accessor.get("normalized") and rows.dtype.kind != "f":
            return np.maximum(rows / np.float32(np.iinfo(dtype).max), -1)
        return rows

    def _rows(self, place: Json, shape: tuple[int, int], dtype: np.dtype[Any]) -> NDArray[Any]:
        view = self.item("bufferViews", place["bufferView"])
        strides = view.get("byteStride") or shape[1] * dtype.itemsize, dtype.itemsize
        data = self.view(place["bufferView"])
        try:
            return np.ndarray(shape, dtype, data, place.get("byteOffset", 0), strides)
        except (TypeError, ValueError):
            message = f"an accessor reaches past the end of bufferViews[{place['bufferView']}]"
            raise BadValueError(message) from None

    def add(self, rows: NDArray[Any]) -> int:
        """Store rows as a new accessor, and return its index."""
        component = _FLOAT if rows.dtype.kind == "f" else _UNSIGNED_INT
        data = rows.astype(_DTYPES[component]).tobytes()
        views = self.tree.setdefault("bufferViews", [])
        views.append({"buffer": len(self._buffers), "byteLength": len(data)})
        self._buffers.append(data)
        self.tree.setdefault("buffers", []).append({})
        kind = "SCALAR" if rows.shape[1] == 1 else f"VEC{rows.shape[1]}"
        accessor = {"bufferView": len(views) - 1, "componentType": component, "type": kind}
        self.tree["accessors"].append(accessor | {"count": len(rows)})
        return len(self.tree["accessors"]) - 1

    def as_floats(self, index: int) -> int:
        """An accessor with the same values, stored in the one way that trimesh reads right."""
        accessor = self.item("accessors", index)
        is_stored = "bufferView" in accessor and "sparse" not in accessor
        if is_stored and accessor["componentType"] == _FLOAT and index not in self.decompressed:
            self.values(index)  # for a clear error if it does not fit
            return index
        if index not in self._plain:
            self._plain[index] = self.add(self.values(index).astype(np.float32))
        return self._plain[index]

    def load(self) -> dict[str, Any]:
        """trimesh's reading of the meshes and nodes as they now stand. It opens no file."""
        buffers = {str(number): data for number, data in enumerate(self._buffers)}
        tree = self.tree | {"buffers": [{"uri": name} for name in buffers]}
        tree.setdefault("accessors", [])
        tree.pop("images", None)
        for view in tree.get("bufferViews", []):
            if not view.get("byteStride"):  # some exporters write 0 for "tightly packed"
                view.pop("byteStride", None)
        return load_gltf(io.BytesIO(json.dumps(tree).encode()), buffers, skip_materials=True)


def _check_version(asset: Json) -> None:
    """A later minor version is readable, unless the file says that it is not."""
    version = str(asset.get("version", "2.0"))
    if version.partition(".")[0] != "2":
        raise BadValueError(f"it is glTF {version}, and only glTF 2 can be read")
    least = str(asset.get("minVersion", "2.0"))
    if [int(number) for number in re.findall(r"\d+", least)[:2]] > [2, 0]:
        raise BadValueError(f"it needs a reader of glTF {least}, and only glTF 2.0 can be read")


def _split_glb(data: bytes) -> tuple[bytes, bytes]:
    """A GLB's JSON and its binary chunk."""
    if len(data) < 20:
        raise BadValueError("it is cut off in its header")
    version, length = struct.unpack_from("<2I", data, 4)
    if version != 2:
        raise BadValueError(f"it is glTF {version}, and only glTF 2 can be read")
    if length > len(data):
        raise BadValueError(f"it is cut off: it has {len(data):,} of its {length:,} bytes")
    chunks: dict[bytes, bytes] = {}
    at = 12
    while at + 8 <= length:
        size, kind = struct.unpack_from("<I4s", data, at)
        chunks.setdefault(kind, data[at + 8 : at + 8 + size])
        at += 8 + size
    return chunks.get(b"JSON", b""), chunks.get(b"BIN\0", b"")
