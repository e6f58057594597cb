"""The programs run with the required dependencies alone, whatever else is installed here."""

import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from demos.__main__ import DEMOS

OPTIONAL = ["scipy", "shapely", "networkx", "lxml", "rtree", "embreex", "collada", "DracoPy"]
WITHOUT_THEM = f"""
import runpy, sys
sys.modules.update(dict.fromkeys({OPTIONAL}))
runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
"""


@pytest.mark.parametrize("program", ["pyglet_shadows", *(f"demos.{name}" for name in DEMOS)])
def test_a_program_needs_no_extra(tmp_path, program):
    picture = tmp_path / "out.png"
    flags = ["--screenshot", str(picture), "--size", "160x90"]
    command = [sys.executable, "-c", WITHOUT_THEM, program, *flags]
    done = subprocess.run(command, cwd=Path(__file__).parent.parent, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    with Image.open(picture) as image:
        assert len(image.getcolors(160 * 90)) > 50
