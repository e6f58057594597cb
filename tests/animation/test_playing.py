"""Clips, clocks and fades, read off the nodes. Every expected pose is worked out by hand."""

import gc
import sys
import weakref

import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import pyglet_shadows as ps
from pyglet_shadows.geometry.trs import compose, decompose
from tests.support.shapes import box, pose

from .rigs import FACES, POST, RigFile, arm, morphing_post, turn


@pytest.fixture
def graph(make_graph):
    return make_graph(size=(16, 12), passes=[])


@pytest.fixture
def hero(graph, load):
    return graph.spawn(load(arm()), name="hero")


def angle(model):
    """Of the elbow about z, in degrees."""
    matrix = model.find("elbow").matrix
    return pytest.approx(np.degrees(np.arctan2(matrix[1, 0], matrix[0, 0])), abs=1e-4)


def sampled(graph, load, channel, times):
    rig = RigFile(POST, FACES)
    rig.clip("only", ("part", *channel))
    model = graph.spawn(load(rig))
    action, key = model.play(0, loop=False), channel[0].replace("translation", "position")
    values = []
    for action.time in times:
        values.append(getattr(model.find("part"), key))
    return np.array(values)


@pytest.mark.parametrize(
    ("mode", "expected"), [("STEP", [1, 1, 1, 3, 3, 7, 7]), ("LINEAR", [1, 1, 2, 3, 4, 7, 7])]
)
@pytest.mark.parametrize("path", ["translation", "scale"])
def test_keys_are_held_or_joined_by_lines(graph, load, path, mode, expected):
    channel = path, [1, 2, 4], [[1, 1, 1], [3, 1, 1], [7, 1, 1]], mode
    values = sampled(graph, load, channel, [0, 1, 1.5, 2, 2.5, 4, 9])
    assert values[:, 0] == pytest.approx(expected)


def test_a_spline_is_the_cubic_that_its_tangents_describe(graph, load):
    # x = t³ has the slopes 0 and 12 at t = 0 and 2. The outer tangents must not count.
    keys = [[x, 0, 0] for x in (99, 0, 0, 12, 8, 99)]
    values = sampled(graph, load, ("translation", [0, 2], keys, "CUBICSPLINE"), [0, 0.5, 1.5, 2])
    assert values[:, 0] == pytest.approx([0, 0.125, 3.375, 8])


def test_a_spline_of_rotations_is_normalised(graph, load):
    keys = [[0] * 4, turn(0), [0] * 4, [0] * 4, turn(120), [0] * 4]
    (value,) = sampled(graph, load, ("rotation", [0, 1], keys, "CUBICSPLINE"), [0.5])
    assert value == pytest.approx(turn(60), abs=1e-6)


def test_rotations_turn_evenly_the_short_way(graph, load):
    keys = [turn(0), np.negative(turn(160))]
    (value,) = sampled(graph, load, ("rotation", [0, 1], keys), [0.25])
    assert abs(value @ turn(40)) == pytest.approx(1, abs=1e-9)


def test_clips_are_listed_and_played_by_name_or_index(hero):
    assert hero.clips == ["bend", "leap", "hold"]
    action = hero.play(1)
    assert (action.clip, action.duration, action.time, action.is_finished) == ("leap", 2, 0, False)
    assert hero.find("elbow").clips == []


def test_time_moves_with_advance_alone(graph, hero):
    action = hero.play("bend", speed=2)
    graph.advance(0.25)
    graph.draw()
    assert (action.time, angle(hero)) == (0.5, 45)
    assert hero.find("hand").world_matrix[:3, 3] == pytest.approx([-(0.5**0.5), 1 + 0.5**0.5, 0])
    graph.advance(0.375)
    assert (action.time, angle(hero), action.is_finished) == (0.25, 22.5, False)
    action.speed = -1
    graph.advance(0.5)
    assert (action.time, angle(hero)) == (0.75, 67.5)
    action.time = 1
    assert angle(hero) == 90


@pytest.mark.parametrize(("speed", "first", "last"), [(1, 0, 90), (-1, 90, 0)])
def test_without_a_loop_the_last_pose_is_held(graph, hero, speed, first, last):
    action = hero.play("bend", loop=False, speed=speed)
    assert (angle(hero), action.is_finished) == (first, False)
    graph.advance(5)
    assert (angle(hero), action.is_finished) == (last, True)


def test_a_clip_of_one_moment_is_a_pose(graph, load):
    rig = arm()
    rig.clip("still", ("elbow", "rotation", [0], [turn(30)]))
    model = graph.spawn(load(rig))
    model.play("still")
    graph.advance(1)
    assert angle(model) == 30


