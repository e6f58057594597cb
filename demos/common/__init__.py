"""What the demos share: keys, the panel that shows them, the command line, and some shapes.

Nothing here imports `pyglet.window` or `pyglet.gl` before `open_window` has chosen between a
display and none. That is why keys go by their names in `pyglet.window.key`, as strings.
"""

from .command import run
from .controls import Action, Axis, Choice, Dial
from .demo import Demo

__all__ = ["Action", "Axis", "Choice", "Demo", "Dial", "run"]
