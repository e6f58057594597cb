"""A virtual X display, for what only a real window shows."""

import os
import shutil
import subprocess
from contextlib import contextmanager


@contextmanager
def virtual_display():
    """Yields the environment in which a program, or xdotool, uses a new display."""
    for program in ("Xvfb", "xdotool"):
        assert shutil.which(program), f"{program} is missing: install the packages xvfb and xdotool"
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x900x24", "-nolisten", "tcp"]
    command.append("-noreset")  # or it restarts as a screenshot ends, and turns a program away
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            number = server.stdout.readline().decode().strip()
            assert number, "Xvfb did not start"
            yield {**os.environ, "DISPLAY": f":{number}"}
        finally:
            server.terminate()
