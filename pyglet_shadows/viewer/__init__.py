"""The command line and the model viewer. Importing any of it needs no OpenGL."""
