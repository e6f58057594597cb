"""Programs to run and to copy from. `python -m demos` lists them."""
