"""Stencil shadow volumes."""
