"""The maps of many lamps: right, kept, within their memory, and never popping."""

import numpy as np
import pytest

import pyglet_shadows as ps
from pyglet_shadows.gpu.program import Program
from tests.embedding import games
from tests.lamps.street import SIZE, street, wrong_share
from tests.support import rays
from tests.support.shapes import ball, box, pose, scene_of, yard

MIB = 2**20


def street_graph(make_graph, count, size=SIZE, **settings):
    scene, lamps = street(count)
    camera, passes = ps.Camera((2, 4, 6), (0, 0, -4)), [ps.ShadowMapPass(**settings)]
    return make_graph(scene, size=size, camera=camera, lights=lamps, passes=passes, ambient=0.0)


def map_bytes(graph):
    """What the last frame took, beyond one without shadows."""
    taken, passes = graph.stats.gpu_bytes, graph.passes
    graph.passes = []
    graph.capture()
    graph.passes = passes
    return taken - graph.stats.gpu_bytes


def test_a_street_agrees_with_the_rays_while_things_move(make_graph):
    graph = street_graph(make_graph, 60, (320, 240))
    graph.lights[1] = ps.SpotLight((-1, 3, -8), (1, -2, -1), 40, blend=0, range=7)
    graph.lights.append(ps.PointLight((6, 9, 0), intensity=0.1))
    for step in range(3):
        graph.set_transforms(["post0"], [pose(0.3 * step, 0, -1)])
        graph.lights[2].position[0] += 0.5
        graph.camera.eye, graph.camera.target = (2, 4, 6 - 3 * step), (0, 0, -4 - 3 * step)
        assert wrong_share(graph, graph.capture()) < 0.002, f"step {step}"
    graph.passes, graph.camera.eye, graph.camera.target = [], (2, 4, 3), (0, 0, -4)
    assert wrong_share(graph, graph.capture()) > 0.01


def test_a_map_is_drawn_only_when_it_is_seen_and_its_range_has_changed(make_graph):
    graph = street_graph(make_graph, 12)
    camera = graph.camera

    def redrawn():
        graph.capture()
        return graph.stats.maps_redrawn

    camera.eye, camera.target = (0, 2, 20), (0, 2, 30)
    assert redrawn() == 0
    camera.eye, camera.target = (0, 9, 0), (0, 0, -0.1)
    assert 0 < redrawn() <= 3 * 6
    graph.set_transforms(["post5"], [pose(1, 0, -40)])
    graph.lights[6].position = (0, 2, -48)
    graph.lights[0].intensity, graph.lights[1].color = 0.5, "#ff8000"
    graph.lights.insert(0, graph.lights.pop())
    assert redrawn() == 0
    camera.target = (0, 20, 0.1)
    assert redrawn() == 0
    camera.target = (0, 0, -0.1)
    assert redrawn() == 0
    graph.set_transforms(["post0"], [pose(0.5, 0, 0.5)])
    assert 0 < redrawn() <= 6


def test_kept_maps_follow_every_kind_of_edit(make_graph):
    """A fresh graph puts its maps elsewhere in the atlas, which changes only their rounding."""
    kept, fresh = (street_graph(make_graph, 8, size=(96, 72)) for _ in range(2))
    for step, _ in enumerate(zip(edits(kept), edits(fresh), strict=True)):
        fresh.passes = [ps.ShadowMapPass()]
        differences = np.abs(kept.capture().astype(int) - fresh.capture())
        assert (differences > 8).mean() < 5e-4, f"step {step}"


def edits(graph):
    rng, crate, spawned = np.random.default_rng(5), box(0.8, 0.8, 0.8), []
    bulb = graph.spawn(ball(0.3, 1), matrix=pose(-1, 3, 0))
    for step in range(35):
        match step % 7:
            case 0:
                places = rng.uniform((-3, 0, -20), (3, 1, 2), (step * 4 + 1, 3))
                spawned += [graph.spawn(crate, matrix=pose(*place)) for place in places]
            case 1:
                bulb.material = ps.Material(unlit=step % 2 == 1)
            case 2:
                graph.node("post0").visible = step % 2 == 1
            case 3:
                spawned[0].position = rng.uniform((-2, 0, -2), (2, 1, 2))
            case 4:
                graph.lights[1].range = rng.uniform(4, 12)
            case 5:
                bulb.casts_shadows = step > 20
            case 6:
                while len(spawned) > 2:
                    spawned.pop(0).remove()
        graph.camera.target = (0, 0, -4) if step % 4 else (0, 30, 9)
        yield


