"""Translucent surfaces."""