def test_weight_mixes_with_the_rest_pose(hero):
    hero.play("hold").weight = 0.25
    assert angle(hero) == -15


def test_a_fade_goes_from_one_moving_clip_to_the_next(graph, hero):
    old = hero.play("bend")
    graph.advance(0.25)
    hero.play("hold", fade=1)
    assert angle(hero) == 22.5
    graph.advance(0.25)
    assert angle(hero) == 0.75 * 45 - 0.25 * 60
    graph.advance(0.75)
    assert (angle(hero), old.is_finished) == (-60, True)


def test_what_only_one_side_of_a_fade_moves_goes_through_rest(graph, hero):
    hero.play("hold")
    hero.play("leap", fade=1)
    graph.advance(0.25)
    assert (angle(hero), hero.find("shoulder").position[0]) == (-45, pytest.approx(0.25))
    graph.advance(1)
    assert angle(hero) == 0


def test_fades_that_interrupt_each_other_never_jump_or_pile_up(graph, hero):
    actions = []
    for frame in range(60):
        before = angle(hero).expected
        actions.append(hero.play(("hold", "bend", "leap")[frame % 3], fade=0.1))
        assert angle(hero).expected == pytest.approx(before, abs=0.5)
        graph.advance(0.05)
    assert sum(not action.is_finished for action in actions) <= 8


def test_each_copy_has_its_own_time(graph, load):
    scene = load(arm())
    models = [graph.spawn(scene) for _ in range(4)]
    for model, time in zip(models, (0.1, 0.5, 0.9), strict=False):
        model.play("bend").time = time
    assert [angle(model) for model in models] == [9, 45, 81, 0]
    assert len(graph.scene.geometry) == 1


@pytest.mark.parametrize(
    "make",
    [
        lambda s: s,
        trimesh.Scene.copy,
        lambda s: s.copy().copy(),
        lambda s: s + box(1, 1, 1).scene(),
    ],
    ids=["loaded", "copied", "twice", "joined"],
)
def test_a_graphs_own_scene_plays_on_its_root(make_graph, load, make):
    graph = make_graph(make(load(arm())))
    root = graph.node(graph.scene.graph.base_frame)
    root.play("bend").time = 0.5
    assert angle(root) == 45


def test_clips_play_within_a_transform_that_was_applied_to_the_scene(make_graph, load):
    placement = pose(1, 2, 3, turn=1, axis=(1, 0, 1)) @ np.diag([2, 2, 2, 1])
    graph = make_graph(load(arm()).apply_transform(placement))
    graph.node("world").play("leap").time = 1
    assert graph.node("hand").world_matrix == pytest.approx(placement @ pose(4, 2))


def test_a_scene_joined_from_two_copies_plays_both(make_graph, load):
    scene = load(arm())
    graph = make_graph(scene + scene.copy())
    graph.node("world").play("hold")
    elbows = [graph.node(name) for name in graph.scene.graph.nodes if name.startswith("elbow")]
    assert [elbow.rotation for elbow in elbows] == [pytest.approx(turn(-60))] * 2


def test_a_model_inside_another_keeps_its_own_clips(graph, hero, load):
    pet = graph.spawn(load(morphing_post()), parent=hero.find("hand"))
    assert (hero.clips, pet.clips) == (["bend", "leap", "hold"], ["lean"])
    twin = graph.spawn(graph.scene.copy())
    twin.find("hero").play("hold")
    assert (angle(twin), angle(hero), twin.clips) == (-60, 0, [])


def test_the_last_to_set_a_joint_has_its_way(graph, hero):
    elbow = hero.find("elbow")
    hero.play("bend")
    graph.advance(0.5)
    elbow.rotation, elbow.scale = turn(-10), 2
    graph.draw()
    assert angle(hero) == -10
    graph.advance(0.25)
    assert (angle(hero), elbow.scale) == (67.5, pytest.approx([2] * 3))  # no clip scales it
    graph.advance(0.1)
    graph.set_transforms([elbow], [pose(y=1, turn=np.radians(5), axis=(0, 0, 1))])
    assert angle(hero) == 5


def test_stop_returns_to_rest(graph, hero):
    hero.find("shoulder").position = (0, 3, 0)
    hero.position = (5, 0, 0)
    action = hero.play("hold")
    graph.draw()
    hero.stop()
    graph.advance(0.5)
    assert hero.find("hand").world_matrix == pytest.approx(pose(5, 2, 0))
    assert action.is_finished