def test_a_static_batch_casts_from_each_lamp_and_its_maps_are_kept(make_graph):
    lamps = [ps.PointLight((x, 4, 1), intensity=0.3, range=9) for x in (-3, 0, 3, 90)]
    camera = ps.Camera((4, 6, 8), (0, 0, 0))
    graph = make_graph(size=SIZE, camera=camera, lights=lamps, ambient=0.05, background="#ffffff")
    graph.add_batch(batch := games.yard_batch(), static=True)
    assert 0.02 < (rays.kept_light(graph) < 0.8).mean() < 0.2
    graph.capture()
    graph.capture()
    assert graph.stats.maps_redrawn == 0
    graph.refresh_batch(batch)
    graph.capture()
    assert 3 <= graph.stats.maps_redrawn <= 3 * 6


def test_a_soft_shadow_reads_no_other_lamps_map(make_graph):
    scene = scene_of(ground=(box(60, 1, 60), pose(y=-1)), lid=(box(3, 0.1, 3), pose(14, 2.8, 0)))
    lamps = [ps.PointLight((x, 3, 0), radius=1, range=7) for x in (14, 0)]
    camera = ps.Camera((6, 40, 10), (6, 0, 0))
    graph = make_graph(scene, size=SIZE, camera=camera, lights=lamps, ambient=0.01)
    graph.passes[0].size = 32
    kept, points = rays.kept_light(graph), rays.on_plane(camera, SIZE)
    assert kept[np.linalg.norm(points, axis=-1) < 6].min() > 0.95
    assert kept[np.linalg.norm(points - (14, 0, 0), axis=-1) < 4].min() < 0.2


def test_a_lamps_resolution_follows_its_size_on_the_screen(make_graph):
    taken = []
    for distance in (6, 100):
        graph = street_graph(make_graph, 1, (320, 240))
        graph.camera.eye = (0, distance, distance)
        graph.passes[0].view = "depth"
        graph.capture()
        taken.append(graph.passes[0]._explainer.subject[1][0][1].size)
    assert taken[0] >= 8 * taken[1]


@pytest.mark.parametrize("has_glass", [False, True])
@pytest.mark.parametrize("memory", [1 * MIB, 24 * MIB])
def test_the_budget_bounds_all_maps_of_all_passes(make_graph, memory, has_glass):
    graph = street_graph(make_graph, 40, memory=memory)
    bulbs = [ps.PointLight((x, 5, 0), intensity=0.05) for x in range(2)]
    graph.passes[0].lights = [*graph.lights, ps.DirectionalLight((-1, -2, -1), intensity=0.1)]
    graph.lights = graph.passes[0].lights + bulbs
    graph.add(ps.ShadowMapPass(1000, lights=bulbs))
    graph.node("post1").material = ps.Material(opacity=0.5 if has_glass else 1)
    most = 0
    for step in range(8):
        graph.set_transforms(["post0"], [pose(step / 10, 0, -1)])
        graph.camera.eye = (2, 4, 6 - step**2)
        graph.capture()
        most = max(most, graph.stats.gpu_bytes)
    assert memory / 3 < most - graph.stats.gpu_bytes + map_bytes(graph) <= memory


def test_a_sun_in_a_very_large_window_keeps_within_the_default(make_graph):
    post, depths = box(1, 2, 1), np.geomspace(2, 480, 30)
    posts = {f"post{i}": (post, pose(0, 0, -z)) for i, z in enumerate(depths)}
    scene = scene_of(ground=(box(1000, 1, 1000), pose(y=-1)), **posts)
    graph = make_graph(scene, size=(8, 1500), camera=ps.Camera((0, 1.7, 2), (0, 1, -10)))
    for step in range(3):
        graph.set_transforms(["post0"], [pose(step / 10, 0, -2)])
        graph.capture()
    assert 100 * MIB < map_bytes(graph) <= 400 * MIB


