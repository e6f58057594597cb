"""Buffer views that are compressed with meshoptimizer."""

from __future__ import annotations

from typing import Any

from ...core.errors import BadValueError
from .. import optional
from ..model_file import ModelFile

EXTENSIONS = ("EXT_meshopt_compression", "KHR_meshopt_compression")


def extension_of(entry: dict[str, Any]) -> dict[str, Any] | None:
    """What a buffer or a buffer view says of its compression."""
    extensions = entry.get("extensions", {})
    return next((extensions[name] for name in EXTENSIONS if name in extensions), None)


def decompress(data: memoryview, extension: dict[str, Any], source: ModelFile) -> bytes:
    purpose = f"the meshopt compression in {source.name}"
    decoder = optional.require("meshopt", purpose, extra="meshopt")
    count, stride = extension["count"], extension["byteStride"]
    source.context.reserve_bytes(count * stride, "in buffers")
    try:
        mode, filter = extension["mode"], extension.get("filter")
        return decoder.decode_gltf_buffer(bytes(data), count, stride, mode, filter).tobytes()
    except (ValueError, RuntimeError) as error:
        raise BadValueError(f"its meshopt data is damaged: {error}") from None
