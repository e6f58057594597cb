"""What trimesh scenes hold, and how it is drawn."""

import numpy as np
import pytest
import trimesh
from PIL import Image
from trimesh import creation

import pyglet_shadows as ps
from tests.conftest import SIZE
from tests.support import rays
from tests.support.shapes import ball, box, painted, pane, pose, scene_of, sheet, yard

SUN = ps.DirectionalLight((-0.4, -1, -0.7))
CAMERA = ps.Camera((2, 2.5, 4), (0, 0.3, 0), fov=45)
FRONT = ps.Camera((0, 0, 5), (0, 0, 0), orthographic=True, height=2)


def lambert(normals):
    return np.maximum(normals @ -rays.unit(SUN.direction), 0)[..., None]


@pytest.fixture
def sunlit(make_graph):
    return lambda scene: make_graph(scene, camera=CAMERA, lights=[SUN], passes=[], ambient=0)


@pytest.fixture
def flat(make_graph):
    """Seen from the front under ambient light alone, so that pixels are the surface's colours."""
    return lambda scene, **more: make_graph(scene, camera=FRONT, lights=[], ambient=1, **more)


def assert_flat_shaded(graph):
    sight = rays.look(graph.scene, CAMERA, SIZE)
    picture = graph.capture()
    assert sight.plain.sum() > 2000
    assert rays.error(picture[sight.plain], lambert(sight.normal[sight.plain])) <= 2


@pytest.mark.parametrize("scale", [(1, 1, 1), (-1, 1, 1), (2, 0.5, -1), (-1, -1, -1), (1e-3, 2, 2)])
def test_nested_mirrored_and_stretched_instances(sunlit, scale):
    scene = scene_of(one=(box(1, 1, 1), pose(-1, 0, 0, turn=0.3)))
    scene.graph.update("group", matrix=pose(0.8, 0.3, 0) @ np.diag([*scale, 1.0]))
    scene.graph.update("two", "group", matrix=pose(turn=0.6, axis=(1, 1, 0)), geometry="one")
    assert_flat_shaded(sunlit(scene))


def test_a_box_stays_sharp_after_its_normals_were_read(sunlit):
    mesh = box(1.5, 1.5, 1.5)
    assert np.abs(mesh.vertex_normals).min() > 0.5  # trimesh rounds the corners
    assert_flat_shaded(sunlit(scene_of(cube=mesh)))


@pytest.mark.parametrize("is_soup", [False, True])
def test_a_sphere_without_normals_is_smooth(sunlit, is_soup):
    mesh = ball(1.2, 2)
    if is_soup:
        mesh.unmerge_vertices()
        mesh._cache.clear()
    graph = sunlit(scene_of(ball=mesh))
    sight = rays.look(graph.scene, CAMERA, SIZE)
    smooth = lambert(rays.unit(sight.point[sight.plain]))
    assert np.abs(lambert(sight.normal[sight.plain]) - smooth).max() > 0.1
    assert np.abs(rays.linear(graph.capture())[sight.plain] - smooth).max() < 0.02


def test_a_cylinder_is_smooth_around_and_sharp_at_its_rim(sunlit):
    graph = sunlit(scene_of(drum=painted(creation.cylinder(1, 2, sections=24))))
    sight = rays.look(graph.scene, CAMERA, SIZE)
    is_cap = np.abs(sight.normal[..., 2:]) > 0.9
    normals = np.where(is_cap, sight.normal, rays.unit(sight.point * (1, 1, 0)))
    assert np.abs(rays.linear(graph.capture()) - lambert(normals))[sight.plain].max() < 0.015


def test_given_normals_are_kept(sunlit):
    mesh, normal = sheet(60), rays.unit(np.array([0.6, 1, 0.2]))
    mesh.vertex_normals = np.tile(normal, (4, 1))
    assert rays.error(sunlit(scene_of(floor=mesh)).capture()[100:], lambert(normal)) <= 1


def test_vertex_colours_are_interpolated_in_linear_light(flat):
    mesh = trimesh.Trimesh(pane(4).vertices, pane(4).faces)
    mesh.visual.vertex_colors = [(255, 0, 60) if x < 0 else (0, 200, 60) for x, *_ in mesh.vertices]
    along = rays.on_plane(FRONT, SIZE, normal=(0, 0, 1))[..., :1] / 4 + 0.5
    left, right = rays.decode(np.array([(255, 0, 60), (0, 200, 60)]) / 255)
    assert rays.error(flat(mesh).capture(), left + along * (right - left)) <= 1


def test_face_colours_do_not_bleed(flat):
    mesh = trimesh.Trimesh(pane(4).vertices, pane(4).faces, face_colors=[(250, 9, 9), (9, 99, 9)])
    x, y, _ = rays.on_plane(FRONT, SIZE, normal=(0, 0, 1)).transpose(2, 0, 1)
    picture = flat(mesh).capture()[..., :3]
    assert (picture[x > y + 0.01] == (250, 9, 9)).all()
    assert (picture[x < y - 0.01] == (9, 99, 9)).all()


def test_a_texture_is_the_right_way_up(flat):
    quarters = np.array([[(250, 0, 0), (0, 150, 0)], [(0, 0, 99), (30, 60, 90)]], np.uint8)
    mesh = pane(2)
    mesh.visual.material.image = Image.fromarray(quarters.repeat(32, 0).repeat(32, 1))
    assert (flat(mesh).capture()[60::120, 100::120, :3] == quarters).all()


