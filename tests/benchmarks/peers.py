"""The renderers that the speed benchmark times, behind one interface."""

import numpy as np
import pyglet
import trimesh

import pyglet_shadows as ps

NEAR, FAR = 0.1, 4000.0


class Ours:
    def __init__(self, case, size, map_size):
        pyglet.options.headless, pyglet.options.debug_gl = True, False
        camera = ps.Camera(case.eye, case.target, fov=case.fov, near=NEAR, far=FAR)
        settings = {"lights": [case.light], "passes": [ps.ShadowMapPass(map_size)], "samples": 1}
        self.graph = ps.RenderGraph(ps.open_window(*size), case.scene, camera=camera, **settings)

    def look(self, eye, target):
        self.graph.camera.eye, self.graph.camera.target = eye, target

    def move(self, names, matrices):
        self.graph.set_transforms(names, matrices)

    def frame(self):
        self.graph.draw()
        pyglet.gl.glFinish()


class Panda3D:
    """With its shader generator, its fastest pipeline, and a light frustum fitted for it."""

    def __init__(self, case, size, map_size):
        import panda3d.core as p3d
        from direct.showbase.ShowBase import ShowBase

        self._p3d = p3d
        settings = [
            *("load-display pandagl", "window-type offscreen", f"win-size {size[0]} {size[1]}"),
            *("coordinate-system y-up-right", "audio-library-name null", "sync-video false"),
            *("notify-level fatal", "default-directnotify-level error", "print-pipe-types false"),
            *("gl-finish true", "framebuffer-srgb true", "depth-bits 24", "shadow-depth-bits 24"),
        ]
        p3d.load_prc_file_data("", "\n".join(settings))
        self._base = base = ShowBase()
        base.disable_mouse()
        base.render.set_shader_auto()
        wide = 2 * np.arctan(np.tan(np.radians(case.fov / 2)) * size[0] / size[1])
        base.camLens.set_fov(np.degrees(wide), case.fov)
        base.camLens.set_near_far(NEAR, FAR)

        scene = case.scene
        meshes = {name: self._geometry(mesh) for name, mesh in scene.geometry.items()}
        placed = {name: scene.graph[name] for name in scene.graph.nodes_geometry}
        self._nodes = {
            name: meshes[mesh].copy_to(base.render) for name, (_, mesh) in placed.items()
        }
        self.move(list(placed), [matrix for matrix, _ in placed.values()])
        base.render.set_light(self._light(case, map_size or 2048))

    def _geometry(self, mesh):
        p3d = self._p3d
        if len(mesh.faces) <= 12:  # a box needs a normal for each face
            corners = mesh.triangles.reshape(-1, 3)
            rows = np.hstack([corners, np.repeat(mesh.face_normals, 3, axis=0)])
            faces = np.arange(len(rows))
        else:
            rows, faces = np.hstack([mesh.vertices, mesh.vertex_normals]), mesh.faces
        data = p3d.GeomVertexData("", p3d.GeomVertexFormat.get_v3n3(), p3d.Geom.UH_static)
        data.modify_array_handle(0).copy_data_from(rows.astype("f4").tobytes())
        triangles = p3d.GeomTriangles(p3d.Geom.UH_static)
        triangles.set_index_type(p3d.Geom.NT_uint32)
        triangles.modify_vertices().modify_handle().copy_data_from(faces.astype("u4").tobytes())
        geometry, node = p3d.Geom(data), p3d.GeomNode("")
        geometry.add_primitive(triangles)
        node.add_geom(geometry)
        return p3d.NodePath(node)

    def _light(self, case, map_size):
        p3d, corners = self._p3d, trimesh.bounds.corners(case.scene.bounds)
        is_lamp = hasattr(case.light, "position")
        light = p3d.PointLight("") if is_lamp else p3d.DirectionalLight("")
        light.set_shadow_caster(True, map_size, map_size)
        path = self._base.render.attach_new_node(light)
        if is_lamp:
            path.set_pos(*case.light.position)
            far = np.linalg.norm(corners - case.light.position, axis=1).max()
            for face in range(6):
                light.get_lens(face).set_near_far(far / 30, far)
        else:
            path.set_pos(*corners.mean(axis=0))
            path.look_at(*(corners.mean(axis=0) + case.light.direction))
            local = [path.get_relative_point(self._base.render, tuple(at)) for at in corners]
            width, height, depth = np.ptp(np.array(local), axis=0)
            light.get_lens().set_film_size(width, height)
            light.get_lens().set_near_far(-depth / 2, depth / 2)
        return path

    def look(self, eye, target):
        self._base.camera.set_pos(*eye)
        self._base.camera.look_at(*target)

    def move(self, names, matrices):
        rows = np.transpose(matrices, (0, 2, 1)).reshape(-1, 16).tolist()
        for name, row in zip(names, rows, strict=True):
            self._nodes[name].set_mat(self._p3d.LMatrix4f(*row))

    def frame(self):
        self._base.task_mgr.step()
