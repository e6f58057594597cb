"""Blob shadows."""