def test_morph_weights_are_live_and_each_copys_own(graph, load):
    scene = load(morphing_post())
    one, other = graph.spawn(scene), graph.spawn(scene)
    one.morph_weights[1] = 0.75
    assert one.find("part").morph_weights.tolist() == [0, 0.75]
    other.play("lean").time = 0.5
    assert other.morph_weights.tolist() == [0.25, 0.5]
    one.stop()
    assert one.morph_weights.tolist() == [0, 0]
    with pytest.raises(ps.ShadowsError, match=r"several meshes .* '.*part', '.*part'"):
        graph.node("world").morph_weights = [0, 1]
    for bad, message in (([1], r"shape \(2,\)"), ([np.nan, 0], "finite")):
        with pytest.raises(ps.ShadowsError, match=message):
            one.morph_weights = bad


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda n, g: n.play("bent"), r"'bent' \(did you mean 'bend'\?\).*'bend', 'leap', 'hold'"),
        (lambda n, g: n.play(3), "no clip 3: its clips are 'bend', 'leap', 'hold'"),
        (lambda n, g: n.play(None), "a name or an index"),
        (lambda n, g: n.play(0, fade=-1), "fade must be at least 0"),
        (lambda n, g: n.play(0, speed=np.nan), "speed must be finite"),
        (lambda n, g: n.play(0, loop="no"), "loop must be True or False"),
        (lambda n, g: n.find("hand").play(0), "no clips: play them on the model's root, 'hero'"),
        (lambda n, g: setattr(n, "morph_weights", [1]), "no morph targets"),
        (lambda n, g: g.advance(np.inf), "dt must be finite"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(graph, hero, mistake, message):
    action = hero.play("hold")
    with pytest.raises(ps.ShadowsError, match=message):
        mistake(hero, graph)
    assert (angle(hero), action.is_finished) == (-60, False)


@pytest.mark.parametrize("through_trimesh", [False, True])
def test_a_removed_model_frees_its_actions(graph, load, through_trimesh):
    scene, rigs = load(arm()), []
    for _ in range(5):
        model = graph.spawn(scene, name="hero")
        action = model.play("bend")
        graph.advance(0.1)
        rigs.append(weakref.ref(graph._instances.animator.models.by_root["hero"]))
        if through_trimesh:
            for name in list(graph.scene.graph.transforms.successors("hero")):
                graph.scene.graph.transforms.remove_node(name)
            graph.draw()
        else:
            model.remove()
        assert action.is_finished
    gc.collect()
    assert [rig() for rig in rigs] == [None] * 5
    assert len(graph._instances.animator.poses.node_rows) <= 3


def test_a_refused_scene_leaves_the_old_one_playing(graph, hero, load):
    action, broken = hero.play("bend"), box(1, 1, 1)
    broken.vertices[0] = np.nan
    with pytest.raises(ps.ShadowsError):
        graph.scene = broken
    graph.advance(0.5)
    assert angle(graph.node("hero")) == 45
    graph.scene = load(morphing_post())
    assert (action.is_finished, graph.node("world").clips) == (True, ["lean"])


def test_a_frame_runs_no_python_for_each_joint(make_graph, load):
    def calls(joints):
        rig = RigFile(POST, FACES)
        names = [f"joint{number}" for number in range(joints)]
        for name in names:
            rig.add_node(name)
        rig.skin(dict.fromkeys(names, (0, 0, 0)))
        rig.influences(np.arange(48).reshape(12, 4) % joints, np.full((12, 4), 0.25))
        rig.clip("turn", *((name, "rotation", [0, 1], [turn(0), turn(90)]) for name in names))
        graph, lines = make_graph(load(rig)), []
        graph.node("world").play(0)
        graph._instances.update()
        graph.advance(0.1)
        previous = sys.gettrace()
        sys.settrace(trace := lambda *event: lines.append(None) or trace)
        try:
            graph._instances.update()
        finally:
            sys.settrace(previous)
        return len(lines)

    assert calls(300) <= calls(100)


@given(st.lists(st.floats(-3, 3), min_size=9, max_size=9))
def test_matrices_come_apart_as_they_were_put_together(numbers):
    position, rotation, scale = np.reshape(numbers, (3, 3))
    scale = np.where(np.abs(scale) < 0.01, 1, scale)
    turned = Rotation.from_rotvec(rotation)
    parts = np.array([[[*position, 0], turned.as_quat(), [*scale, 0]]])
    (matrix,) = compose(parts)
    assert matrix[:3] == pytest.approx(np.column_stack([turned.as_matrix() * scale, position]))
    unrelated = np.array([[[0, 0, 0, 0], [0, 0, 0, 1], [1, 1, 1, 0]]], float)
    assert compose(decompose(matrix[None], unrelated)[0])[0] == pytest.approx(matrix, abs=1e-7)
    assert not decompose(matrix[None], parts)[1].any()
