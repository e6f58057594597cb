"""The mouse and the keys, as the window and --help list them."""

_BINDINGS = {
    "drag, arrows": "orbit",
    "right drag": "pan (or Shift + drag)",
    "wheel, + -": "zoom",
    "Ctrl + drag": "move the sun (or middle drag)",
    "M": "shadow method (Shift goes back)",
    "F": "fog",
    "P": "physical or Phong shading",
    "E": "environment",
    "O": "ambient occlusion",
    "V": "explaining view",
    "N": "next clip",
    "Space": "pause",
    "L": "the file's lights, or the sun",
    "G": "ground",
    "U": "up axis",
    "R": "reset the camera and the sun",
    "I": "stats",
    "S": "screenshot",
    "H": "this help",
    "Esc, Q": "quit",
    "drop a file": "open it",
}

HELP = "\n".join(f"{gesture:14}{action}" for gesture, action in _BINDINGS.items())