def test_memory_that_is_too_little_or_no_number_is_refused():
    for value, message in ((256, "in bytes"), ("1 GB", "must be a number")):
        with pytest.raises(ps.ShadowsError, match=message):
            ps.ShadowMapPass(memory=value)


def test_a_shadow_gets_coarser_without_a_pop(make_graph):
    """Lamps that light nothing in the picture grow, and take the memory."""
    scene, (lamp,) = street(1)
    crowd = [ps.PointLight((0, 40, 0), range=1) for _ in range(60)]
    camera = ps.Camera((0, 60, 0), (0, 0, -0.1), fov=8, near=0.1)
    passes = [ps.ShadowMapPass(memory=MIB)]
    graph = make_graph(scene, size=SIZE, camera=camera, lights=[lamp, *crowd], passes=passes)
    pictures = []
    for reach in np.geomspace(0.01, 8, 120):
        for each in crowd:
            each.range = reach
        pictures.append(rays.linear(graph.capture())[..., 1])
    graph.passes = []
    lost = rays.linear(graph.capture())[..., 1] - np.array(pictures)
    steps, whole = np.abs(np.diff(lost, axis=0)), lost[0].sum()
    assert whole > 50
    assert np.abs(lost[-1] - lost[0]).sum() > 0.1 * whole
    assert steps.max() < 0.5 * lost[0].max()


@pytest.mark.parametrize("reach", [None, 6])
def test_lamps_come_and_go_without_a_compile(make_graph, reach):
    sun = ps.DirectionalLight((-1, -2, -1), intensity=0.3)
    lamps = [ps.PointLight((i - 4, 3, 1), intensity=0.2, range=reach) for i in range(9)]
    graph = make_graph(yard(), size=SIZE, lights=[sun, lamps[0]], passes=[ps.ShadowMapPass(128)])
    first = graph.capture()
    for count in (2, 0, 9, 1):
        graph.lights = [*lamps[:count], sun]
        picture = graph.capture()
        assert graph.stats.shaders_compiled == 0
    assert np.abs(picture.astype(int) - first).max() <= 1


def test_glass_tints_the_light_of_a_lamp_with_a_range(make_graph):
    scene = scene_of(ground=(box(20, 1, 20), pose(y=-1)), glass=(ball(0.6), pose(0, 2, 0)))
    lamps = [ps.PointLight((x, 4, 0), range=7) for x in (0, 9)]
    camera = ps.Camera((0, 1, 4), (0, 0, 0))
    graph = make_graph(scene, size=SIZE, camera=camera, lights=lamps, ambient=0.0)
    graph.node("glass").material = ps.Material("#ff0000", opacity=0.5, transparency="filtered")
    middle = rays.linear(graph.capture())[SIZE[1] // 2, SIZE[0] // 2]
    assert middle == pytest.approx([0.5 * (1 - (4 / 7) ** 4), 0, 0], abs=0.02)


def test_many_passes_and_suns_share_their_samplers_and_need_few_uniforms(make_graph, monkeypatch):
    programs, link = [], Program._link
    monkeypatch.setattr(Program, "_link", lambda *call: (programs.append(call[0]), link(*call)))
    lamps = [ps.PointLight((i, 4, 0), intensity=0.1) for i in range(3)]
    suns = [ps.DirectionalLight((i - 2, -9, 1), intensity=0.1) for i in range(5)]
    passes = [ps.ShadowMapPass(32, lights=each) for each in (*([lamp] for lamp in lamps), suns)]
    graph = make_graph(yard(), size=(32, 24), lights=suns + lamps, passes=passes)
    graph.capture()
    assert max(len(program.units) for program in programs) <= 4
    assert max(sum(4 * u.length for u in each._uniforms.values()) for each in programs) < 256
