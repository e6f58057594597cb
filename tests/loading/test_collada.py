import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from pyglet_shadows.core.errors import BadValueError, ShadowsWarning
from pyglet_shadows.loading import load_scene
from pyglet_shadows.scene.appearance import appearance_of

from .files import RED, SQUARE, TRIANGLE, material_of, only, png, triangles_of

VERTEX = '<input semantic="VERTEX" source="#v" offset="0"/>'
UV = '<input semantic="TEXCOORD" source="#p" offset="0"/>'
ONE = f'<triangles count="1" material="m">{VERTEX}{UV}<p>0 1 2</p></triangles>'
PLAIN_RED = "<diffuse><color>1 0 0 1</color></diffuse>"
MAP = '<texture texture="t" texcoord="UV"/>'
U_SHAPE = [[x, y, 0] for x, y in [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]]


def source(name, rows):
    words = " ".join(map(str, np.ravel(rows)))
    params = "".join(f'<param name="{axis}" type="float"/>' for axis in "XYZ"[: len(rows[0])])
    accessor = f'<accessor source="#{name}_" stride="{len(rows[0])}">{params}</accessor>'
    array = f'<float_array id="{name}_">{words}</float_array>'
    return f'<source id="{name}">{array}<technique_common>{accessor}</technique_common></source>'


def instance(symbol="m", target="paint", inputs=""):
    binding = f'<instance_material symbol="{symbol}" target="#{target}">{inputs}'
    binding = f"<technique_common>{binding}</instance_material></technique_common>"
    return (
        f'<instance_geometry url="#g"><bind_material>{binding}</bind_material></instance_geometry>'
    )


def collada(faces=ONE, points=TRIANGLE, shader=PLAIN_RED, node=None, image="a.png", more=""):
    return f"""<?xml version="1.0" encoding="utf-8"?>
    <COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">{more}
    <library_images><image id="i"><init_from>{image}</init_from></image></library_images>
    <library_effects><effect id="e"><profile_COMMON>
      <newparam sid="u"><surface type="2D"><init_from>i</init_from></surface></newparam>
      <newparam sid="t"><sampler2D><source>u</source></sampler2D></newparam>
      <newparam sid="green"><float4>0 1 0 1</float4></newparam>
      <technique sid="c"><lambert>{shader}</lambert></technique>
    </profile_COMMON></effect></library_effects>
    <library_materials><material id="paint"><instance_effect url="#e"/></material>
    </library_materials>
    <library_geometries><geometry id="g"><mesh>{source("p", points)}
      <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>{faces}
    </mesh></geometry></library_geometries>
    <library_visual_scenes><visual_scene id="s"><node id="n">{node or instance()}</node>
    </visual_scene></library_visual_scenes>
    <scene><instance_visual_scene url="#s"/></scene></COLLADA>"""


@pytest.fixture
def load(write):
    return lambda *arguments, **named: load_scene(write("a.dae", collada(*arguments, **named)))


@pytest.mark.parametrize(
    ("tag", "lists", "points", "area"),
    [
        ("polylist", "<vcount>8</vcount><p>0 1 2 3 4 5 6 7</p>", U_SHAPE, 7),
        ("polygons", "<p>3 4 5 6 7 0 1 2</p><p>5 4 3</p>", U_SHAPE, 8),
        ("tristrips", "<p>0 1 3 2</p><p>0 1 2</p>", SQUARE, 1.5),
        ("trifans", "<p>0 1 2 3</p>", SQUARE, 1),
        *(
            (
                "polygons",
                f"<ph><p>0 1 2 3</p><h>{hole}</h></ph>",
                [*ring, *(np.array(SQUARE) + 1 - np.eye(3)[2])],
                8,
            )
            for ring in [np.multiply(SQUARE, 3)]
            for hole in ("4 5 6 7", "7 6 5 4")
        ),
    ],
)
def test_every_kind_of_face_is_covered_exactly(load, tag, lists, points, area):
    mesh = only(load(f'<{tag} material="m">{VERTEX}{lists}</{tag}>', points))
    assert mesh.area == approx(area)
    assert (mesh.triangles_cross[:, 2] >= 0).all()


def test_lines(load):
    strip = f'<linestrips material="m">{VERTEX}<p>0 1 2 3</p></linestrips>'
    path = only(load(strip, SQUARE))
    assert path.length == approx(3)
    assert appearance_of(path).material.color == (1, 0, 0)


def test_transforms_apply_from_the_last_and_each_instance_has_a_mesh_of_its_own(load):
    steps = "<translate>5 0 0</translate><rotate>0 0 1 90</rotate><scale>2 2 2</scale>"
    library = f'<library_nodes><node id="shared">{instance()}</node></library_nodes>'
    node = f'{instance()}<node>{steps}<instance_node url="#shared"/></node>'
    scene = load(node=node, more=library)
    assert triangles_of(scene) == [TRIANGLE, [[5, 0, 0], [5, 2, 0], [3, 0, 0]]]
    assert list(scene.geometry) == scene.graph.nodes_geometry == ["g", "g_1"]
    scene.geometry["g_1"].vertices *= 2
    assert scene.geometry["g"].triangles.tolist() == [TRIANGLE]


