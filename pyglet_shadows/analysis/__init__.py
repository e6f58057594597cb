"""Shadows as data, with no OpenGL."""
