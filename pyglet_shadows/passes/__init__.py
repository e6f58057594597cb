"""The passes: a module or a package each, with its GLSL beside it."""
