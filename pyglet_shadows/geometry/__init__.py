"""Pure geometry on NumPy arrays: no GL, no scene graph."""
