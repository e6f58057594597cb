"""`python -m pyglet_shadows --doctor`: whether this machine draws each feature as it should."""
