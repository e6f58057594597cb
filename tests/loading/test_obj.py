import unicodedata

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image
from pytest import approx

from pyglet_shadows.core.errors import BadValueError, ShadowsWarning
from pyglet_shadows.loading import load_scene
from pyglet_shadows.scene.appearance import appearance_of

from .files import OBJ_TRIANGLE, RED, TRIANGLE, material_of, only, png, triangles_of

CORNERS = "v 0 0 0\nv 1 0 0\nv 0 1 0\n"
SAVED_AS = {
    "clean": str.encode,
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "indented": lambda text: ("  " + text.replace("\n", "\n\t ")).encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n\n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text).encode(),
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman")
    },
}


@pytest.fixture
def with_mtl(write):
    def with_mtl(statements):
        write("a.mtl", f"newmtl paint\n{statements}\n")
        return material_of(
            load_scene(write("a.obj", f"mtllib a.mtl\nusemtl paint\n{OBJ_TRIANGLE}"))
        )

    return with_mtl


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_however_the_text_is_saved(write, save):
    write("modèles/café.png", png())
    write("modèles/thé.mtl", save("newmtl crème\nKd 0 1 0\nd 0.5\nmap_Kd café.png\n"))
    path = write("modèles/É.OBJ", save(f"mtllib thé.mtl\nusemtl crème\n{OBJ_TRIANGLE}"))
    scene = load_scene(path)
    material = material_of(scene)
    assert triangles_of(scene) == [TRIANGLE]
    assert (material.color, material.opacity) == ((0, 1, 0), 0.5)
    assert material.texture.image.getpixel((0, 0)) == RED


@pytest.mark.parametrize(("name", "encoding"), [("дерево", "cp1251"), ("表面", "cp932")])
def test_the_code_page_is_the_one_that_names_a_real_file(write, name, encoding):
    write(f"{name}.png", png())
    write("a.mtl", f"newmtl {name}\nmap_Kd {name}.png".encode(encoding))
    scene = load_scene(write("a.obj", f"mtllib a.mtl\nusemtl {name}\n{OBJ_TRIANGLE}"))
    assert material_of(scene).texture.image.getpixel((0, 0)) == RED


@pytest.mark.parametrize(
    ("statements", "opacity"),
    [("d 0.25", 0.25), ("Tr 0.25", 0.75), ("Tr 1", 1), ("d 1\nTr 0.5", 1), ("d -halo 0.5", 0.5)],
)
def test_opacity(with_mtl, statements, opacity):
    material = with_mtl(statements)
    assert (material.opacity, material.transparency) == (opacity, "interpolated")


def test_glass_glow_and_highlight(with_mtl):
    material = with_mtl("d 0.1\nNi 1.33\nillum 7\nKe 1 0 0\nKs 0 0 1\nNs 80\nKd 0.4 # grey")
    assert (material.transparency, material.ior, material.shininess) == ("refractive", 1.33, 80)
    assert (material.emissive, material.specular) == ((1, 0, 0), (0, 0, 1))
    assert material.color == approx((0.4, 0.4, 0.4))


@pytest.mark.parametrize("statements", ["Ks 1 1 1\nNs 0", "Ks 1 1 1\nNs 50\nillum 1", "Ns 50"])
def test_matte_materials(with_mtl, statements):
    assert with_mtl(statements).specular == 0


@pytest.mark.parametrize(
    ("stored", "written"),
    [
        ("maps/old oak.png", "maps/old oak.png"),
        ("maps/old oak.png", r".\maps\\old oak.png"),
        ("maps/old oak.png", "MAPS/Old Oak.PNG"),
        ("maps/old oak.png", '"maps/old oak.png"'),
        ("maps/old oak.png", "-bm 0.5 -blendu off -mm 0 1 maps/old oak.png"),
        ("oak.png", r"C:\Users\someone\oak.png"),
        ("Textures/oak.png", "/home/someone/oak.png"),
    ],
)
def test_map_names(write, with_mtl, stored, written):
    write(stored, png())
    material = with_mtl(f"Kd 0 0 0\nmap_Kd {written}")
    assert material.texture.image.getpixel((0, 0)) == RED
    assert material.color == (1, 1, 1)


def test_map_options(write, with_mtl):
    write("1.png", png())
    texture = with_mtl("map_Kd -s 2 3 1 -o 0.5 -clamp on 1.png").texture
    assert texture.transform.tolist() == [[2, 0, 0.5], [0, 3, 0], [0, 0, 1]]
    assert texture.wrap == ("clamp", "clamp")


