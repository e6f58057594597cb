"""Frame times beside Panda3D's: python -m tests.benchmarks.speed [SCENE ...]"""

import os
import sys
from contextlib import nullcontext

import numpy as np

from tests.benchmarks.peers import Ours, Panda3D
from tests.benchmarks.scenes import CASES, Case, streets, sun
from tests.benchmarks.timing import in_own_process, median_frame
from tests.support.display import virtual_display
from tests.support.shapes import ball, box, pose, scene_of


def dense():
    sphere, places = ball(0.8, 5), np.linspace(-4, 4, 5)
    balls = {f"ball{x}{z}": (sphere, pose(x, 0.8, z)) for x in places for z in places}
    return Case(scene_of(ground=(box(14, 1, 14), pose(y=-1)), **balls), sun(40, 60), (5, 7, 11))


SCENES = {
    "4 objects": CASES["sun"],
    "bulb in a room": CASES["cube seams"],
    "500,000 triangles": dense,
    "1,000 nodes": lambda: streets(sun(35, 80), count=1000),
    "1,000 meshes": lambda: streets(sun(35, 80), count=1000, distinct=1000),
    "10,000 nodes": lambda: streets(sun(35, 80), count=10_000),
}
MODES = {  # the window's size, the map's, and which nodes move
    "camera": ((1280, 720), None, slice(0)),
    "one": ((1280, 720), None, slice(-1, None)),
    "all": ((1280, 720), None, slice(1, None)),
    "submit": ((64, 36), 64, slice(1, None)),
}


def clock(renderer, scene, mode):
    case, (size, map_size, moving) = SCENES[scene](), MODES[mode]
    names = list(case.scene.graph.nodes_geometry)[moving]
    rest = np.array([case.scene.graph[name][0] for name in names]).reshape(-1, 4, 4)
    poses = [pose(y=lift) @ rest for lift in (0.02, 0.05, 0.08)]
    drawing = renderer(case, size, map_size)

    def frame(number):
        step = np.array([0.4 * np.sin(0.1 * number), 0, 0])
        drawing.look(case.eye + step, case.target + 2 * step)
        if names:
            drawing.move(names, poses[number % 3])
        drawing.frame()

    return median_frame(frame)


def main():
    print("Milliseconds a frame: ours / Panda3D's\n")
    print(f"| Scene | {' | '.join(MODES)} |\n|---|{'---:|' * len(MODES)}")
    with nullcontext(os.environ) if "DISPLAY" in os.environ else virtual_display() as environment:
        os.environ["DISPLAY"] = environment["DISPLAY"]  # Panda3D has no headless mode
        for scene in sys.argv[1:] or SCENES:
            cells = []
            for mode in MODES:
                ours, peer = (in_own_process(clock, each, scene, mode) for each in (Ours, Panda3D))
                cells.append(f"{ours:.1f} / {peer:.0f} ({peer / ours:.1f}×)")
            print(f"| {scene} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
