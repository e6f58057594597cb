"""The manual's snippets run, and its links lead somewhere."""

import re
from pathlib import Path

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.support.shapes import yard

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
ON_A_GRAPH = ["lights-and-materials", "shadows", "fog", "transparency"]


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
