"""What each effect adds to a frame: python -m tests.benchmarks.effects"""

import pyglet_shadows as ps
from tests.benchmarks.peers import Ours
from tests.benchmarks.scenes import CASES
from tests.benchmarks.timing import in_own_process, median_frame


def glass(graph, transparency="interpolated", layers=4, samples=1, **more):
    material = ps.Material("#80c0ff", opacity=0.2, transparency=transparency, **more)
    graph.node("cube").material = graph.node("ball").material = material
    graph.add(ps.TransparencyPass(layers))
    graph.samples = samples


def shade(graph, *passes, sky=False, shading="phong"):
    graph.environment, graph.shading = ps.Environment.sky() if sky else None, shading
    graph.passes += passes


EFFECTS = {
    "No shadows": lambda graph: graph.passes.clear(),
    "Shadow map (all rows below have it)": lambda graph: None,
    "4× MSAA": lambda graph: setattr(graph, "samples", 4),
    "`pcf5` filter": lambda graph: setattr(graph.passes[0], "filter", "pcf5"),
    "Soft sun, 2°": lambda graph: setattr(graph.lights[0], "angular_radius", 2),
    "Area light, 8 samples": lambda graph: setattr(
        graph, "lights", [ps.AreaLight((2, 6, 1), (0, -1, 0))]
    ),
    "Environment": lambda graph: shade(graph, sky=True),
    "Physical shading": lambda graph: shade(graph, shading="physical"),
    "Ambient occlusion": lambda graph: graph.add(ps.AmbientOcclusionPass()),
    "Tone mapping": lambda graph: graph.add(ps.ToneMapPass()),
    "Those four together": lambda graph: shade(
        graph, ps.AmbientOcclusionPass(), ps.ToneMapPass(), sky=True, shading="physical"
    ),
    "Fog": lambda graph: graph.add(ps.FogPass()),
    "Height fog": lambda graph: graph.add(ps.FogPass(height_falloff=0.3)),
    "Light shafts, 32 steps": lambda graph: graph.add(ps.FogPass(shafts=True)),
    "Two translucent objects, 4 layers": glass,
    "The same, `layers=0`": lambda graph: glass(graph, layers=0),
    "The same, 4 layers and 4× MSAA": lambda graph: glass(graph, samples=4),
    "Two refractive objects": lambda graph: glass(graph, "refractive"),
    "The same, with dispersion": lambda graph: glass(graph, "refractive", ior=(1.48, 1.5, 1.53)),
}


def clock(effect):
    drawing = Ours(CASES["sun"](), (1280, 720), None)
    EFFECTS[effect](drawing.graph)
    return median_frame(lambda _: drawing.frame())


def main():
    print("| Effect | Frame, ms |\n|---|---:|")
    for effect in EFFECTS:
        print(f"| {effect} | {in_own_process(clock, effect):.0f} |", flush=True)


if __name__ == "__main__":
    main()
