"""The opaque scene, as the eye sees it."""
