"""The village, played through its keys."""

import math

import numpy as np
import pytest

from demos.village import Village

from .conftest import Player


@pytest.fixture(scope="module")
def warmed():
    """Holds the one village, whose shaders take long to compile."""
    made = []
    yield made
    made[0].graph.close()


@pytest.fixture
def player(window_of, warmed):
    window = window_of((128, 72))
    if not warmed:
        warmed.append(Village(window, samples=1))
        warmed[0].warm_up()
    demo = warmed[0]
    demo.position, demo.heading, demo.hour.value = np.array([0.0, 0, 20]), 0.0, 15
    demo.advance(0)
    return Player(demo)


def test_he_walks_turns_and_is_stopped_by_the_well(player):
    demo = player.demo
    hand, reach = demo.hero.find("left hand"), []
    demo.press("UP")
    for _ in range(4):
        demo.update(0.25)
        reach.append(hand.world_matrix[2, 3] - demo.position[2])
    demo.release("UP")
    assert np.ptp(reach) > 0.1, "his arm swings"
    assert demo.position == pytest.approx((0, 0, 20 - 1.9))
    assert 1 < player.tap("R").hold("UP", 6).tap("R").demo.position[2] < 2.5
    assert player.hold("RIGHT", 0.5).demo.heading == pytest.approx(65)


def test_lanterns_come_on_at_dusk_and_light_the_street(player):
    lanterns = player.demo.world.lanterns
    assert [lantern.intensity for lantern in lanterns] == [0] * 100
    player.hold("I", 2.5)
    assert [lantern.intensity for lantern in lanterns] == [1] * 100
    lit = player.look()
    for lantern in lanterns:
        lantern.intensity = 0
    assert lit[45:].mean() > 1.3 * player.look()[45:].mean()


def test_a_firework_lights_the_village_and_leaves_nothing_behind(player):
    demo = player.demo
    demo.hour.value = 2
    dark = player.hold("T", 0.25).look()
    counts = len(demo.graph.scene.graph.nodes), len(demo.graph.lights)
    burst = player.hold("SPACE", 1.25).look()
    assert (burst - dark > 20).any(axis=-1).mean() > 0.01
    player.hold("T", 2.5)
    assert (len(demo.graph.scene.graph.nodes), len(demo.graph.lights)) == counts


def test_no_light_leaks_into_the_inn(player):
    demo = player.demo
    demo.position, demo.heading = np.array([-7.0, 0, 1]), 270.0
    player.hold("UP", 4).hold("T", 1)
    assert demo.world.shelter_at(demo.graph.camera.eye) == 1
    outside = [demo.sun, *demo.world.lanterns]
    for demo.hour.value, demo.heading in ((8, 90), (13, 200), (18, 300), (3, 80)):
        demo.advance(0)
        with_them = player.look()
        for light in outside:
            light.intensity = 0
        assert np.abs(with_them - player.look()).max() <= 1
    player.tap("T")


def test_nothing_is_compiled_during_play(player):
    demo, random = player.demo, np.random.default_rng(0)
    places = [(-14, 1), (0, 30), (50, 5), (0, -50), (30, 30), (60, 0), (3, 3), (-14, 2)]
    for step, (x, z) in enumerate(places * 2):
        demo.position, demo.heading = np.array([x, 0.0, z]), random.uniform(0, 360)
        demo.hour.value = math.fmod(17 + 1.5 * step, 24)
        player.hold("SPACE" if step % 5 == 0 else "T", 0.5)
        demo.graph.draw()
        assert demo.graph.stats.shaders_compiled == 0, step
