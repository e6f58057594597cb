"""The flight demo in a real window, flown by real key presses."""

import json
import subprocess
import sys
from pathlib import Path

from tests.support.display import virtual_display

from .autopilot import Readings, keys_for

# The demo as it is, but for a line of readings in answer to each line of input. It waits for
# that line, and a frame is 0.2 s, so the flight is the same however busy the machine is.
INSTRUMENTED = """
import json, sys
from demos.common import run
from demos.flight_sim import FlightSim
from tests.demos.autopilot import Readings

class Instrumented(FlightSim):
    def update(self, seconds):
        super().update(0.2)
        print(json.dumps(Readings.of(self.flight)), flush=True)
        sys.stdin.readline()

run(Instrumented, "flight_sim")
"""
X_NAMES = {"W": "w", "S": "s", "SPACE": "space"}


def test_take_off_turn_land_and_leave():
    command = [sys.executable, "-c", INSTRUMENTED, "--size=160x90", "--samples=1", "--frames=500"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    log, held = [], set()
    with (
        virtual_display() as env,
        subprocess.Popen(command, env=env, cwd=Path(__file__).parents[2], **pipes) as game,
    ):

        def xdotool(*words):
            subprocess.run(["xdotool", *words], env=env, check=True, timeout=20)

        for line in game.stdout:
            if not log:
                xdotool("search", "--name", "^Flight$", "windowfocus", "--sync")
                xdotool("key", "p")  # planar shadows are the faster
            log.append(now := Readings(*json.loads(line)))
            if now.phase == "crashed" or (now.phase == "landed" and now.speed < 22):
                xdotool("key", "Escape")
                break
            wanted = keys_for(now)
            for key in held ^ wanted:
                xdotool("keydown" if key in wanted else "keyup", X_NAMES.get(key, key.title()))
            held = wanted
            game.stdin.write("\n")
        rest, _ = game.communicate(timeout=60)

    assert list(dict.fromkeys(each.phase for each in log)) == ["ready", "airborne", "landed"]
    assert max(each.height for each in log) > 5
    assert log[-1].heading > 100
    assert len(rest.splitlines()) < 20, "Escape did not end it"
    assert game.returncode == 0
