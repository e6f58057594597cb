"""PLY, OFF, STL and XYZ: the formats that are tables of numbers."""

import struct

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose
from pytest import approx

from pyglet_shadows.core.errors import BadValueError, ShadowsWarning
from pyglet_shadows.loading import load_scene
from pyglet_shadows.scene.appearance import appearance_of

from .files import RED, SQUARE, TRIANGLE, only, png, triangles_of

XYZ = ["float x", "float y", "float z"]
RGB = ["uchar red", "uchar green", "uchar blue"]
INDICES = "list uchar int vertex_indices"
CODES = {"float": "f", "uchar": "B", "int": "i"}
FACET = (
    "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet"
)


@pytest.fixture(params=["ascii", "binary_little_endian", "binary_big_endian"])
def ply(request, write):
    """Write a PLY from (properties, rows) for each element. A list is a list within its row."""

    def encode(properties, row):
        cells = []
        for declaration, value in zip(properties, row, strict=True):
            words = declaration.split()
            if words[0] == "list":
                cells += [(words[1], len(value)), *((words[2], item) for item in value)]
            else:
                cells.append((words[0], value))
        if request.param == "ascii":
            return " ".join(str(value) for _, value in cells).encode() + b"\n"
        order = ">" if "big" in request.param else "<"
        return b"".join(struct.pack(order + CODES[kind], value) for kind, value in cells)

    def ply(comment="créé", **elements):
        header, body = f"ply\nformat {request.param} 1.0\ncomment {comment}\n", b""
        for name, (properties, rows) in elements.items():
            header += f"element {name} {len(rows)}\n"
            header += "".join(f"property {declaration}\n" for declaration in properties)
            body += b"".join(encode(properties, row) for row in rows)
        return write("a.ply", f"{header}end_header\n".encode("cp1252") + body)

    return ply


def test_face_colours_beside_white_vertices_on_mixed_polygons(ply):
    vertices = [[*corner, 255, 255, 255] for corner in [*SQUARE, [0, 0, 1]]]
    faces = [[[0, 1, 2, 3], 255, 0, 0], [[0, 1, 4], 0, 0, 255]]
    mesh = only(load_scene(ply(vertex=(XYZ + RGB, vertices), face=([INDICES, *RGB], faces))))
    assert mesh.area == approx(1.5)
    assert appearance_of(mesh).face_colors[:, :3].tolist() == [[1, 0, 0], [1, 0, 0], [0, 0, 1]]
    assert "vertex_normals" not in mesh._cache


def test_coincident_vertices_keep_their_own_colours(ply):
    vertices = [[*corner, shade, 0, 0] for shade in (0, 255) for corner in TRIANGLE]
    faces = [[[0, 1, 2]], [[5, 4, 3]]]
    mesh = only(load_scene(ply(vertex=(XYZ + RGB, vertices), face=([INDICES], faces))))
    assert mesh.visual.vertex_colors[mesh.faces, 0].tolist() == [[0] * 3, [255] * 3]


@pytest.mark.parametrize(
    ("properties", "values"),
    [
        ([f"uchar diffuse_{name}" for name in ("red", "green", "blue")], [255, 51, 0]),
        (["float r", "float g", "float b"], [1, 0.2, 0]),
        ([*RGB, "uchar alpha"], [255, 51, 0, 0]),
    ],
)
def test_point_colours(ply, properties, values):
    path = ply(vertex=(XYZ + properties, [[1, 2, 3, *values]]), face=([INDICES], []))
    assert only(load_scene(path)).colors.tolist() == [[255, 51, 0, 255]]


def test_texture_coordinates_on_corners_keep_the_normals_in_step(ply, write):
    write("skin.png", png())
    vertices = [[*corner, *normal] for corner, normal in zip(TRIANGLE, np.eye(3), strict=True)]
    path = ply(
        "TextureFile Skin.png",
        vertex=([*XYZ, "float nx", "float ny", "float nz"], vertices),
        face=([INDICES, "list uchar float texcoord"], [[[2, 0, 1], [0, 1, 0, 0, 1, 0]]]),
    )
    mesh = only(load_scene(path))
    assert_allclose(appearance_of(mesh).uv, mesh.vertices[:, :2])
    assert_allclose(mesh._cache["vertex_normals"][mesh.faces[0]], np.eye(3)[[2, 0, 1]])
    assert appearance_of(mesh).material.texture.image.getpixel((0, 0)) == RED


