"""Fly a biplane over an airfield in haze. `game.py` holds all that concerns the renderer."""

from .game import FlightSim

__all__ = ["FlightSim"]
