"""What load_scene makes of unusual and of damaged rigs."""

import pickle
import re

import numpy as np
import pytest

import pyglet_shadows as ps

from .rigs import FACES, POST, RING, arm, bent, morphing_post, turn


@pytest.fixture
def posed(make_graph):
    """The triangles that a scene draws at the end of a clip."""

    def posed(scene, clip):
        graph = make_graph(scene)
        graph.node("world").play(clip, loop=False).time = 99
        graph._instances.update()
        return pytest.approx(graph._instances.triangles_of(0), abs=1e-4)

    return posed


def skin(**fields):
    return lambda rig: rig.tree["skins"][0].update(fields)


def binds(rows):
    return lambda rig: skin(inverseBindMatrices=rig.accessor(rows, type="MAT4"))(rig)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (skin(joints=[]), "skin 'bones' of the node 'part' is left out: it has no joints"),
        (skin(joints=[1, 9]), "'bones' .* uses node 9, and there are 4"),
        (skin(joints=[1, -1]), "'bones' .* uses node -1"),
        (skin(joints=[1]), "'bones' .* uses joint 1, and there are 1"),
        (skin(joints=None), "'bones' .* malformed"),
        (skin(inverseBindMatrices=99), r"'bones' .* accessors\[99\]"),
        (binds([np.eye(4).ravel()]), "'bones' .* 2 joints but 1 inverse bind"),
        (binds(np.zeros((2, 16))), "'bones' .* singular"),
        (binds(np.full((2, 16), np.nan)), "'bones' .* NaN"),
        (lambda rig: rig.node.update(skin=4), "node 'part' .* uses skin 4"),
        (lambda rig: rig.primitive["attributes"].pop("WEIGHTS_0"), "no WEIGHTS_0"),
        (lambda rig: rig.attribute("WEIGHTS_0", np.full((12, 4), np.inf)), "WEIGHTS_0 hold NaN"),
        (lambda rig: rig.attribute("WEIGHTS_0", -np.ones((12, 4))), "negative weights"),
        (lambda rig: rig.attribute("JOINTS_0", np.zeros((5, 4)), "u1"), "5 JOINTS_0 instead of 12"),
    ],
)
def test_a_damaged_skin_is_named_and_the_mesh_keeps_its_shape(load, posed, damage, message):
    damage(rig := arm())
    with pytest.warns(ps.ShadowsWarning) as caught:
        scene = load(rig)
    assert re.search(message, str(caught[0].message))
    assert POST[FACES] == posed(scene, "bend")


@pytest.mark.parametrize(
    ("channel", "message"),
    [
        (("rotation", [1, 0], [turn(0)] * 2), "its times run backwards"),
        (("rotation", [0, np.nan], [turn(0)] * 2), "its times hold NaN"),
        (("rotation", [0, 1], [turn(0)] * 3), "it has 3 values instead of 2"),
        (("rotation", [0, 1], [turn(0)] * 2, "CUBICSPLINE"), "it has 2 values instead of 6"),
        (("rotation", [0, 1], [[0, 0, 0]] * 2), "its values have 3 components instead of 4"),
        (("rotation", [0, 1], [[0] * 4] * 2), "one of its rotations is all zeros"),
        (("scale", [0], [[np.inf] * 3]), "its values hold NaN"),
        (("scale", [0], [[2] * 3], "BEZIER"), "it has the unknown interpolation 'BEZIER'"),
        (("colour", [0], [[2] * 3]), "it has the unknown path 'colour'"),
        (("weights", [0], [1]), "that node has no morph targets"),
    ],
)
def test_a_damaged_channel_is_named_and_the_others_play(load, posed, channel, message):
    rig = arm()
    rig.clip("odd", ("elbow", "rotation", [0], [turn(30)]), ("shoulder", *channel))
    named = (
        rf"channel 1 of the clip 'odd' \(the {channel[0]} of 'shoulder'\) is left out: {message}"
    )
    with pytest.warns(ps.ShadowsWarning, match=named):
        scene = load(rig)
    assert bent(30)[FACES] == posed(scene, "odd")


def test_a_damaged_target_is_named_and_the_others_morph(load, posed):
    rig = morphing_post()
    rig.primitive["targets"][0]["POSITION"] = rig.accessor(np.ones((5, 3)))
    with pytest.warns(
        ps.ShadowsWarning, match="morph target 0 .* 5 POSITION offsets instead of 12"
    ):
        scene = load(rig)
    assert (POST + (RING == 2) * (1, 0, 0))[FACES] == posed(scene, "lean")


def test_vertices_without_weights_follow_their_first_joint(load, posed):
    rig = arm()
    rig.influences([[1, 0]] * 12, np.hstack([RING / 2, 1 - RING / 2]) * (RING < 2))
    with pytest.warns(ps.ShadowsWarning, match="gives 4 vertices no weight"):
        scene = load(rig)
    assert bent(90)[FACES] == posed(scene, "bend")


def same_names(rig):
    for node in rig.tree["nodes"]:
        node["name"] = "world"


def whole_weights(rig):
    weights = np.pad(np.hstack([2 - RING, RING]) * 32767, ((0, 0), (0, 2)))
    rig.attribute("WEIGHTS_0", weights, "u2", normalized=True)
    rig.attribute("JOINTS_0", [[0, 1, 255, 255]] * 12, "u1")


def elbow_by_matrix(rig):
    del rig.tree["nodes"][2]["translation"]
    rig.tree["nodes"][2]["matrix"] = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 1, 0, 1]


@pytest.mark.parametrize(
    "quirk",
    [same_names, whole_weights, elbow_by_matrix, lambda rig: rig.tree["scenes"][0]["nodes"].pop()],
    ids=["names", "integers", "matrix", "skeleton outside the scene"],
)
def test_exporters_quirks_are_read(load, posed, quirk):
    quirk(rig := arm())
    assert bent(90)[FACES] == posed(load(rig), "bend")


def test_every_clip_gets_a_name_of_its_own(load, make_graph):
    rig = arm()
    rig.tree["animations"][0].pop("name")
    rig.tree["animations"][2]["name"] = "leap"
    assert make_graph(load(rig)).node("world").clips == ["clip0", "leap", "leap_1"]


def test_a_rigged_scene_can_be_pickled_and_exported(load, posed, tmp_path):
    scene = load(arm())
    assert bent(90)[FACES] == posed(pickle.loads(pickle.dumps(scene)), "bend")
    scene.export(tmp_path / "statue.glb")
    assert ps.load_scene(tmp_path / "statue.glb").triangles == pytest.approx(POST[FACES])


def test_a_skin_comes_through_draco(load, posed):
    draco = pytest.importorskip("DracoPy")
    rig, weights = arm(), np.pad(np.hstack([1 - RING / 2, RING / 2]), ((0, 0), (0, 2)))
    extra = {7: np.array([[0, 1, 0, 0]] * 12, np.uint8), 8: weights.astype(np.float32)}
    data = draco.encode(POST, FACES, 20, generic_attributes=extra, preserve_order=True)
    (positions,) = {each["unique_id"] for each in draco.decode(data).attributes} - extra.keys()
    ids = {"POSITION": positions, "JOINTS_0": 7, "WEIGHTS_0": 8}
    for index in (*rig.primitive["attributes"].values(), rig.primitive["indices"]):
        del rig.tree["accessors"][index]["bufferView"]
    compressed = {"bufferView": rig.view(data), "attributes": ids}
    rig.primitive["extensions"] = {"KHR_draco_mesh_compression": compressed}
    assert bent(90)[FACES] == posed(load(rig), "bend")