def test_alpha_emissive_and_normal_maps(write, with_mtl):
    for name, color in {"c": RED, "d": (64, 64, 64), "e": (0, 9, 0), "n": (128, 128, 255)}.items():
        write(f"{name}.png", png(color))
    material = with_mtl("map_Kd c.png\nmap_d d.png\nKe 0 0 0\nmap_Ke e.png\nmap_Bump n.png")
    assert material.texture.image.getpixel((0, 0)) == (*RED, 64)
    assert (material.emissive, material.emissive_texture.image.getpixel((0, 0))) == (1, (0, 9, 0))
    assert material.normal_texture.image.getpixel((0, 0)) == (128, 128, 255)
    with pytest.warns(ShadowsWarning, match="ignored: bump maps"):
        assert with_mtl("map_Bump d.png").normal_texture is None


def test_several_libraries_with_maps_beside_them(write):
    write("lib/red.png", png())
    write("lib/a.mtl", "newmtl Material #1\nmap_Kd red.png")
    write("b.mtl", "newmtl Material #2\nKd 0 0 1")
    content = f"# mtllib no.mtl\nmtllib lib/a.mtl b.mtl\nusemtl Material #1\n{OBJ_TRIANGLE}"
    meshes = load_scene(write("a.obj", content + "usemtl Material #2\nf 3 2 1 # back")).geometry
    assert appearance_of(meshes["Material #1"]).material.texture.image.getpixel((0, 0)) == RED
    assert appearance_of(meshes["Material #2"]).material.color == (0, 0, 1)


def test_a_missing_mtl_gives_one_warning_and_a_plain_mesh(write):
    path = write("a.obj", f"mtllib gone.mtl\nusemtl paint\n{OBJ_TRIANGLE}")
    with pytest.warns(ShadowsWarning, match=r"'gone\.mtl' is missing") as caught:
        scene = load_scene(path)
    assert len(caught) == 1
    assert (material_of(scene).color, material_of(scene).texture) == ((0.8, 0.8, 0.8), None)
    image = only(scene).visual.material.image = Image.new("RGB", (2, 2), RED)
    assert (material_of(scene).color, material_of(scene).texture.image) == ((1, 1, 1), image)


def test_negative_indices_count_from_their_own_line(write):
    content = f"o a\n{CORNERS}f -3 -2 -1\no b\nv 0 0 1\nv 1 0 1\nv 0 1 1\nf -3 -2 \\\n -1\n"
    expected = [TRIANGLE, [[0, 0, 1], [1, 0, 1], [0, 1, 1]]]
    assert triangles_of(load_scene(write("a.obj", content))) == expected


def test_faces_of_mixed_forms(write):
    content = f"{OBJ_TRIANGLE}vn 0 0 1\nf 1//1 2//1 3//1\nf 1// 2// 3//\nf 1/1/1 2/2/1 3/3/1"
    assert triangles_of(load_scene(write("a.obj", content))) == [TRIANGLE] * 4


@pytest.mark.parametrize("first", range(6))
def test_a_concave_polygon_is_covered_exactly(write, first):
    outline = np.roll([[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]], first, axis=0)
    content = "".join(f"v {x} 0 {z}\n" for x, z in outline) + "f 1 2 3 4 5 6"
    mesh = only(load_scene(write("a.obj", content)))
    assert mesh.area == approx(3)
    assert (mesh.triangles_cross[:, 1] <= 0).all()


def test_sharp_normals_are_kept_and_none_are_invented(write):
    content = f"{CORNERS}v 0 0 1\nvn 0 0 1\nvn 0 1 0\nf 1//1 2//1 3//1\nf 1//2 4//2 2//2"
    mesh = only(load_scene(write("a.obj", content)))
    assert_allclose(mesh._cache["vertex_normals"][mesh.faces], [[[0, 0, 1]] * 3, [[0, 1, 0]] * 3])
    assert "vertex_normals" not in only(load_scene(write("a.obj", OBJ_TRIANGLE)))._cache


@pytest.mark.parametrize("full", [1, 255])
def test_vertex_colours_on_some_vertices(write, full):
    content = f"v 0 0 0 {full} 0 0\nv 1 0 0 0 {0.2 * full} 0\nv 0 1 0\nf 1 2 3"
    colors = only(load_scene(write("a.obj", content))).visual.vertex_colors
    assert colors[:, :3].tolist() == [[255, 0, 0], [0, 51, 0], [255, 255, 255]]


