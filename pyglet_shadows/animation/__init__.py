"""Skins, morph targets and clips: what a model brings, and the poses that follow from it."""
