"""What the glTF 2.0 specification and its extensions allow, and what real exporters write."""

import io
import json
import re

import numpy as np
import pytest
from PIL import Image
from pytest import approx

from pyglet_shadows.core.color import linear_rgb
from pyglet_shadows.core.errors import BadValueError, ShadowsWarning
from pyglet_shadows.loading import load_scene

from .files import RED, TRIANGLE, Gltf, material_of, only, png, triangles_of

KTX2 = b"\xabKTX 20\xbb\r\n\x1a\n" + bytes(68)


@pytest.fixture
def load(write):
    return lambda gltf: load_scene(write("model.glb", gltf.binary()))


def warnings_of(load, gltf):
    with pytest.warns(ShadowsWarning) as caught:
        scene = load(gltf)
    return scene, [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    ("listed", "height"),
    [([0], 0), ([0, 0], 0), ([1], 1), ([0, 1], 1), ([2, 0], 3), ([0, 1, 2], 3)],
)
def test_a_listed_node_is_drawn_once_under_those_of_its_ancestors_that_are_shown(
    load, listed, height
):
    gltf = Gltf()
    for child in range(2):
        gltf.append("nodes", {"children": [child], "translation": [0, 0, child + 1]})
    gltf.tree["scenes"] = [{"nodes": listed}]
    assert triangles_of(load(gltf)) == [[[x, y, height] for x, y, _ in TRIANGLE]]


def test_whole_numbers_written_as_decimals(write):
    gltf = Gltf(mode=4)
    gltf.primitive["indices"] = gltf.accessor([0, 1, 2], "u2")
    gltf.material({"baseColorTexture": gltf.texture(png(), wrapS=33071) | {"texCoord": 0}})
    gltf.tree["scenes"][0]["extras"] = {"speed": 2}
    tree = json.loads(gltf.text(), parse_int=float) | {"scene": 0.0}
    scene = load_scene(write("a.gltf", json.dumps(tree)))
    assert triangles_of(scene) == [TRIANGLE]
    assert material_of(scene).texture.wrap == ("clamp", "repeat")
    assert repr(scene.metadata["speed"]) == "2.0"


def test_a_later_version_is_read_unless_it_is_needed(load):
    gltf = Gltf()
    gltf.tree["asset"] = {"version": "2.1", "minVersion": "2.0"}
    assert triangles_of(load(gltf)) == [TRIANGLE]
    gltf.tree["asset"]["minVersion"] = "2.1"
    with pytest.raises(BadValueError, match=r"needs a reader of glTF 2\.1"):
        load(gltf)


@pytest.mark.parametrize("image", ["gone.png", b"damaged", KTX2])
def test_nothing_glows_when_the_emissive_map_is_dropped(load, image):
    gltf = Gltf()
    gltf.material(emissiveFactor=[1, 1, 1], emissiveTexture=gltf.texture(image))
    scene, said = warnings_of(load, gltf)
    assert (material_of(scene).emissive, len(said)) == (0, 1)


@pytest.mark.parametrize("has_fallback", [False, True])
def test_ktx2_gets_one_warning_unless_it_has_a_fallback(load, has_fallback):
    gltf = Gltf()
    gltf.material({"baseColorTexture": gltf.texture(KTX2)}, normalTexture=gltf.texture(KTX2))
    gltf.tree["extensionsUsed"] = ["KHR_texture_basisu"]
    for texture in gltf.tree["textures"]:
        texture["extensions"] = {"KHR_texture_basisu": {"source": texture.pop("source")}}
        if has_fallback:
            texture["source"] = gltf.append("images", {"bufferView": gltf.view(png())})
    if has_fallback:
        assert material_of(load(gltf)).texture.image.getpixel((0, 0)) == RED
    else:
        (message,) = warnings_of(load, gltf)[1]
        assert "KTX2 (Basis Universal)" in message


@pytest.mark.parametrize("specular", [0, 0.04001])
def test_specular_glossiness_replaces_all_of_its_fallback(load, specular):
    gltf = Gltf()
    fallback = {"baseColorFactor": [1, 0, 0, 1], "baseColorTexture": gltf.texture(png())}
    fallback["metallicRoughnessTexture"] = gltf.texture("gone.png")
    own = {"diffuseFactor": [0.5, 0.5, 0.5, 1], "specularFactor": [specular] * 3}
    gltf.material(fallback, {"pbrSpecularGlossiness": own})
    material = material_of(load(gltf))
    assert material.texture is None
    assert linear_rgb(material.color) == approx([0.5] * 3, abs=0.01)


def test_a_diffuse_map_with_a_palette(load):
    buffer = io.BytesIO()
    Image.new("RGB", (4, 4), RED).quantize().save(buffer, "png")
    gltf = Gltf()
    own = {"diffuseTexture": gltf.texture(buffer.getvalue()), "specularFactor": [0.04001] * 3}
    gltf.material(extensions={"pbrSpecularGlossiness": own})
    assert material_of(load(gltf)).texture.image.getpixel((0, 0))[:3] == approx(RED, abs=8)


def test_only_a_mesh_without_normals_is_flat(load):
    gltf = Gltf()
    assert only(load(gltf)).metadata["flat_shading"]
    gltf.attribute("NORMAL", np.eye(3))
    assert "flat_shading" not in only(load(gltf)).metadata


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda g: g.append("meshes", {"name": "lid", "primitives": [g.primitive]}), "out: 'lid'"),
        (lambda g: g.append("materials", {"name": "oak"}), "on no face: 'oak'"),
        (lambda g: g.tree["meshes"][0]["primitives"].append({"attributes": {}}), "lack positions"),
        (lambda g: g.node.update(extensions={"ACME_unlisted": {}}), "ignored: ACME_unlisted"),
    ],
)
def test_what_does_not_arrive_is_named(load, change, message):
    gltf = Gltf()
    change(gltf)
    scene, (said,) = warnings_of(load, gltf)
    assert triangles_of(scene) == [TRIANGLE]
    assert re.search(message, said)


def test_frosted_and_patterned_glass_say_that_they_are_drawn_clear(load):
    buffer = io.BytesIO()
    Image.linear_gradient("L").save(buffer, "png")
    gltf = Gltf()
    glass = {"transmissionFactor": 1, "transmissionTexture": gltf.texture(buffer.getvalue())}
    gltf.material({"roughnessFactor": 0.5}, {"transmission": glass})
    (said,) = warnings_of(load, gltf)[1]
    assert said.endswith("the pattern of transmission textures, the blur of rough glass")


def test_meshopt_is_refused_unless_the_file_has_a_plain_copy(load):
    gltf = Gltf()
    gltf.tree["bufferViews"][0]["extensions"] = {"EXT_meshopt_compression": {}}
    scene, (said,) = warnings_of(load, gltf)
    assert triangles_of(scene) == [TRIANGLE]
    assert said.endswith("ignored: EXT_meshopt_compression")
    gltf.tree["extensionsRequired"] = ["EXT_meshopt_compression"]
    with pytest.raises(BadValueError, match="requires the extension EXT_meshopt_compression"):
        load(gltf)