def test_edges(ply):
    path = ply(vertex=(XYZ, SQUARE), edge=(["int vertex1", "int vertex2"], [[0, 1], [2, 3]]))
    assert only(load_scene(path)).length == approx(2)


def test_points_without_a_position_are_left_out(ply):
    with pytest.warns(ShadowsWarning, match="1 points hold NaN"):
        cloud = only(load_scene(ply(vertex=(XYZ, [[np.nan, 0, 0], [1, 2, 3]]))))
    assert cloud.vertices.tolist() == [[1, 2, 3]]


def test_ply_cut_off_anywhere(ply):
    path = ply(vertex=(XYZ, SQUARE), face=([INDICES], [[[0, 1, 2]], [[0, 1, 2, 3]]]))
    data = path.read_bytes()
    for length in range(1, len(data) - 1, 3):
        path.write_bytes(data[:length])
        with pytest.raises(BadValueError, match="cut off"):
            load_scene(path)


def test_ply_index_out_of_range(ply):
    with pytest.raises(BadValueError, match="vertex index 3"):
        load_scene(ply(vertex=(XYZ, TRIANGLE), face=([INDICES], [[[0, 1, 3]]])))


TEXTS = {
    "a.ply": "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\n"
    f"property float z\nelement face 1\nproperty {INDICES}\nend_header\n"
    "0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n",
    "a.off": "OFF\n# a comment\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n",
    "a.stl": f"solid a normal vertex\n{FACET}\nendsolid a normal vertex\n",
}


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\r", "\r\n", " \n\n\t"])
def test_however_the_text_is_saved(write, name, encoding, line_end):
    scene = load_scene(write(name, TEXTS[name].replace("\n", line_end).encode(encoding)))
    assert triangles_of(scene) == [TRIANGLE]
    assert "vertex_normals" not in only(scene)._cache


def test_off_colours(write):
    by_face = only(load_scene(write("a.off", TEXTS["a.off"].rstrip() + " 255 0 51")))
    assert by_face.visual.face_colors.tolist() == [[255, 0, 51, 255]]
    content = "COFF 3 1 0\n0 0 0 1 0 0 1\n1 0 0 0 1 0 1\n0 1 0 0 0 0.2 1\n3 0 1 2"
    by_vertex = only(load_scene(write("b.off", content)))
    assert by_vertex.visual.vertex_colors[:, :3].tolist() == [[255, 0, 0], [0, 255, 0], [0, 0, 51]]


def binary_stl(header=b"solid but binary", attributes=(0,)):
    facets = [struct.pack("<12fH", 0, 0, 0, *np.ravel(TRIANGLE), value) for value in attributes]
    return header.ljust(80) + struct.pack("<I", len(facets)) + b"".join(facets)


@pytest.mark.parametrize("padding", [b"", b"\r\n"])
def test_binary_stl(write, padding):
    scene = load_scene(write("a.STL", binary_stl() + padding))
    assert triangles_of(scene) == [TRIANGLE]
    assert "vertex_normals" not in only(scene)._cache


def test_stl_facets_are_never_passed_over(write):
    with pytest.raises(BadValueError, match='does not begin with "solid"'):
        load_scene(write("a.stl", f"{FACET}\nendsolid"))
    assert triangles_of(load_scene(write("a.stl", TEXTS["a.stl"] + FACET))) == [TRIANGLE] * 2


def test_stl_colours(write):
    mesh = only(load_scene(write("a.stl", binary_stl(b"COLOR=\0\0\xff\xff", [31, 0x8000]))))
    assert mesh.visual.face_colors[:, :3].tolist() == [[255, 0, 0], [0, 0, 255]]


def test_stl_is_welded_as_trimesh_welds_it(write):
    assert only(
        load_scene(write("a.stl", trimesh.creation.box().export(None, "stl")))
    ).is_watertight


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.stl", binary_stl()[:-1]),
        ("a.stl", f"solid a\n{FACET}"),
        ("a.off", TEXTS["a.off"][:-3]),
        ("a.off", TEXTS["a.off"][:-8]),
    ],
)
def test_cut_off(write, name, content):
    with pytest.raises(BadValueError, match="cut off"):
        load_scene(write(name, content))


