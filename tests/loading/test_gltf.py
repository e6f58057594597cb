import math
import sys

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose
from pytest import approx

from pyglet_shadows.core.color import linear_rgb
from pyglet_shadows.core.errors import BadValueError, MissingExtraError, ShadowsWarning
from pyglet_shadows.loading import load_scene
from pyglet_shadows.scene.appearance import appearance_of

from .files import RED, SQUARE, TRIANGLE, Gltf, material_of, only, png, triangles_of


@pytest.fixture
def load(write):
    return lambda gltf: load_scene(write("model.glb", gltf.binary()))


def glass():
    gltf = Gltf()
    volume = {"thicknessFactor": 2, "attenuationDistance": 1, "attenuationColor": [1, 0.5, 1]}
    extensions = {"transmission": {"transmissionFactor": 1}, "ior": {"ior": 1.33}, "volume": volume}
    gltf.material({"metallicFactor": 0}, extensions)
    return gltf


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_text_gltf_with_an_escaped_buffer_name(write, encoding):
    gltf = Gltf()
    write("my data.bin", gltf.data)
    scene = load_scene(write("a.GLTF", gltf.text("my%20data.bin").encode(encoding)))
    assert triangles_of(scene) == [TRIANGLE]


@pytest.mark.parametrize(("mode", "positions"), [(5, [0, 1, 3, 2]), (6, [0, 1, 2, 3])])
@pytest.mark.parametrize("indexed", [False, True])
def test_strips_and_fans_cover_the_square_facing_one_way(load, mode, positions, indexed):
    gltf = Gltf(SQUARE if indexed else np.take(SQUARE, positions, axis=0), mode=mode)
    if indexed:
        gltf.primitive["indices"] = gltf.accessor(positions, "u1")
    mesh = only(load(gltf))
    assert mesh.area == approx(1)
    assert_allclose(mesh.face_normals, [[0, 0, 1]] * 2)


@pytest.mark.parametrize(("mode", "length"), [(1, 2), (2, 4), (3, 3)])
def test_lines_loops_and_strips(load, mode, length):
    gltf = Gltf([[9, 9, 9], *SQUARE], mode=mode)
    gltf.primitive["indices"] = gltf.accessor([1, 2, 3, 4], "u2")
    gltf.material({"baseColorFactor": [1, 0, 0, 1]})
    scene = load(gltf)
    assert only(scene).length == approx(length)
    assert material_of(scene).color == (1, 0, 0)


def test_points_obey_their_indices_and_keep_their_colours(load):
    gltf = Gltf(mode=0)
    gltf.primitive["indices"] = gltf.accessor([2, 1], "u2")
    gltf.attribute("COLOR_0", [[1, 1, 1], [0.2159, 0, 0], [0, 1, 0]])
    cloud = only(load(gltf))
    assert cloud.vertices.tolist() == [[0, 1, 0], [1, 0, 0]]
    assert cloud.colors.tolist() == [[0, 255, 0, 255], [128, 0, 0, 255]]


@pytest.mark.parametrize("has_base", [True, False])
def test_sparse_accessor(load, has_base):
    gltf = Gltf()
    accessor = gltf.tree["accessors"][0]
    accessor["sparse"] = {
        "count": 1,
        "indices": {"bufferView": gltf.view(bytes([2])), "componentType": 5121},
        "values": {"bufferView": gltf.view(np.float32([0, 5, 0]).tobytes())},
    }
    if not has_base:
        del accessor["bufferView"]
    assert only(load(gltf)).vertices.tolist() == [[0, 0, 0], [int(has_base), 0, 0], [0, 5, 0]]


def test_quantised_and_interleaved_attributes(load):
    gltf = Gltf()
    gltf.attribute("POSITION", np.multiply(TRIANGLE, 32767), "i2", normalized=True)
    gltf.attribute("TEXCOORD_0", [[0, 0, 9, 9], [255, 0, 9, 9], [0, 51, 9, 9]], "u1")
    gltf.tree["accessors"][-1].update(type="VEC2", normalized=True)
    gltf.tree["bufferViews"][-1]["byteStride"] = 4
    scene = load(gltf)
    assert triangles_of(scene) == [TRIANGLE]
    assert_allclose(appearance_of(only(scene)).uv, [[0, 1], [1, 1], [0, 0.8]], atol=1e-6)


