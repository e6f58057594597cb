"""The snippets of the manual's page, run one after the other."""

import numpy as np
import pyglet
import pytest

from tests.support.shapes import box
from tests.test_docs import ROOT, snippets

from .rigs import LEAN, SWELL, arm, turn


def test_the_snippets_do_what_they_say(make_graph, monkeypatch, tmp_path, capsys):
    rig = arm()
    rig.target(POSITION=SWELL)
    rig.target(POSITION=LEAN)
    for entries, names in (
        ("nodes", ["Face", "hips", "head", "hand.r"]),
        ("animations", ["Idle", "Run", "Attack"]),
    ):
        for entry, name in zip(rig.tree[entries], names, strict=True):
            entry["name"] = name
    monkeypatch.chdir(tmp_path)
    (tmp_path / "knight.glb").write_bytes(rig.binary())
    box(0.1, 1, 0.1).export("sword.glb")
    scheduled = []
    monkeypatch.setattr(pyglet.clock, "schedule", scheduled.append)
    names = {"graph": make_graph(), "pyglet": pyglet}
    for code in snippets(ROOT / "docs/animation.md"):
        exec(code, names)
    assert capsys.readouterr().out.startswith("['Idle', 'Run', 'Attack']")
    scheduled[0](2)
    names["update"](0)
    names["step"](0.1)
    assert names["attack"] is None
    assert names["hero"].find("head").rotation == pytest.approx(turn(45, (0, 1, 0)), abs=0.01)
    assert np.array_equal(names["hero"].morph_weights, [1, 0.5])
