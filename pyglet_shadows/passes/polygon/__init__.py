"""Shadows by polygon clipping."""
