import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose
from PIL import Image
from pytest import approx
from trimesh.visual import TextureVisuals
from trimesh.visual.material import MultiMaterial, PBRMaterial, SimpleMaterial

from pyglet_shadows.core.color import linear_rgb
from pyglet_shadows.core.errors import BadValueError, ShadowsWarning
from pyglet_shadows.scene.appearance import appearance_of

from .files import RED, SQUARE, Gltf, material_of, only

UV = np.array(SQUARE)[:, :2]


def square(material=None, uv=UV, **visual):
    mesh = trimesh.Trimesh(SQUARE, [[0, 1, 2], [0, 2, 3]], process=False)
    if material is not None:
        mesh.visual = TextureVisuals(uv, material, **visual)
    return mesh


def translated(source):
    return appearance_of(square(source)).material


def test_no_colours_is_matte_grey():
    bare = square()
    bare._visual = None
    for geometry in (square(), bare, trimesh.PointCloud(SQUARE), trimesh.load_path(SQUARE)):
        appearance = appearance_of(geometry)
        assert (appearance.material.color, appearance.material.specular) == ((0.8, 0.8, 0.8), 0)
        assert appearance.vertex_colors is appearance.face_colors is appearance.uv is None


def test_appearances_do_not_share_their_material():
    appearance_of(square()).material.opacity = 0.5
    assert appearance_of(square()).material.opacity == 1


def test_equal_colours_fold_into_the_material():
    mesh = square()
    mesh.visual.face_colors = [255, 51, 0, 102]
    appearance = appearance_of(mesh)
    assert appearance.material.color == approx((1, 0.2, 0, 0.4))
    assert appearance.face_colors is None


def test_varying_colours_are_linear_with_straight_alpha():
    mesh = square()
    mesh.visual.face_colors[:] = [[128, 0, 0, 51], [0, 255, 0, 255]]  # an edit in place
    appearance = appearance_of(mesh)
    assert_allclose(appearance.face_colors, [[0.21586, 0, 0, 0.2], [0, 1, 0, 1]], atol=1e-5)
    assert appearance.face_colors.dtype == np.float32
    assert appearance.material.color == (1, 1, 1)


def test_a_path_has_a_colour_for_each_entity():
    path = trimesh.load_path([[[0, 0], [1, 0]], [[0, 1], [1, 1]]])
    path.entities[0].color = RED
    assert_allclose(appearance_of(path).face_colors[:, 1], [0, 0.60383], atol=1e-5)


def test_colours_of_the_wrong_length():
    with pytest.raises(BadValueError, match="4 rows of vertex colours"):
        appearance_of(trimesh.PointCloud(SQUARE, [RED, (0, 0, 0)]))


def test_alpha_without_a_mode_shows_in_code_but_not_in_a_file(write):
    in_code = translated(PBRMaterial(baseColorFactor=[255, 0, 0, 51]))
    assert (in_code.color, in_code.use_alpha) == ((1, 0, 0, 0.2), True)
    gltf = Gltf()
    gltf.material({"baseColorFactor": [1, 0, 0, 0.2]})
    in_file = material_of(trimesh.load_scene(write("a.glb", gltf.binary())))
    assert (in_file.color, in_file.use_alpha) == ((1, 0, 0), False)


def test_pbr_modes_and_linear_factors():
    material = translated(
        PBRMaterial(baseColorFactor=[51, 0, 0], alphaMode="MASK", doubleSided=True)
    )
    assert linear_rgb(material.color) == approx((0.2, 0, 0))
    assert (material.alpha_cutoff, material.double_sided) == (0.5, True)
    material = translated(PBRMaterial(alphaMode="BLEND", emissiveFactor=[0.2, 0, 0]))
    assert (material.alpha_cutoff, material.double_sided) == (None, False)
    assert linear_rgb(material.emissive) == approx((0.2, 0, 0))


def test_smoother_is_shinier_and_metals_keep_their_colour():
    rough, satin, glossy = (
        translated(PBRMaterial(metallicFactor=0, roughnessFactor=value)) for value in (1, 0.5, 0.1)
    )
    assert 0 == rough.specular < satin.specular < glossy.specular <= 1
    assert rough.shininess < satin.shininess < glossy.shininess
    metal = translated(PBRMaterial(baseColorFactor=RED, metallicFactor=1, roughnessFactor=0.5))
    assert metal.color == (1, 0, 0)
    assert linear_rgb(metal.specular) == approx((0.75, 0, 0))


def test_roughness_is_read_where_the_mesh_lies_in_its_atlas():
    atlas = Image.new("RGB", (8, 8), (0, 255, 0))
    atlas.paste((0, 102, 0), (0, 4, 4, 8))
    corner = appearance_of(square(PBRMaterial(metallicRoughnessTexture=atlas), UV / 2)).material
    even = translated(PBRMaterial(metallicFactor=0, roughnessFactor=0.4))
    assert (corner.specular, corner.shininess) == approx((even.specular, even.shininess))


def test_a_texture_is_shared_and_not_darkened():
    source = SimpleMaterial(image=Image.new("RGB", (4, 4), RED))
    assert translated(source).texture.image is translated(source).texture.image is source.image
    assert (translated(source).color, translated(source).specular) == ((1, 1, 1), 0)


def test_a_texture_without_uv():
    mesh = square(SimpleMaterial(image=Image.new("RGB", (4, 4), RED)), uv=None)
    with pytest.warns(ShadowsWarning, match="no uv"):
        assert appearance_of(mesh).material.texture is None


def test_multi_material_colours_each_face():
    members = [SimpleMaterial(diffuse=RED, d=["0.5"]), PBRMaterial(baseColorFactor=[0, 0, 255])]
    appearance = appearance_of(square(MultiMaterial(members), face_materials=[1, 0]))
    assert appearance.face_colors.tolist() == [[0, 0, 1, 1], [1, 0, 0, 0.5]]
    assert (appearance.material.color, appearance.material.opacity) == ((1, 1, 1), 1)


def test_vertex_colours_under_a_material_from_plain_trimesh(write):
    gltf = Gltf()
    gltf.material({"baseColorFactor": [0.2, 1, 1, 1]})
    gltf.attribute("COLOR_0", [[65535, 13107, 0]] * 3, "u2", normalized=True)
    mesh = only(trimesh.load_scene(write("a.glb", gltf.binary())))
    before = hash(mesh), hash(mesh.visual), hash(mesh.visual.material)
    appearance = appearance_of(mesh)
    assert linear_rgb(appearance.material.color) == approx((0.2, 0.2, 0))
    assert appearance.vertex_colors is None
    assert (hash(mesh), hash(mesh.visual), hash(mesh.visual.material)) == before
