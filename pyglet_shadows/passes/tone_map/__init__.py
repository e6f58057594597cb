"""Tone mapping."""