@pytest.mark.parametrize(
    "content",
    [
        "5648349.125 2 3 255 51 0\n",
        "5648349.125, 2, 3, 255, 51, 0\n",
        "5648349.125,2,3,1.0,0.2,0\n",
        "My scan\n\nX;Y;Z;R;G;B\n5648349,125;2;3;255;51;0\n;;;;;\n",
        "id,red,green,blue,z,y,x\n7,255,51,0,3,2,5648349.125\n",
        "1\n5648349.125 2 3 -1200 255 51 0\n",
        "5648349.125 2 3 255 51 0 255\n",
        "5648349.125 2 3 0 0.6 0.8 255 51 0\n",
    ],
)
def test_xyz_columns(write, content):
    cloud = only(load_scene(write("a.xyz", content)))
    assert cloud.vertices.tolist() == [[5648349.125, 2, 3]]
    assert cloud.colors.tolist() == [[255, 51, 0, 255]]


def test_xyz_normals_are_not_colours(write):
    cloud = only(load_scene(write("a.xyz", "1 2 3 0 0 1\n4 5 6 0.6 0.8 0")))
    assert appearance_of(cloud).material.color == (0.8, 0.8, 0.8)


def test_xyz_with_a_short_row(write):
    with pytest.raises(BadValueError, match="line 2 has 2 values, not 3"):
        load_scene(write("a.xyz", "1 2 3\n4 5"))


@pytest.mark.parametrize(
    "content",
    [
        "x,y,z,code\n1,2,3,kerb\n4,5,6,big tree\n",
        'code,x,y,z\n"kerb, north",1,2,3\n17,4,5,6\n',
        "Y (m);Remark;X (m);Z (m)\n2;;1;3\n5;oak 12;4;6\n",
        "// Y X Z\n2 1 3\n5 4 6\n",
        "1 2 3 kerb\n4 5 6 big tree\n",
        "1 2 3\n4 5 6 tree # felled\n",
        "P1\t1\t2\t3\nP2\t4\t5\t6\n",
        "Scan 12 of 2024\n1,0 2,0 3,0\n4,0 5,0 6,0\n",
        "Point,Northing,Easting,Elevation\n1,2,1,3\n2,5,4,6\n",
        "id,a,b,c\n7,1,2,3\n9,4,5,6\n",
        "Y_m,X_m,Pos Z\n2,1,3\n5,4,6\n",
        "2024-01-01,1,2,3\n2024-01-01,4,5,6\n",
        "x,y,z\nm,m,m\n1,2,3\n4,5,6\n",
        "1\t\t2\t3\n4\t5\t\t6\n",
    ],
)
def test_xyz_text_is_passed_over(write, content):
    assert only(load_scene(write("a.xyz", content))).vertices.tolist() == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize(
    "row",
    ["n/a,9,9", "9,,9", "9,9", "#N/A,#N/A,#N/A", "9,9,9m", "#DIV/0!,9,9", "9m,9m,9m", "?,?,?"],
)
def test_a_bad_first_row_of_xyz_is_no_header(write, row):
    with pytest.warns(ShadowsWarning, match="line 2, .* is no point"):
        cloud = only(load_scene(write("a.xyz", f"y,x,z\n{row}\n1,20,3\n2,30,4\n")))
    assert cloud.vertices.tolist() == [[20, 1, 3], [30, 2, 4]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("n/a 2 3 4\n1 2 3 4\n1 2 3 4", "line 1: 'n/a' is no number"),
        ("1,2,3,4\n1,,3,4\n", "line 2: '' is no number"),
        ("1.5;2.5;3\n1,234;2.5;3\n", "line 2.*thousands separators"),
        ("1 234,5;2;3;4\n", "'1 234,5' is no number"),
    ],
)
def test_xyz_columns_never_shift(write, content, message):
    with pytest.raises(BadValueError, match=message):
        load_scene(write("a.xyz", content))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.xyz", "3\n1 2 3\n4 5 6\n", "counts 3 points, but 2 follow"),
        ("a.xyz", "1 7 7 7\n2 8 8 8\n3 9 9 9\n", "first column counts the rows"),
        ("a.ply", TEXTS["a.ply"] + "3 2 1 0\n", "1 rows follow"),
        ("a.off", TEXTS["a.off"] + "3 2 1 0\n", "1 rows follow"),
        ("a.off", TEXTS["a.off"].rstrip() + " 7", "not a colour on every row"),
        ("a.stl", "solid a\nendsolid a\n", "nothing to draw"),
        ("a.ply", "ply\nformat ascii 1.0\nend_header\n", "nothing to draw"),
    ],
)
def test_doubts_are_spoken(write, name, content, message):
    with pytest.warns(ShadowsWarning, match=message):
        load_scene(write(name, content))
