"""Model files into trimesh scenes.

A format that trimesh reads well is rewritten into its plain form, read by trimesh, and mended.
OBJ, COLLADA, 3MF and XYZ are read here. Nothing in trimesh is patched or registered.
"""

from .load import load_scene

__all__ = ["load_scene"]
