"""glTF 2.0, as text and as GLB."""

from .gltf_reader import read

__all__ = ["read"]