def test_gpu_instances_are_placed_inside_their_node(load):
    gltf = Gltf()
    half = math.sqrt(0.5)
    attributes = {
        "TRANSLATION": gltf.accessor([[0, 0, 0], [5, 0, 0]]),
        "ROTATION": gltf.accessor([[0, 0, 0, 1], [0, 0, half, half]]),
        "SCALE": gltf.accessor([[1, 1, 1], [2, 1, 1]]),
    }
    gltf.node["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": attributes}}
    gltf.node["translation"] = [0, 0, 7]
    scene = load(gltf)
    assert len(scene.geometry) == 1
    expected = [[[0, 0, 7], [1, 0, 7], [0, 1, 7]], [[5, 0, 7], [5, 2, 7], [4, 0, 7]]]
    assert triangles_of(scene) == expected


def test_children_of_a_camera_are_kept(load):
    gltf = Gltf()
    gltf.append("cameras", {"perspective": {"yfov": 1, "znear": 1, "aspectRatio": 1}})
    gltf.append("nodes", {"camera": 0, "children": [0], "translation": [0, 0, 2]})
    gltf.tree["scenes"] = [{"nodes": [1]}]
    assert load(gltf).bounds.tolist() == [[0, 0, 2], [1, 1, 2]]


def test_a_file_without_scenes_shows_its_meshes(load):
    gltf = Gltf()
    del gltf.tree["scenes"], gltf.tree["nodes"]
    assert triangles_of(load(gltf)) == [TRIANGLE]


def test_an_empty_scene_is_legal(write):
    with pytest.warns(ShadowsWarning, match="nothing to draw"):
        assert load_scene(write("a.gltf", '{"asset": {"version": "2.0"}}')).is_empty


def test_normals_are_the_files_or_none(load):
    gltf = Gltf()
    assert "vertex_normals" not in only(load(gltf))._cache
    gltf.attribute("NORMAL", [[2, 0, 0], [0, 1, 0], [0, 0, 0]])
    assert_allclose(only(load(gltf))._cache["vertex_normals"], np.eye(3))


def test_transmission_ior_and_volume_survive_a_copy(load):
    material = material_of(load(glass()).copy())
    assert (material.transparency, material.opacity) == ("refractive", 0)
    assert (material.ior, material.thickness) == (1.33, 2)
    assert linear_rgb(material.attenuation_color) == approx((1, 0.5, 1))


def test_transmission_is_scaled_by_its_texture_and_dispersed(load):
    gltf = Gltf()
    transmission = {"transmissionFactor": 0.5, "transmissionTexture": gltf.texture(png((51, 0, 0)))}
    extensions = {"transmission": transmission, "dispersion": {"dispersion": 2}}
    gltf.material({"metallicFactor": 0}, extensions)
    material = material_of(load(gltf))
    assert material.opacity == approx(0.9)
    assert material.ior == approx((1.475, 1.5, 1.525))


def test_dark_factors_are_exact_until_the_user_edits_them(load):
    gltf = Gltf()
    gltf.material({"baseColorFactor": [0.001, 0.005, 0.5, 0.5]})
    scene = load(gltf)
    assert linear_rgb(material_of(scene).color) == approx((0.001, 0.005, 0.5))
    assert not material_of(scene).use_alpha
    only(scene).visual.material.baseColorFactor = [255, 0, 0, 51]
    assert material_of(scene).color == approx((1, 0, 0, 0.2))


def test_unlit_and_emissive_strength(load):
    gltf = Gltf()
    gltf.material(extensions={"unlit": {}})
    assert material_of(load(gltf)).unlit
    gltf.material({}, {"emissive_strength": {"emissiveStrength": 4}}, emissiveFactor=[0.1] * 3)
    assert material_of(load(gltf)).emissive == approx(0.4)


