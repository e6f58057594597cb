"""The game's side: its window, its event loop and its own drawing."""
