"""Walk through a village from afternoon into night. Start reading at `game.py`."""

from .game import Village

__all__ = ["Village"]