def test_specular_glossiness_keeps_its_texture(load):
    gltf = Gltf()
    values = {"diffuseTexture": gltf.texture(png(), wrapS=33071), "specularFactor": [0, 0, 0]}
    gltf.material(extensions={"pbrSpecularGlossiness": values})
    texture = material_of(load(gltf)).texture
    assert texture.image.getpixel((0, 0))[:3] == RED
    assert texture.wrap == ("clamp", "repeat")


def test_a_specular_glossiness_metal_takes_its_specular_colour(load):
    gltf = Gltf()
    values = {"diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.5, 0]}
    gltf.material(extensions={"pbrSpecularGlossiness": values})
    assert linear_rgb(material_of(load(gltf)).color) == approx((1, 0.5, 0), abs=1 / 255)


def test_each_texture_has_its_own_sampler(load):
    gltf = Gltf()
    base = gltf.texture(png(), wrapS=33071, wrapT=33648, magFilter=9728, minFilter=9729)
    glow, bumps = gltf.texture(png((0, 9, 0))), gltf.texture(png((128, 128, 255)))
    gltf.material({"baseColorTexture": base}, emissiveTexture=glow, normalTexture=bumps)
    material = material_of(load(gltf).copy())
    assert material.texture.wrap == ("clamp", "mirror")
    assert (material.texture.filter, material.texture.mipmaps) == ("nearest", False)
    assert material.emissive_texture.wrap == ("repeat", "repeat")
    assert material.emissive_texture.image.getpixel((0, 0)) == (0, 9, 0)
    assert material.normal_texture.image.getpixel((0, 0)) == (128, 128, 255)


def test_texture_transform(load):
    gltf = Gltf()
    transform = {"offset": [0.1, 0.2], "scale": [2, 3], "rotation": math.pi / 2}
    reference = gltf.texture(png()) | {"extensions": {"KHR_texture_transform": transform}}
    gltf.material({"baseColorTexture": reference})
    appearance = appearance_of(only(load(gltf)))
    moved = np.column_stack([appearance.uv, np.ones(3)]) @ appearance.material.texture.transform.T
    in_gltf_terms = np.column_stack([moved[:, 0], 1 - moved[:, 1]])
    assert_allclose(in_gltf_terms, [[0.1, 0.2], [0.1, -1.8], [3.1, 0.2]], atol=1e-6)


def test_the_base_texture_chooses_the_set_of_uv(load):
    gltf = Gltf()
    gltf.attribute("TEXCOORD_1", [[0.25, 0.25]] * 3)
    gltf.material({"baseColorTexture": gltf.texture(png()) | {"texCoord": 1}})
    assert_allclose(appearance_of(only(load(gltf))).uv, [[0.25, 0.75]] * 3)


@pytest.mark.parametrize(("dtype", "full"), [("f4", 1), ("u1", 255), ("u2", 65535)])
@pytest.mark.parametrize("has_material", [True, False])
def test_vertex_colours_are_linear_and_survive_a_copy(load, dtype, full, has_material):
    gltf = Gltf()
    gltf.attribute("COLOR_0", np.eye(3) * 0.2 * full, dtype, normalized=full > 1)
    if has_material:
        gltf.material()
    colors = appearance_of(only(load(gltf).copy())).vertex_colors
    assert_allclose(colors[:, :3], np.eye(3) * 0.2, atol=0.002)


def test_colours_that_trimesh_exported_come_back_unchanged(write):
    mesh = trimesh.Trimesh(TRIANGLE, [[0, 1, 2]], vertex_colors=[10, 100, 200, 128])
    loaded = only(load_scene(write("a.glb", mesh.export(file_type="glb"))))
    assert loaded.visual.vertex_colors.tolist() == [[10, 100, 200, 128]] * 3


def test_what_is_ignored_is_named_in_one_warning(load):
    gltf = Gltf(targets=[{"POSITION": 0, "COLOR_0": 0}])
    gltf.tree.update(extensionsUsed=["KHR_materials_sheen"])
    with pytest.warns(ShadowsWarning) as caught:
        load(gltf)
    expected = "model.glb: ignored: KHR_materials_sheen, the morphing of COLOR_0"
    assert [str(warning.message) for warning in caught] == [expected]
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("image", "message"), [("gone.png", "'gone.png' is missing"), (png()[:45], "is damaged")]
)
def test_a_bad_texture_leaves_the_colour(load, image, message):
    gltf = Gltf()
    gltf.material({"baseColorTexture": gltf.texture(image), "baseColorFactor": [0, 0, 1, 1]})
    with pytest.warns(ShadowsWarning, match=message):
        material = material_of(load(gltf))
    assert (material.texture, material.color) == (None, (0, 0, 1))


