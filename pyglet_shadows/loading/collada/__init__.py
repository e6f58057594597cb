"""COLLADA 1.4 and 1.5: the meshes of a visual scene, with their common-profile materials."""

from .visual_scene import read

__all__ = ["read"]
