import io
import warnings

import numpy as np
import pytest
import trimesh

from pyglet_shadows.core.errors import BadValueError, ShadowsWarning
from pyglet_shadows.loading import load_scene

from .files import TRIANGLE, only, triangles_of, zipped

ROOT = "3D/3dmodel.model"
UP = 'transform="1 0 0 0 1 0 0 0 1 0 0 1"'


def mesh(size=1, attributes="", corners=""):
    vertices = "".join(f'<vertex x="{size * x}" y="{size * y}" z="0"/>' for x, y, _ in TRIANGLE)
    triangles = f'<triangles><triangle v1="0" v2="1" v3="2" {corners}/></triangles>'
    content = f"<mesh><vertices>{vertices}</vertices>{triangles}</mesh>"
    return f'<object id="0" {attributes}>{content}</object>'


def model(resources, build='<item objectid="0"/>'):
    return f"<model><resources>{resources}</resources><build>{build}</build></model>"


def group(number, components):
    return f'<object id="{number}"><components>{components}</components></object>'


@pytest.fixture
def load(write):
    return lambda members: load_scene(write("a.3mf", zipped(members)))


def test_transforms_nest(load):
    turned = '<component objectid="0" transform="0 1 0 -1 0 0 0 0 1 5 0 0"/>'
    scene = load({ROOT: model(mesh() + group(1, turned), f'<item objectid="1" {UP}/>')})
    assert triangles_of(scene) == [[[5, 0, 1], [5, 1, 1], [4, 0, 1]]]


def test_items_with_one_part_number_all_arrive(load):
    scene = load({ROOT: model(mesh(), '<item objectid="0" partnumber="bolt"/>' * 2)})
    assert scene.graph.nodes_geometry == ["bolt", "bolt_1"]


def test_items_and_components_in_other_parts_keep_their_own_ids(load):
    component = '<component objectid="0" prod:path="/3D/Objects/b%20b.model"/>'
    items = f'<item objectid="0" p:path="/3d/A.model" {UP}/><item objectid="0"/>'
    root = '<Relationship Target="/main.model" Type="http://example.invalid/3dmodel"/>'
    scene = load(
        {
            "_rels/.rels": f"<Relationships>{root}</Relationships>",
            "3D/a.model": model(mesh(2)),  # only the root part's build counts
            "3D/Objects/b b.model": model(mesh(3), ""),
            "main.model": model(group(0, component), items),
        }
    )
    assert [corners[1] for corners in triangles_of(scene)] == [[3, 0, 0], [2, 0, 1]]


@pytest.mark.parametrize("names", [["a", "a", "b_1", "b_1", "50%20", None], ["Body1", "body2"]])
def test_nodes_and_meshes_have_the_names_that_trimesh_gives_them(load, names):
    for package in ("lxml", "networkx"):
        pytest.importorskip(package)
    warnings.filterwarnings("ignore", ".*does not use")
    random = np.random.default_rng(0)

    def named(content, number, name):
        return content.replace('id="0"', f'id="{number}"' + (f' name="{name}"' if name else ""), 1)

    def uses(tag, among):
        places = [
            (random.integers(among), random.integers(99)) for _ in range(random.integers(1, 5))
        ]
        return "".join(f'<{tag} objectid="{n}" {UP[:-2]}{z}"/>' for n, z in places)

    def outline(scene):
        nodes = {name: scene.graph[name] for name in scene.graph.nodes_geometry}
        areas = [(name, geometry.area) for name, geometry in scene.geometry.items()]
        return areas, {name: (matrix[2, 3], shown) for name, (matrix, shown) in nodes.items()}

    for _ in range(20):
        objects = [named(mesh(n + 1), n, random.choice(names)) for n in range(3)]
        for n in (3, 4):
            objects.append(named(group(0, uses("component", 3)), n, f"part{n}(Default)"))
        members = {ROOT: model("".join(random.permutation(objects)), uses("item", 5))}
        expected = trimesh.load_scene(io.BytesIO(zipped(members)), "3mf")
        assert outline(load(members)) == outline(expected)


def test_colours(load):
    colors = '<m:colorgroup id="7"><m:color color="#FF0000"/><m:color color="#0000FF80"/>'
    colors += "</m:colorgroup>"
    whole = only(load({ROOT: model(colors + mesh(attributes='pid="7" pindex="1"'))}))
    assert whole.visual.face_colors.tolist() == [[0, 0, 255, 128]]
    blended = only(load({ROOT: model(colors + mesh(corners='pid="7" p1="0" p2="1" p3="0"'))}))
    assert blended.visual.vertex_colors[blended.faces[0], 0].tolist() == [255, 0, 255]


def test_objects_that_nothing_builds_are_named(load):
    with pytest.warns(ShadowsWarning) as caught:
        load({ROOT: model(mesh(attributes='name="lid"'), "")})
    assert [str(warning.message) for warning in caught] == [
        "a.3mf: meshes that its scene does not use are left out: 'lid'",
        "a.3mf: it holds nothing to draw",
    ]


def test_a_missing_part_is_named(load):
    with pytest.raises(BadValueError, match=r"object 0 of 3d/gone\.model"):
        load({ROOT: model("", '<item objectid="0" p:path="/3D/gone.model"/>')})


def test_a_file_that_doubles_forty_times_is_refused(load):
    groups = "".join(group(n + 1, f'<component objectid="{n}"/>' * 2) for n in range(40))
    with pytest.raises(BadValueError, match="too many nodes"):
        load({ROOT: model(mesh() + groups, '<item objectid="40"/>')})
