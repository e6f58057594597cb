"""Programs, textures, buffers and saved state: the one package that imports pyglet.gl."""