def test_a_fine_texture_is_averaged_in_linear_light(flat):
    mesh = pane(3)
    checks = (np.indices((2048, 2048)).sum(axis=0) % 2 * 255).astype(np.uint8)
    mesh.visual.material.image = Image.fromarray(checks)
    assert rays.error(flat(mesh).capture(), 0.5) <= 2


@pytest.mark.parametrize(("double_sided", "shows"), [(None, True), (True, True), (False, False)])
@pytest.mark.parametrize("mirror", [1, -1])
def test_the_back_of_an_open_mesh(make_graph, double_sided, shows, mirror):
    scene = scene_of(wall=(pane(4), pose(turn=np.pi) @ np.diag([mirror, 1.0, 1, 1])))
    graph = make_graph(scene, camera=FRONT, lights=[ps.DirectionalLight((0, 0, -1))], ambient=0)
    graph.node("wall").material = ps.Material(double_sided=double_sided)
    assert (graph.capture()[..., :3] == 255 * shows).all()


def test_the_inside_of_a_box_shows_from_within(make_graph):
    bulb = ps.PointLight((0, 4, 0))
    graph = make_graph(box(12, 8, 12), camera=CAMERA, lights=[bulb], ambient=0)
    sight = rays.look(graph.scene, CAMERA, SIZE)
    expected = rays.dot(sight.normal, rays.towards(bulb, sight.point)[0])[..., None]
    assert rays.error(graph.capture()[sight.plain], expected[sight.plain]) <= 2


def test_emission_and_a_normal_map(make_graph):
    tilted = rays.unit(np.array([0.5, 0.3, 1.0]))
    graph = make_graph(scene_of(wall=pane(4)), camera=FRONT, lights=[SUN], ambient=0)
    graph.node("wall").material = ps.Material(
        (0.5, 0.5, 0.5),
        normal_texture=np.tile(tilted / 2 + 0.5, (2, 2, 1)),
        emissive=0.5,
        emissive_texture=np.tile((0.8, 0.0, 0.0), (2, 2, 1)),
    )
    expected = rays.decode(0.5) * lambert(tilted) + 0.5 * rays.decode((0.8, 0, 0))
    assert rays.error(graph.capture(), expected) <= 2


def test_points_and_paths_show_in_their_colours(flat):
    path = trimesh.load_path(np.array([[-1, 0.504, 0], [1, 0.504, 0]]))
    path.colors = [(0, 255, 0, 255)]
    cloud = trimesh.PointCloud([(-0.5, -0.5, 0), (0.5, -0.5, 0)], [(255, 0, 0), (0, 0, 255)])
    picture = flat(trimesh.Scene([path, cloud])).capture()[..., :3]
    assert (picture[59, 50:270] == (0, 255, 0)).all()
    assert picture[180, [100, 220]].tolist() == [[255, 0, 0], [0, 0, 255]]


@pytest.mark.parametrize("orthographic", [False, True])
@pytest.mark.parametrize("scale", [(1, 1, 1), (-3, 1, 0.5)])
def test_culling_clusters_of_a_large_mesh_loses_no_pixel(make_graph, scale, orthographic):
    mesh = painted(creation.torus(1.5, 0.6, 128, 64))
    scene = scene_of(ring=(mesh, pose(turn=0.8, axis=(1, 0.3, 0)) @ np.diag([*scale, 1.0])))
    camera = ps.Camera((2, 1, 3), (1, 0, 0), fov=45, orthographic=orthographic)
    graph = make_graph(scene, camera=camera, lights=[], ambient=1)
    hit = np.isfinite(rays.Tracer(scene).cast(*rays.eye_rays(camera, SIZE))[0])
    inner = ~rays.near_edges(hit, 1)
    assert np.array_equal(graph.capture()[inner, 0] > 0, hit[inner])
    assert 0 < graph.stats.triangles < 0.85 * len(mesh.faces)


@pytest.mark.parametrize(("scale", "offset"), [(1e-4, 0), (1e5, 0), (1, 5e6)])
def test_the_default_camera_frames_any_scene(make_graph, scale, offset):
    plain = make_graph(yard()).capture()
    scene = yard().apply_transform(pose(offset, 0, offset) @ np.diag([scale, scale, scale, 1]))
    picture = make_graph(scene).capture()
    shown = picture[..., 0] > 0
    assert shown.mean() > 0.15
    assert not (shown[[0, -1]].any() or shown[:, [0, -1]].any())
    assert (np.abs(picture.astype(int) - plain) > 40).mean() < 0.003


def test_msaa_gives_edge_pixels_their_share(flat):
    picture = flat(scene_of(wall=(pane(1.2), pose(turn=0.3, axis=(0, 0, 1)))), samples=4).capture()
    cover = rays.linear(picture)[..., 0]
    assert cover.sum() == pytest.approx((1.2 * 120) ** 2, rel=0.002)
    assert ((cover > 0.1) & (cover < 0.9)).sum() > 300


def test_the_fitted_near_plane_spares_what_is_close_in_a_vast_scene(make_graph):
    scene = scene_of(ground=sheet(40_000), crate=(box(1, 1, 1), pose(0, 1, -1.5)))
    camera = ps.Camera((0, 1.7, 0), (0, 1.7, -100))
    graph = make_graph(scene, camera=camera, lights=[SUN], passes=[], ambient=0)
    assert rays.error(graph.capture()[120, 160], lambert(np.array([0, 0, 1]))) <= 1


def test_a_near_plane_that_cuts_a_solid_shows_its_inside(make_graph):
    camera = ps.Camera((0, 0.5, 5), (0, 0.5, 0), orthographic=True, height=2, near=5)
    graph = make_graph(box(1, 1, 1), camera=camera, lights=[], ambient=1)
    assert (graph.capture()[120, 160] == 255).all()
