"""What a trimesh geometry looks like."""

from .visuals import Appearance, appearance_of

__all__ = ["Appearance", "appearance_of"]