@pytest.mark.parametrize("size", [1e-9, 1e12])
def test_extreme_sizes_are_not_welded_into_a_point(write, size):
    content = f"v {size} 0 0\nv {2 * size} 0 0\nv {3 * size} {size} 0\nf 1 2 3"
    assert only(load_scene(write("a.obj", content))).area / size**2 == approx(0.5)


def test_lines_and_points(write):
    path, cloud = load_scene(write("a.obj", f"{CORNERS}l 2 1 -1\np 2")).geometry.values()
    assert path.length == approx(2)
    assert cloud.vertices.tolist() == [[1, 0, 0]]
    assert only(load_scene(write("b.obj", CORNERS))).vertices.tolist() == TRIANGLE


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CORNERS + "f 1 2 4", "vertex 4, but there are 3"),
        (CORNERS + "f 0 1 2", "vertex 0"),
        (CORNERS + "f -9 1 2", "vertex -5"),
        (CORNERS + "f 1 2 x", "no whole number"),
        (OBJ_TRIANGLE + "f 1/1 2/2 3/9", "texture coordinate 9"),
        (OBJ_TRIANGLE + "f 1/1 2/2 3", "line 8.*cut off"),
        (CORNERS + "f 1 2", "line 4.*cut off"),
        (CORNERS + "v 1 2", "line 4.*cut off"),
        (CORNERS + "v 0,5 1 2", "'v 0,5 1 2' should hold numbers"),
        (CORNERS + "v 3.1+e2 1 2\nf 1 2 -1", "line 4.*should hold numbers"),
        (CORNERS + "vn 0 x 1\nf 1//1 2//1 3//1", "line 4.*should hold numbers"),
        (CORNERS + "v nan 0 0\nf 1 2 4", "NaN"),
        ("Dear reader,\n", "no vertices"),
    ],
)
def test_malformed_files(write, content, message):
    with pytest.raises(BadValueError, match=rf"a\.obj.*{message}"):
        load_scene(write("a.obj", content))


def test_a_damaged_vertex_that_nothing_uses_is_only_named(write):
    with pytest.warns(ShadowsWarning, match="line 1, 'v 1 2 3.1-e2' is not numbers"):
        scene = load_scene(write("a.obj", f"v 1 2 3.1-e2\n{CORNERS}f 2 3 4"))
    assert only(scene).triangles.tolist() == [TRIANGLE]


def test_a_file_of_many_blocks_reads_as_one(write, monkeypatch):
    write("a.mtl", "newmtl a\nKd 1 0 0\nnewmtl b\nKd 0 1 0")
    content = "mtllib a.mtl\n" + "".join(
        f"usemtl {'ab'[z % 2]}\nv 0 0 {z}\nvn 0 0 1\nv 1 0 {z}\nv 0 1 {z}\ns 1\n"
        "f -3//-1 -2//-1 -1//-1\n"
        for z in range(20)
    )
    monkeypatch.setattr("pyglet_shadows.loading.obj_statements._BLOCK_BYTES", 30)
    meshes = load_scene(write("a.obj", content)).geometry
    assert meshes["b"].triangles.tolist() == [
        [[0, 0, z], [1, 0, z], [0, 1, z]] for z in range(1, 20, 2)
    ]
    with pytest.raises(BadValueError, match="line 142, 'v 1'"):
        load_scene(write("a.obj", content + "v 1\n"))


def test_lines_that_are_no_statement_are_named(write):
    with pytest.warns(ShadowsWarning, match="line 8, 'f;3;2;1' is no OBJ statement"):
        load_scene(write("a.obj", f"{OBJ_TRIANGLE}f;3;2;1"))


def test_materials_that_reach_no_face_are_named_if_faces_lack_one(write):
    write("a.mtl", "newmtl paint\nnewmtl spare")
    load_scene(write("a.obj", f"mtllib a.mtl\nusemtl paint\n{OBJ_TRIANGLE}"))
    with pytest.warns(ShadowsWarning, match="on no face: 'paint', 'spare'"):
        load_scene(write("a.obj", f"mtllib a.mtl\n{OBJ_TRIANGLE}"))


@pytest.mark.parametrize("nan", ["-1.#IND00", "1.#QNAN0", "-nan(ind)"])
def test_normals_that_windows_printed_as_nan_are_made_anew(write, nan):
    content = f"{CORNERS}vn {nan} {nan} {nan}\nvn 0 0 1\nf 1//1 2//2 3//2"
    mesh = only(load_scene(write("a.obj", content)))
    assert mesh._cache["vertex_normals"].tolist() == [[0, 0, 1]] * 3
