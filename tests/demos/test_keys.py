"""Each key changes the picture in the way that its label promises."""

import sys

import numpy as np
import pytest

from demos.flight_sim import FlightSim
from demos.fog_inside import FogInside
from demos.fog_kinds import FogKinds
from demos.fog_outdoors import FogOutdoors
from demos.shadow_map_steps import ShadowMapSteps
from demos.shadow_methods import METHODS, ShadowMethods
from demos.teapot import Teapot
from demos.transparency import Transparency
from pyglet_shadows import ShadowMapPass


def changed(before, after):
    return np.abs(before - after).max(axis=-1) > 2


def middle_of(mask):
    """Its row and column."""
    assert mask.any()
    return np.argwhere(mask).mean(axis=0)


def roughness(picture):
    return sum(np.square(np.diff(picture, axis=axis)).sum() for axis in (0, 1))


def effect(player, key, seconds=0):
    before = player.look()
    return changed(before, player.hold(key, seconds).look())


def test_the_panel_shows_values_and_can_be_hidden(play):
    player = play(Teapot, (320, 240))
    bare, first = player.look(), player.look(with_text=True)
    panel = changed(bare, first)
    assert panel[10:100, 10:100].all()
    assert np.array_equal(first[150:], bare[150:]), "text must not cost the picture any bits"
    player.demo.look.text = "flat grey"  # only the value, not the graph
    assert changed(first, player.look(with_text=True)).any()
    assert np.array_equal(player.tap("H").look(with_text=True), player.look())


def test_antialiasing_smooths_and_shift_steps_back(play):
    player = play(Teapot)
    jagged = roughness(player.look())
    assert roughness(player.tap("M").look()) < 0.9 * jagged
    assert player.tap("L", shift=True).demo.count.value == 3


def test_a_tap_between_two_frames_counts_once(play):
    demo = play(Teapot).demo
    demo.press("X")
    demo.release("X")
    demo.update(0.1)
    demo.update(0.1)
    assert demo.radius.value == pytest.approx(0.05)


def test_teapot_lights(play):
    player = play(Teapot)
    first = player.shadow()
    assert middle_of(player.hold("RIGHT", 1.25).shadow())[1] < middle_of(first)[1] - 30
    low = player.hold("LEFT", 1.25).shadow()
    assert player.tap("L").shadow().sum() > 1.2 * low.sum()
    player.tap("L", shift=True)
    assert middle_of(player.hold("UP", 1).shadow())[0] > middle_of(low)[0] + 5
    hard, umbra = player.look(), player.shadow()
    assert roughness(player.hold("X", 3).look()) < roughness(hard)
    assert (player.shadow() & ~umbra).sum() > 20


def test_teapot_planes(play):
    player = play(Teapot)
    with_wall = player.look()
    assert changed(with_wall, player.tap("B").look())[:30].mean() > 0.9
    shadow = player.hold("UP", 1).shadow()
    assert middle_of(player.hold("S", 1).shadow())[0] > middle_of(shadow)[0] + 3
    assert effect(player, "A", 1).mean() > 0.2
    shadow = player.shadow()
    assert shadow.sum() > 100, "the shadow must follow the tilted floor"
    assert np.abs(player.tap("G").look()[shadow] - 127.5).max() < 1


def test_shadow_map_steps_show_every_view(play):
    player = play(ShadowMapSteps).tap("C")
    pictures = {}
    for view in ShadowMapPass.VIEWS:
        assert player.demo.shadows.view == view
        pictures[view] = player.look()
        assert changed(pictures[view], player.look(with_text=True))[-20:].any()
        player.tap("SPACE")
    assert len({picture.tobytes() for picture in pictures.values()}) == len(pictures)
    assert pictures["unshadowed"].sum() > pictures[None].sum()
    assert np.ptp(pictures["depth"], axis=-1).max() == 0


def test_cascades_sharpen_a_coarse_map_close_up(play):
    player = play(ShadowMapSteps, (320, 240)).tap("V")
    fine = player.look()
    coarse = player.tap("S").look()
    assert changed(fine, player.tap("C").look()).sum() < 0.8 * changed(fine, coarse).sum()


def test_shadow_map_faults_come_and_go(play):
    player = play(ShadowMapSteps).tap("F", "F")
    clean, area = player.look(), player.shadow().sum()
    assert player.tap("O", "B").shadow().sum() > 2 * area, "acne"
    assert effect(player, "D").any()
    assert player.tap("D", "D", "O", "B").shadow().sum() < 0.9 * area, "detached"
    assert np.array_equal(player.tap("O").look(), clean)
    errors = [changed(clean, player.tap("S").look()).sum() for _ in range(2)]
    assert 0 < errors[0] < errors[1], "blocky"
    blocky = roughness(player.look())
    assert roughness(player.tap("F", shift=True).look()) < blocky
    assert effect(player, "LEFT", 0.5).any() and effect(player, "UP", 0.5).any()


def test_shadow_methods_agree_where_they_should(play):
    player = play(ShadowMethods)
    shadows = {}
    for name in METHODS:
        shadows[name] = player.shadow()
        player.tap("SPACE")

    def overlap(name):
        return (shadows[name] & shadows["volumes"]).sum() / (
            shadows[name] | shadows["volumes"]
        ).sum()

    assert min(overlap("polygons"), overlap("scan line")) > 0.98
    assert overlap("shadow map") > 0.9
    assert 0.6 < overlap("planar") < 0.98
    assert 0 < overlap("blobs") < 0.6
    assert (player.hold("X", 2).shadow() & ~shadows["shadow map"]).sum() > 100, "a penumbra"
    player.hold("Z", 2)
    assert all(effect(player, key, 0.5).mean() > 0.05 for key in ("LEFT", "UP", "A"))
    player.demo.pose()
    assert player.demo.milliseconds >= player.demo.graph.stats.frame_time > 0


