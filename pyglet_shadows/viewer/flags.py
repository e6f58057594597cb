"""The command line's flags."""

from __future__ import annotations

import argparse
import math
import re
from pathlib import Path
from typing import NoReturn

from ..core.errors import BadValueError
from ..core.version import __version__
from .bindings import HELP
from .console import PROGRAM, print_problem
from .menus import FOG_MODES, METHODS, SHADINGS, VIEWS
from .pictures import check_destination
from .presentation import UP_AXES

_LONGEST_SIDE = 8192

_DESCRIPTION = """\
Show a 3D model on a ground, with shadows. Where there is no display,
write a picture to the current folder instead."""

_EPILOG = f"""\
examples:
  python -m pyglet_shadows
  python -m pyglet_shadows part.stl --up z
  python -m pyglet_shadows town.glb --fog exp2 --screenshot town.png

in the window:
{re.sub("(?m)^", "  ", HELP)}"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        print_problem(message)  # without the lines of usage
        self.exit(2)


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        PROGRAM,
        usage="python -m pyglet_shadows [MODEL] [--screenshot OUT.png] [--size WxH] [options]",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add(
        "model",
        nargs="?",
        metavar="MODEL",
        help="a glTF, GLB, OBJ, PLY, STL, OFF, XYZ, DAE or 3MF file, or an archive that holds one "
        "(default: a built-in scene)",
    )
    add(
        "--screenshot",
        type=_destination,
        metavar="OUT.png",
        help="write a picture and exit; needs no display",
    )
    add(
        "--size",
        type=_size,
        default=(1280, 720),
        metavar="WxH",
        help="of the window or picture, in pixels (default: 1280x720)",
    )
    add(
        "--up",
        type=str.lower,
        choices=UP_AXES,
        default="y",
        help="the model's upward axis; CAD files often have z (default: y)",
    )
    for flag, metavar, choices, purpose in (
        ("--shadows", "METHOD", list(METHODS), "how shadows are computed"),
        ("--fog", "MODE", FOG_MODES, "the fog's equation"),
        ("--view", "VIEW", VIEWS, "a picture that explains the shadow map"),
    ):
        listed = ", ".join([f"{choices[0]} (default)", *choices[1:]])
        add(flag, choices=choices, default=choices[0], metavar=metavar, help=f"{purpose}: {listed}")
    add(
        "--shading",
        choices=SHADINGS,
        metavar="SHADING",
        help="phong or physical (default: physical for a glTF file, else phong)",
    )
    add(
        "--environment",
        metavar="IMAGE",
        help="light from all round: none, sky, or an equirectangular .hdr or picture "
        "(default: sky with physical shading, else none)",
    )
    add("--occlusion", action="store_true", help="add ambient occlusion")
    add("--clip", metavar="CLIP", help="the clip to play, by name or index from 0 (default: 0)")
    add("--time", type=_seconds, metavar="SECONDS", help="pause at this moment of the clip")
    add(
        "--allow-outside",
        action="store_true",
        help="let the model read textures and buffers outside its own folder",
    )
    add(
        "--doctor",
        action="store_true",
        help="try each feature on this machine's OpenGL, and print a report",
    )
    add("--version", action="version", version=f"{PROGRAM} {__version__}")
    return parser


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,9})[xX×](\d{1,9})", text)
    if not match:
        raise argparse.ArgumentTypeError(f"{text!r} should look like 1280x720")
    width, height = map(int, match.groups())
    if min(width, height) < 1 or max(width, height) > _LONGEST_SIDE:
        raise argparse.ArgumentTypeError(f"each side of {text} must be 1 to {_LONGEST_SIDE} pixels")
    return width, height


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not math.isfinite(seconds):
        raise argparse.ArgumentTypeError(f"{text!r} should be a number of seconds, such as 1.5")
    return seconds


def _destination(text: str) -> Path:
    try:
        return check_destination(text)
    except BadValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
