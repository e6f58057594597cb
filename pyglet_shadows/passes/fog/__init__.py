"""Fog and light shafts."""