def test_names_are_those_that_trimesh_gives(write):
    content = collada(f"<lines>{VERTEX}<p>0 1</p></lines>{ONE * 3}")
    content = content.replace('"g"', '"g%20_1"').replace('"#g"', '"#g%20_1"')
    scene = load_scene(write("a.dae", content))
    meshes = [name for name, geometry in scene.geometry.items() if hasattr(geometry, "faces")]
    assert meshes == ["g%20_1", "g%20_2", "g%20_1_3"]


def test_a_skinned_mesh_stands_with_its_skeleton_in_the_bind_pose(load):
    def moved(x):
        return f"1 0 0 {x} 0 1 0 0 0 0 1 0 0 0 0 1"

    skin = f"""<library_controllers><controller id="c"><skin source="#g">
      <bind_shape_matrix>{moved(1)}</bind_shape_matrix>
      <source id="j"><Name_array>hip</Name_array></source>
      <source id="b"><float_array>{moved(-10)}</float_array></source>
      <joints><input semantic="JOINT" source="#j"/><input semantic="INV_BIND_MATRIX" source="#b"/>
      </joints></skin></controller></library_controllers>"""
    use = instance().replace("instance_geometry", "instance_controller").replace("#g", "#c")
    node = f'<node sid="hip"><matrix>{moved(30)}</matrix></node>'
    with pytest.warns(ShadowsWarning, match="ignored: skins"):
        scene = load(node=f"{node}<node><translate>7 7 7</translate>{use}</node>", more=skin)
    assert scene.bounds.tolist() == [[21, 0, 0], [22, 1, 0]]


def test_an_accessor_picks_its_columns(write):
    content = collada(points=[[9, *corner] for corner in TRIANGLE]).replace(
        '<param name="X"', '<param type="float"/><param name="X"'
    )
    assert triangles_of(load_scene(write("a.dae", content))) == [TRIANGLE]


def test_decimal_commas(write):
    clear = "<transparency><float>0,5</float></transparency>"
    content = collada(
        points=[["0,0"] * 3, ["1,5", "0", "0"], ["0", "1,0e0", "0"]],
        shader=f"<diffuse><color>1,0 0,0 0,0 1,0</color></diffuse>{clear}",
        node=f"<translate>0,25 0 0</translate>{instance()}",
        more='<asset><unit meter="0,01"/></asset>',
    )
    scene = load_scene(write("a.dae", content))
    assert scene.bounds.tolist() == [[0.25, 0, 0], [1.75, 1, 0]]
    assert material_of(scene).color == approx((1, 0, 0, 0.5), abs=0.01)
    assert only(scene).units == "0.01 * meters"


@pytest.mark.parametrize(
    ("name", "declared", "encoding"),
    [
        ("表面①", "Shift_JIS", "cp932"),
        ("木纹", "GBK", "gbk"),
        ("木紋", "gb2312", "gbk"),
        ("나무", "EUC-KR", "euc_kr"),
        ("дерево", "windows-1251", "cp1251"),
        ("café", "ISO-8859-1", "latin_1"),
        ("木纹", "UTF-16", "utf-16"),
        ("木纹", "UTF-16", "utf-8"),
        ("дерево", "utf-8", "cp1251"),
    ],
)
def test_encodings(write, name, declared, encoding):
    write(f"{name}.png", png())
    content = collada(shader=f"<diffuse>{MAP}</diffuse>", image=f"{name}.png")
    content = content.replace("utf-8", declared).replace("paint", name)
    material = material_of(load_scene(write("a.dae", content.encode(encoding))))
    assert material.texture.image.getpixel((0, 0)) == RED


@pytest.mark.parametrize(
    "changes",
    [
        {"faces": ONE.replace(' material="m"', "")},
        {"node": instance("another")},
        {"faces": ONE.replace('"m"', '"paint"'), "node": '<instance_geometry url="#g"/>'},
        {"shader": "<diffuse><color>1 0 0 0</color></diffuse>"},
        {"shader": "<diffuse><color>1 0 0</color></diffuse>"},
    ],
    ids=["no symbol", "one binding", "id as symbol", "alpha 0", "no alpha"],
)
def test_the_material_that_is_meant(load, changes):
    assert material_of(load(**changes)).color == (1, 0, 0)