def test_shadow_methods_go_on_without_shapely(play, monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    player = play(ShadowMethods).tap("SPACE", "SPACE", "SPACE")
    assert "pip install shapely" in player.demo.remark
    assert not player.shadow().any()
    assert player.tap("SPACE").shadow().any()


def test_fog_kinds(play):
    player = play(FogKinds)
    fog = np.array(player.demo.fog.color) * 255

    def contrast():
        return np.abs(player.look() - fog).mean()

    contrasts, plots = {}, set()
    for _ in range(4):
        contrasts[player.demo.fog.mode] = contrast()
        plots.add(player.demo.clearness(np.arange(20.0)).tobytes())
        player.tap("SPACE")
    assert contrasts["gaussian"] < contrasts["exp"] < contrasts["exp2"]
    assert len(plots) == 4
    player.hold("UP", 0.5)
    assert contrast() < contrasts["exp2"]
    assert effect(player, "N").mean() > 0.2, "for each vertex"
    player.tap("N", "SPACE", "SPACE")
    for key in ("D", "S", "RIGHT"):  # depth, a later start and a later end all thin linear fog
        before = contrast()
        player.hold(key, 1)
        assert contrast() > before


def test_the_plotted_curve_is_the_fog_that_is_drawn(play):
    player = play(FogKinds, (193, 109))
    demo = player.demo
    demo.graph.camera.eye, demo.graph.camera.target = (0, 5, 10), (0, 0, 10)
    demo.fog.color, demo.graph.lights, demo.graph.ambient = "#ffffff", [], 0
    for _ in range(4):
        player.tap("SPACE")
        fogged = ((player.look()[54, 96, 0] / 255 + 0.055) / 1.055) ** 2.4
        assert 1 - fogged == pytest.approx(demo.clearness(np.array(5.0)), abs=0.01)


def test_fog_outdoors(play):
    player = play(FogOutdoors)
    first = player.look()
    assert player.tap("SPACE").look().sum() < first.sum()
    assert not changed(player.look(), first)[:10].any(), "mist leaves the sky clear"
    player.tap("SPACE")
    for key in ("I", "W", "D", "UP"):  # more sun, haze and mist all brighten the land
        before = player.look()[54:].mean()
        assert player.hold(key, 0.75).look()[54:].mean() > before + 1
    assert effect(player, "RIGHT", 1).mean() > 0.3


def test_fog_inside(play):
    player = play(FogInside)
    first = player.look()
    lantern = first - player.tap("L").look()
    assert lantern[..., 0].sum() > lantern[..., 2].sum() > 0
    assert all(effect(player, key, 0.5).mean() > 0.05 for key in ("LEFT", "UP"))
    smoky = player.look()
    assert roughness(player.tap("N", shift=True).look()) > roughness(smoky)
    clear = player.hold("S", 1).look()
    assert (smoky - clear).mean() > 5
    shafts = player.hold("W", 1).look()
    assert (player.tap("SPACE").look() - shafts).mean() > 20, "unshadowed smoke is bright all over"


def test_transparency(play):
    player = play(Transparency)
    prism = 96 + 3.3 * 108 * 0.15
    for key in ("X", "E"):
        assert middle_of(effect(player, key, 1))[1] == pytest.approx(prism, abs=15)
    bent = effect(player, "D", 1)
    assert bent[:, 96:].any() and not bent[:, :96].any(), "only the two on the right refract"
    red, _, blue = player.look()[65, 78]
    assert blue > red
    red, _, blue = player.tap("C").look()[65, 78]
    assert red > blue
    assert effect(player, "W", 3)[65, [42, 78, 114]].all()

    player.demo.graph.lights = [player.demo.sun]
    floor = player.look()[:52][player.shadow()[:52]]
    assert set(floor[np.ptp(floor, axis=1) > 60].argmax(axis=1)) == {0, 1, 2}, "stained light"
    assert all(effect(player, key, 0.5).mean() > 0.03 for key in ("LEFT", "UP"))


def test_flight_views_sun_and_methods(play):
    player = play(FlightSim)
    for _ in range(4):
        assert effect(player, "V").mean() > 0.5
    mapped = player.shadow()
    planar = player.tap("P").shadow()
    assert 0.6 < (mapped & planar).sum() / (mapped | planar).sum() < 1
    assert middle_of(player.hold("L", 1).shadow()[50:])[0] > middle_of(planar[50:])[0]
    assert player.hold("K", 0.5).look()[54:].sum() < player.hold("I", 1).look()[54:].sum()


def test_the_airplanes_shadow_tells_its_height(play):
    player = play(FlightSim, (320, 240))
    demo, places = player.demo, []
    for name in ("buildings", "markers", *(f"wood {number}" for number in range(4))):
        demo.graph.node(name).visible = False
    demo.graph.node("airplane").receives_shadows = False
    for height in (0, 3, 10, 30):
        demo.flight.position[1] = height
        demo.advance(0)
        places.append(middle_of(player.shadow()))
    gaps = np.linalg.norm(np.array(places) - places[0], axis=1)
    assert (np.diff(gaps) > 3).all()


def test_flight_keys_take_off_crash_and_start_again(play):
    player = play(FlightSim)
    parked = player.look()
    player.hold("W", 7).hold("DOWN", 1.25).hold("W", 1)
    assert player.demo.flight.phase == "airborne"
    heading = player.demo.flight.heading
    assert player.hold("A", 0.5).demo.flight.heading < heading - 3
    assert player.hold("RIGHT", 0.5).demo.flight.bank > 15
    assert player.hold("UP", 5).demo.flight.phase == "crashed"
    assert np.array_equal(player.tap("R").look(), parked)
