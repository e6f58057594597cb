"""Shadows, fog and transparency for pyglet games."""
