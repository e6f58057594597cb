"""Model files, read by trimesh, with what it drops or misreads put back.

Each format's module rewrites a file into the plain form that trimesh reads correctly, lets
trimesh read that, and mends the result. Nothing in trimesh is patched or registered.
"""

from .load import load_scene

__all__ = ["load_scene"]
