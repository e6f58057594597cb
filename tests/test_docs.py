"""The manual's snippets run, and its links lead somewhere."""

import re
from pathlib import Path

import numpy as np
import pyglet
import pytest

import pyglet_shadows as ps
from tests.animation import rigs
from tests.embedding import games
from tests.support.shapes import pose, yard

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
ON_A_GRAPH = [
    "lights-and-materials",
    "many-lamps",
    "changing-worlds",
    "shading",
    "shadows",
    "fog",
    "transparency",
]


def snippets(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "code",
    [
        pytest.param(code, id=f"{name}-{number}")
        for name in ON_A_GRAPH
        for number, code in enumerate(snippets(ROOT / f"docs/{name}.md"))
    ],
)
def test_a_snippet_does_something(make_graph, code):
    graph = make_graph(yard(), size=(160, 120))
    graph.node("pole").material = ps.Material(opacity=0.5, transparency="refractive")
    before = graph.capture()
    exec(code, {"graph": graph, "ps": ps, "np": np})
    assert "assert" in code or not np.array_equal(graph.capture(), before)


@pytest.fixture
def models(tmp_path, monkeypatch):
    """A working folder that holds the files which snippets name."""
    scene = yard()
    scene.graph.update("roof", matrix=pose(y=3), geometry="cube")
    (tmp_path / "models").mkdir()
    for name in ("town.glb", "house.glb", "models/car.obj", "scan.ply"):
        scene.export(tmp_path / name)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("code", snippets(ROOT / "README.md"), ids=["batch", "model"])
def test_the_readmes_programs_draw(models, monkeypatch, code):
    window = games.new_window()
    games.look(window)
    monkeypatch.setattr(pyglet.window, "Window", lambda: window)
    monkeypatch.setattr(pyglet.app, "run", lambda: None)
    names = {"window": window, "batch": games.yard_batch()}
    try:
        exec(code, names)
        window.dispatch_event("on_draw")
        assert names["graph"].stats.maps_redrawn > 0
        assert len(np.unique(games.shown(window))) > 2
    finally:
        window.close()


def test_the_tutorial_ends_with_a_character_under_a_lamp(tmp_path, monkeypatch):
    (tmp_path / "hero.glb").write_bytes(rigs.arm().binary())
    monkeypatch.chdir(tmp_path)
    window, scheduled, names = games.new_window(), [], {}
    monkeypatch.setattr(pyglet.window, "Window", lambda *size: window)
    monkeypatch.setattr(pyglet.clock, "schedule", scheduled.append)
    monkeypatch.setattr(pyglet.app, "run", lambda: None)
    try:
        exec("".join(snippets(ROOT / "docs/tutorial.md")), names)
        graph = names["graph"]
        before = graph.capture()
        for step in scheduled:
            step(0.5)
        after = graph.capture()
        assert not np.array_equal(before, after)
        names["hero"].casts_shadows = False
        assert (graph.capture()[..., 0] > after[..., 0] + 30.0).sum() > 20
    finally:
        window.close()


def test_the_snippets_on_choosing_a_method(models, window, capsys):
    sun, torch = ps.DirectionalLight((-1, -2, -1)), ps.PointLight((0, 3, 0))
    scene = yard()
    scene.graph.update("hero", matrix=pose(2, 0, 2), geometry="pole")
    names = {**vars(ps), "np": np, "window": window, "scene": scene, "sun": sun, "torch": torch}
    for code in snippets(ROOT / "docs/shadow-methods.md"):
        exec(code, names)
    with names["graph"] as graph:
        graph.lights, graph.passes = [sun, torch], names["passes"]
        assert graph.capture()[..., :3].any()
    assert re.fullmatch(r"[\d.]+ square units .*\n\d\d% of what .*\n", capsys.readouterr().out)
    assert Path("shade.glb").stat().st_size > 1000


def test_the_snippets_on_files_and_stats(models, capsys):
    window = games.new_window()
    names = {"window": window, "graph": ps.RenderGraph(window, yard()).attach()}
    try:
        for code in snippets(ROOT / "docs/files.md") + snippets(ROOT / "docs/viewer.md"):
            exec(code, names)
        window.dispatch_event("on_draw")
        assert games.difference(games.shown(window), games.captured(names["graph"])) > 50
    finally:
        window.close()
    assert names["scene"].bounds is not None
    assert "100%" in capsys.readouterr().out


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page_and_the_api_page_every_name():
    readme, api = ((ROOT / name).read_text("utf-8") for name in ("README.md", "docs/api.md"))
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    assert [name for name in ps.__all__ if f"`{name}" not in api] == []
