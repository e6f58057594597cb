"""`python -m pyglet_shadows`: the model viewer."""

import sys

from .viewer.cli import main

if __name__ == "__main__":
    sys.exit(main())