def test_a_colour_from_a_parameter(load):
    assert material_of(load(shader='<diffuse><param ref="green"/></diffuse>')).color == (0, 1, 0)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('target="#paint"', 'target="#absent"', "material 'absent' is used but is not in"),
        ('url="#e"', 'url="#absent"', "effect 'absent' is used but is not in"),
        ("profile_COMMON", "profile_CG", "'paint' has no common profile"),
        ("instance_material", "nothing", "no material is bound to the symbol 'm'"),
    ],
)
def test_faces_whose_material_is_missing_are_drawn_plain(write, old, new, message):
    with pytest.warns(ShadowsWarning) as caught:
        scene = load_scene(write("a.dae", collada().replace(old, new)))
    assert message in str(caught[0].message)
    assert (triangles_of(scene), material_of(scene).color) == ([TRIANGLE], (0.8, 0.8, 0.8))


@pytest.mark.parametrize(
    ("mode", "color", "factor", "alpha"),
    [
        ("A_ONE", "0 0 0 0.8", 0.5, 0.4),
        ("RGB_ZERO", "1 1 1 1", 0.2, 0.8),
        ("A_ONE", "0 0 0 1", 0, 1),
    ],
)
def test_transparency(load, mode, color, factor, alpha):
    clear = f'<transparent opaque="{mode}"><color>{color}</color></transparent>'
    scene = load(shader=f"{PLAIN_RED}{clear}<transparency><float>{factor}</float></transparency>")
    assert only(scene).visual.material.baseColorFactor[3] == round(255 * alpha)


@pytest.mark.parametrize(
    ("shader", "texel", "drawn"),
    [
        (f"<diffuse>{MAP}</diffuse>", (*RED, 0), RED),
        (f"<diffuse>{MAP}</diffuse><transparent>{MAP}</transparent>", (*RED, 9), (*RED, 9)),
        (f'<transparent opaque="RGB_ZERO">{MAP}</transparent>', (55,) * 3, (255, 255, 255, 200)),
    ],
)
def test_only_a_transparent_map_gives_alpha(load, write, shader, texel, drawn):
    write("a.png", png(texel))
    assert material_of(load(shader=shader)).texture.image.getpixel((0, 0)) == drawn


def test_the_bound_set_of_uv_is_used(load, write):
    write("a.png", png())
    second = '<input semantic="TEXCOORD" source="#q" offset="1" set="1"/><p>0 0 1 0 2 0</p>'
    faces = source("q", [[0.25, 0.5]]) + ONE.replace("<p>0 1 2</p>", second)
    node = instance(inputs='<bind_vertex_input semantic="UV" input_set="1"/>')
    mesh = only(load(faces, shader=f"<diffuse>{MAP}</diffuse>", node=node))
    assert_allclose(appearance_of(mesh).uv, [[0.25, 0.5]] * 3)


def test_textures_obey_the_same_rules(write):
    write("red.png", png())
    path = write("models/a.dae", collada(shader=f"<diffuse>{MAP}</diffuse>", image="../red.png"))
    with pytest.warns(ShadowsWarning, match="allow_outside=True"):
        assert only(load_scene(path)).visual.material.baseColorTexture is None
    material = only(load_scene(path, allow_outside=True)).visual.material
    assert material.baseColorTexture.getpixel((0, 0)) == RED
    write("red.png", png(size=(16_385, 1)))
    with pytest.raises(BadValueError, match="too many texels"):
        load_scene(path, allow_outside=True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"more": "<animation/>"}, "ignored: animations"),
        ({"faces": ONE.replace('count="1"', 'count="2"')}, "declares 2 entries, but holds 1"),
        ({"node": instance() + '<instance_geometry url="#x"/>'}, "geometry 'x' is used but"),
        ({"more": '<library_geometries><geometry id="x"/></library_geometries>'}, "left out: 'x'"),
        (
            {"faces": ONE.replace(' material="m"', ""), "node": '<instance_geometry url="#g"/>'},
            "on no face: 'paint'",
        ),
    ],
    ids=["animation", "count", "missing mesh", "unused mesh", "unused material"],
)
def test_what_does_not_arrive_is_named(load, changes, message):
    with pytest.warns(ShadowsWarning, match=message):
        assert triangles_of(load(**changes)) == [TRIANGLE]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (collada()[:-40], "cut off"),
        (collada(node='<instance_node url="#n"/>'), "cycle: 'n'"),
        ('<!DOCTYPE COLLADA [<!ENTITY a "b">]><COLLADA/>', "entity 'a'"),
        (collada(ONE.replace("0 1 2", "0 1 3")), "index 3, but there are 3"),
        (collada(ONE.replace("0 1 2", "0 1 2 0")), "cut off"),
        (collada(ONE.replace("0 1 2", "0 1 x")), "'x' is no whole number"),
    ],
    ids=["cut off", "cycle", "entity", "index", "corners", "word"],
)
def test_bad_files(write, content, message):
    with pytest.raises(BadValueError, match=message):
        load_scene(write("a.dae", content))