def draco_triangle():
    encoder = pytest.importorskip("DracoPy")
    gltf = Gltf()
    gltf.primitive["indices"] = gltf.accessor([0, 1, 2], "u2")
    for accessor in gltf.tree["accessors"]:
        del accessor["bufferView"]
    data = encoder.encode(np.float32(TRIANGLE), np.uint32([[0, 1, 2]]), preserve_order=True)
    extension = {"bufferView": gltf.view(data), "attributes": {"POSITION": 0}}
    gltf.primitive["extensions"] = {"KHR_draco_mesh_compression": extension}
    return gltf


def test_draco(load):
    assert triangles_of(load(draco_triangle())) == [TRIANGLE]


def test_damaged_draco_is_an_error_not_zeros(load):
    gltf = draco_triangle()
    gltf.tree["bufferViews"][-1]["byteLength"] = 12
    with pytest.raises(BadValueError, match=r"model\.glb"):
        load(gltf)


def test_draco_without_its_package(load, monkeypatch):
    gltf = draco_triangle()
    monkeypatch.setitem(sys.modules, "DracoPy", None)
    with pytest.raises(MissingExtraError, match="pip install DracoPy"):
        load(gltf)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda g: g.node.update(children=[0]), "cycle"),
        (lambda g: g.node.update(children=[7]), "node 7 is used but does not exist"),
        (lambda g: g.node.update(mesh=-1), r"meshes\[-1\]"),
        (lambda g: g.node.update(translation=[math.nan, 0, 0]), "node 'part' holds NaN"),
        (lambda g: g.attribute("POSITION", [[math.inf, 0, 0]] * 3), "vertex 0 .* infinity"),
        (lambda g: g.attribute("COLOR_0", [[1, 1, 1]]), "3 vertices but 1 COLOR_0"),
        (lambda g: g.attribute("NORMAL", [[1, 1, 1]]), "3 vertices but 1 NORMAL"),
        (lambda g: g.primitive.update(indices=g.accessor([0, 1, 3], "u1")), "vertex index 3"),
        (lambda g: g.tree["accessors"][0].update(count=30), "past the end"),
        (lambda g: g.tree["asset"].update(version="1.0"), "only glTF 2"),
        (lambda g: g.tree.update(extensionsRequired=["ACME_packing"]), "ACME_packing"),
        (lambda g: g.material({"baseColorFactor": [1, 1]}), "baseColorFactor"),
    ],
)
def test_malformed_documents(load, damage, message):
    gltf = Gltf()
    damage(gltf)
    with pytest.raises(BadValueError, match=rf"model\.glb.*{message}"):
        load(gltf)


def test_a_missing_or_short_buffer_is_named(write):
    path = write("a.gltf", Gltf().text("data.bin"))
    with pytest.raises(BadValueError, match=r"'data\.bin' is missing"):
        load_scene(path)
    write("data.bin", bytes(8))
    with pytest.raises(BadValueError, match=r"'data\.bin' is cut off"):
        load_scene(path)


def test_plain_trimesh_is_unchanged_afterwards(write):
    path = write("glass.glb", glass().binary())
    load_scene(path)
    assert (
        type(only(trimesh.load_scene(path)).visual.material) is trimesh.visual.material.PBRMaterial
    )


def test_trimesh_can_export_what_was_loaded(load, write):
    scene = load(glass())
    assert triangles_of(load_scene(write("again.glb", scene.export(file_type="glb")))) == [TRIANGLE]
