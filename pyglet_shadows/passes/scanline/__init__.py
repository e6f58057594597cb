"""Scan-line shadows."""
