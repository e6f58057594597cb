"""Shadows projected onto planes."""
