"""The first frame of large scenes, and trimesh's own edits: python -m tests.benchmarks.scale"""

import resource
import time

import numpy as np
import trimesh

from tests.benchmarks.peers import Ours
from tests.benchmarks.scenes import Case, streets, sun
from tests.benchmarks.timing import in_own_process
from tests.support.shapes import pose, scene_of

SIZE = (1280, 720)


def terrain(triangles):
    """One mesh with no normals, which is the most work."""
    side = round((triangles / 2) ** 0.5) + 1
    x, z = np.meshgrid(*[np.linspace(-100, 100, side)] * 2)
    points = np.dstack([x, 4 * np.sin(x / 7) * np.cos(z / 9), z]).reshape(-1, 3)
    corner = np.arange(side**2).reshape(side, side)[:-1, :-1].reshape(-1, 1)
    faces = (corner + np.array([0, side, side + 1, 0, side + 1, 1])).reshape(-1, 3)
    land = trimesh.Trimesh(points, faces, process=False)
    return Case(scene_of(land=land), sun(20, 60), (0, 60, 160))


SCENES = {
    "10,000 nodes": lambda: streets(sun(35, 80), count=10_000),
    "10,000 meshes": lambda: streets(sun(35, 80), count=10_000, distinct=10_000),
    "100,000 nodes": lambda: streets(sun(35, 80), count=100_000),
    "1 million triangles": lambda: terrain(1e6),
    "10 million triangles": lambda: terrain(1e7),
}
MOVERS = {
    "Far from the eye": ["house17", "house4000", "house9000"],
    "Beside it, in all five maps": ["post0", "post1", "post2"],
}


def first_frame(scene):
    case = SCENES[scene]()
    started = time.perf_counter()
    Ours(case, SIZE, None).frame()
    return time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def cost_of_updates(names):
    """What `graph.update` on some nodes adds to bringing the scene up to date, and to the frame.

    Frames with and without the updates take turns, so that drift cancels.
    """
    case = SCENES["10,000 nodes"]()
    drawing, times = Ours(case, SIZE, None), []
    rest = {name: case.scene.graph[name][0] for name in names}
    for number in range(240):
        started = time.perf_counter()
        for name in names * (number % 2):
            case.scene.graph.update(name, matrix=pose(y=number / 1e3) @ rest[name])
        updating = 1000 * (time.perf_counter() - started)
        drawing.frame()
        syncing = drawing.graph.stats.pass_times["scene"]
        times.append((updating + syncing, 1000 * (time.perf_counter() - started)))
    return np.median(times[21::2], axis=0) - np.median(times[20::2], axis=0)


def cost_of_watching(scene):
    """What it takes in each frame to find that nothing has changed."""
    drawing, times = Ours(SCENES[scene](), SIZE, None), []
    for _ in range(60):
        drawing.frame()
        times.append(drawing.graph.stats.pass_times["scene"])
    return np.median(times)


def main():
    print("| Scene | First frame, s | Peak memory of the process, MB |\n|---|---:|---:|")
    for scene in SCENES:
        seconds, megabytes = in_own_process(first_frame, scene)
        print(f"| {scene} | {seconds:.1f} | {megabytes:,.0f} |", flush=True)
    print("\n| A still scene | Looking for edits, ms |\n|---|---:|")
    for scene in ("10,000 nodes", "10,000 meshes"):
        print(f"| {scene} | {in_own_process(cost_of_watching, scene):.1f} |", flush=True)
    print("\n| Three nodes of 10,000 | Finding and uploading, ms | With their shadows, ms |")
    print("|---|---:|---:|")
    for where, names in MOVERS.items():
        print("| {} | {:.1f} | {:.1f} |".format(where, *in_own_process(cost_of_updates, names)))


if __name__ == "__main__":
    main()
