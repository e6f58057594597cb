"""A user's own passes, and the code in the docs."""

import re
import runpy
from itertools import permutations
from pathlib import Path

import numpy as np
import pyglet
import pytest
from scipy import ndimage

import pyglet_shadows as ps
from pyglet_shadows.pipeline.schedule import schedule
from tests.support import rays, shapes

from .games import (
    EYE,
    SIZE,
    TARGET,
    Game,
    captured,
    difference,
    flat_program,
    look,
    play,
    yard_batch,
)

DOCS = Path(__file__).parents[2] / "docs"


def snippets(page):
    """By the name in their first line."""
    found = re.findall(r"```\w+\n((?:#|//) (.+?)\n.*?)```", (DOCS / page).read_text("utf-8"), re.S)
    return {name: text for text, name in found}


@pytest.fixture(scope="module")
def documented(tmp_path_factory):
    folder, names = tmp_path_factory.mktemp("passes"), {}
    for name, text in snippets("writing-a-pass.md").items():
        (folder / name).write_text(text)
    for path in folder.glob("*.py"):
        names |= runpy.run_path(str(path))
    return names


@pytest.fixture
def graph(graph_of):
    return graph_of(shapes.yard(), camera=ps.Camera(EYE, TARGET), background="#ffffff")


@pytest.mark.parametrize("samples", [1, 4])
def test_the_outline_pass(graph, documented, samples):
    graph.samples = samples
    plain = captured(graph)
    graph.add(documented["OutlinePass"]()).ink = 1, 0, 0
    picture = captured(graph)
    is_ink = (picture == (255, 0, 0)).all(axis=-1)
    sight = rays.look(graph.scene, graph.camera, SIZE)
    assert is_ink.sum() > 150 and not is_ink[ndimage.binary_erosion(sight.plain)].any()
    assert difference(picture[~is_ink], plain[~is_ink]) <= 1


def test_the_bloom_chain_in_either_order(graph, documented):
    graph.background, graph.lights[0].intensity = "#000000", 4
    plain, pictures = captured(graph), []
    for names in permutations(["BrightPass", "BloomPass"]):
        graph.passes = [ps.ShadowMapPass(512), *(documented[name]() for name in names)]
        pictures.append(captured(graph))
    assert difference(*pictures) == 0
    glows = (plain == 0).all(axis=-1) & (pictures[0] > 0).any(axis=-1)
    assert glows.sum() > 100 and ndimage.distance_transform_edt(plain[..., 0] == 0)[glows].max() < 5


def test_the_cloud_pass(graph, documented):
    graph.scene, graph.passes, graph.ambient = (
        shapes.sheet(40),
        [documented["CloudShadowPass"]()],
        0,
    )
    points = rays.on_plane(graph.camera, SIZE)[60:]
    wave, kept = np.sin(points[..., 0]) * np.sin(points[..., 2]), rays.kept_light(graph)[60:]
    assert (kept[wave > 0.21] > 0.99).all() and (kept[wave < -0.21] == 0).all()


@pytest.mark.parametrize(
    "name",
    [
        "three lines",
        "a function",
        "own matrices",
        "a matrix for each object",
        "split screen",
        "texture",
    ],
)
def test_the_snippets_on_embedding(window, name):
    program = flat_program(own_matrices=name == "own matrices")
    game = Game(window, yard_batch(program=program))
    given = {"window": window, "batch": game.batch, "program": program, "scene": shapes.yard()}
    names = {**vars(ps), "pyglet": pyglet, **given}
    if name != "texture":
        look(window)
    game.view, game.projection, game.draw_world = window.view, window.projection, game.batch.draw
    names |= {"game": game, "draw_world": game.batch.draw}
    exec(snippets("embedding.md")[name], names)
    if name in ("a function", "a matrix for each object"):
        draw = names["draw_world"] if name == "a function" else game.draw_world
        window.push_handlers(on_draw=lambda: window.clear() or draw())
    elif name in ("three lines", "own matrices"):
        window.push_handlers(game)
    elif name == "texture":
        window.push_handlers(on_draw=lambda: names["texture"].blit(0, 0, 0, *SIZE))
    grey = play(window)[..., 1]
    assert (grey > 200).mean() > 0.05 and ((grey > 90) & (grey < 140)).sum() > 20
    names["graph"].close()


def step(name, reads=(), writes=(), run=None):
    members = {"reads": reads, "writes": writes, "run": run or (lambda self, frame: None)}
    return type(name, (ps.Pass,), members)()


def order_of(*steps):
    eye = step("Eye", (), ("color", "depth"))
    return " ".join(type(each).__name__ for each in schedule([eye, *steps])[1:])


BRIGHT = step("Bright", ("color",), ("bright",))
BLUR = step("Blur", ("bright",), ("bright",))
BLOOM = step("Bloom", ("color", "bright"), ("color",))
TONE = step("Tone", ("color",), ("color",))


def test_a_chain_is_ordered_however_it_is_listed():
    assert {order_of(*listed) for listed in permutations([BRIGHT, BLUR, BLOOM])} == {
        "Bright Blur Bloom"
    }


def test_a_reader_sees_the_picture_at_its_place_in_line():
    assert order_of(BRIGHT, TONE, BLOOM) == "Bright Tone Bloom"
    assert order_of(TONE, BRIGHT, BLOOM) == "Tone Bright Bloom"
    assert order_of(step("Look", ("color",)), TONE) == "Tone Look"


def test_a_pass_that_nobody_needs_is_dropped():
    assert order_of(BRIGHT, BLUR, TONE) == "Tone"


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ([BLOOM], "no enabled pass writes 'bright', which Bloom reads"),
        ([step("A", ("b",), ("a",)), step("B", ("a",), ("b",))], "A → B → A|B → A → B"),
        ([step("Early", ("depth",), ("shading",))], "(?=.*Early)(?=.*EyePass)"),
        ([step("Typo", "color", ("color",))], "Typo.reads and .writes must be tuples"),
        ([step("Shy", run=lambda _, frame: frame.apply("x.frag"))], "not an image among"),
        ([step("Lost", (), ("color",), lambda _, frame: frame.apply("x.frag"))], "cannot read"),
    ],
)
def test_faults_are_named_and_leave_no_trace(graph, steps, words):
    before, passes = captured(graph), graph.passes
    graph.passes = [*passes, *steps]
    with pytest.raises(ps.ShadowsError, match=words):
        graph.draw()
    graph.passes = passes
    assert difference(captured(graph), before) == 0


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("fragment = nonsense;", r"mine\.frag:5\b"),
        ("fragment = ink;", "no value was given for ink"),
    ],
)
def test_a_shaders_fault_gives_file_and_line(graph, tmp_path, body, words):
    path = tmp_path / "mine.frag"
    path.write_text(
        '#include "pipeline/srgb.glsl"\nuniform vec4 ink;\nout vec4 fragment;\n'
        f"void main() {{\n{body}\n}}"
    )
    graph.add(step("Mine", (), ("color",), lambda _, frame: frame.apply(path)))
    with pytest.raises(ps.ShadowsError, match=words):
        graph.draw()
