"""A trimesh scene as arrays, kept in step with the edits that its owner makes."""
