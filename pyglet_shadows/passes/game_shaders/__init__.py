"""Our lights, shadows and fog in a game's own shaders."""
