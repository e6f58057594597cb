"""Shadows and fog on a game's own batches."""
