"""What games do while they run, each against a control: python -m tests.benchmarks.workloads

A workload returns two pairs of a graph and its step, the second of which is the control.
"""

import statistics
import time
from collections import deque

import numpy as np
import pyglet

import pyglet_shadows as ps
from demos.village.villager import villager
from tests.benchmarks.peers import Ours
from tests.benchmarks.scenes import CASES, Case, streets, sun
from tests.benchmarks.timing import in_own_process
from tests.support.shapes import ball, box, pose, scene_of

TINY, SMALL = (64, 36), (640, 360)


def graph_of(case, size=TINY):
    return Ours(case, size, 64 if size == TINY else None).graph


def town(count=10_000, **more):
    return streets(sun(35, 80), count=count, **more)


def moving(graph, names):
    rest = np.array([graph.node(name).matrix for name in names])
    return graph, lambda number: graph.set_transforms(names, pose(y=number % 7 / 100) @ rest)


def walking(graph):
    eye = graph.camera.eye.copy()
    return graph, lambda number: setattr(graph.camera, "eye", np.add(eye, (number / 50, 0, 0)))


def spawning():
    graph, shot, flying = graph_of(town()), ball(0.1, 1), deque()

    def fire(number):
        flying.extend(graph.spawn(shot, matrix=pose(7 + x / 5, 1, 80)) for x in range(5))
        while len(flying) > 50:
            flying.popleft().remove()

    return (graph, fire), moving(graph_of(town()), [f"post{i}" for i in range(5)])


def static_meshes():
    graph = graph_of(town(distinct=10_000))
    graph.node(graph.scene.graph.base_frame).static = True
    return walking(graph), walking(graph_of(town()))


def deforming():
    cases = [Case(scene_of(ball=ball(1, 6)), sun(35, 80), (3, 3, 4)) for _ in range(2)]
    mesh = cases[0].scene.geometry["ball"]
    shapes = [mesh.vertices * (1 + 0.1 * np.sin(5 * mesh.vertices[:, 1:2] + i)) for i in range(7)]

    def ripple(number):
        mesh.vertices = shapes[number % 7].copy()

    return (graph_of(cases[0]), ripple), moving(graph_of(cases[1]), ["ball"])


def lamps():
    crossings = [(x, 3, z) for x in range(-171, 180, 18) for z in range(-171, 180, 18)]
    crossings.sort(key=lambda at: np.hypot(at[0] - 8, at[2] - 80))
    graphs = [graph_of(town(400), SMALL) for _ in range(2)]
    for graph, count in zip(graphs, (300, 4), strict=True):
        graph.lights = [ps.PointLight(at, range=14) for at in crossings[:count]]
    return tuple(map(walking, graphs))


def characters():
    model, places = villager(), [pose(i % 20 - 10, 0, i // 20 * 2 - 10) for i in range(200)]
    cases = [Case(scene_of(ground=box(40, 0.1, 40)), sun(35, 80), (0, 9, 26)) for _ in range(2)]
    graph, rigid = map(graph_of, cases)
    for number, place in enumerate(places):
        graph.spawn(model, matrix=place).play(number % 3).time = number / 300
    statue = model.geometry[next(iter(model.geometry))]
    statue = type(statue)(statue.vertices, statue.faces, process=False)
    statues = [rigid.spawn(statue, matrix=place).name for place in places]
    return (graph, lambda number: graph.advance(1 / 60)), moving(rigid, statues)


def occlusion():
    graphs = [graph_of(CASES["sun"](), (1280, 720)) for _ in range(2)]
    graphs[0].add(ps.AmbientOcclusionPass())
    return tuple(map(walking, graphs))


def batch():
    from tests.embedding.games import batch_of  # which opens GL, so not before a window is chosen

    native, graph = (graph_of(CASES["sun"](), SMALL) for _ in range(2))
    graph.add_batch(batch_of(graph.scene))
    graph.scene = None
    return walking(graph), moving(native, list(native.scene.graph.nodes_geometry))


WORKLOADS = {
    "Five nodes come and five go, among 10,000 | Five nodes move": spawning,
    "10,000 meshes, marked `static` | 10,000 nodes of 6 meshes": static_meshes,
    "New vertices for 81,920 triangles | The same mesh moves": deforming,
    "300 lamps with a range and shadows | The nearest four": lamps,
    "200 animated characters | 200 moving statues with no rig": characters,
    "Ambient occlusion on four objects | The same with shadows alone": occlusion,
    "Four objects in a game's batch | The same as a scene, all moving": batch,
}


def clock(name):
    """The two take turns, so that both meet the same noise."""
    pyglet.options.headless, pyglet.options.debug_gl = True, False
    pairs, times = WORKLOADS[name](), ([], [])
    for turn in range(8):
        for (graph, step), kept in zip(pairs, times, strict=True):
            graph.window.switch_to()
            for number in range(4 * turn, 4 * turn + 4):
                started = time.process_time()
                step(number)
                graph.draw()
                pyglet.gl.glFinish()
                if turn and number % 4:
                    kept.append(1000 * (time.process_time() - started))
    return tuple(map(statistics.median, times))


def main():
    print("| Workload | Control | Processor time, ms | Times the control |\n|---|---|---:|---:|")
    for name in WORKLOADS:
        ours, control = in_own_process(clock, name)
        print(f"| {name} | {ours:.0f} | {ours / control:.2f} |", flush=True)


if __name__ == "__main__":
    main()
