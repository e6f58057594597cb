"""Rigs made in code, and the statues that they should look like."""

import numpy as np
import trimesh

from tests.loading.files import Gltf


def turn(degrees, axis=(0, 0, 1)):
    """A quaternion."""
    half = np.radians(degrees) / 2
    return [*(np.sin(half) * np.array(axis) / np.linalg.norm(axis)), np.cos(half)]


class RigFile(Gltf):
    """A white mesh on the node "part", to which joints, morph targets and clips are added."""

    def __init__(self, vertices, faces):
        super().__init__(vertices)
        self.primitive["indices"] = self.accessor(np.ravel(faces), "u4")
        self.material({"metallicFactor": 0})

    def index(self, name):
        return [node["name"] for node in self.tree["nodes"]].index(name)

    def add_node(self, name, parent=None, **fields):
        index = self.append("nodes", {"name": name, **fields})
        if parent is None:
            self.tree["scenes"][0]["nodes"].append(index)
        else:
            self.tree["nodes"][self.index(parent)].setdefault("children", []).append(index)

    def skin(self, origins, node="part"):
        """`origins` says where each joint was, unturned, when the mesh was bound to it."""
        binds = [
            trimesh.transformations.translation_matrix(np.negative(o)) for o in origins.values()
        ]
        matrices = self.accessor([bind.T.ravel() for bind in binds], type="MAT4")
        skin = {"name": "bones", "joints": [*map(self.index, origins)]}
        index = self.append("skins", skin | {"inverseBindMatrices": matrices})
        self.tree["nodes"][self.index(node)]["skin"] = index

    def influences(self, joints, weights):
        """Each is (vertices, any number)."""
        spare = ((0, 0), (0, -np.shape(joints)[1] % 4))
        joints, weights = np.pad(joints, spare), np.pad(weights, spare)
        for number, at in enumerate(range(0, joints.shape[1], 4)):
            self.attribute(f"JOINTS_{number}", joints[:, at : at + 4], "u2")
            self.attribute(f"WEIGHTS_{number}", weights[:, at : at + 4])

    def target(self, **offsets):
        accessors = {kind: self.accessor(rows) for kind, rows in offsets.items()}
        self.primitive.setdefault("targets", []).append(accessors)

    def clip(self, name, *channels):
        """Each channel is (node, path, times, values), and perhaps an interpolation."""
        clip = {"name": name, "channels": [], "samplers": []}
        for number, (node, path, times, values, *mode) in enumerate(channels):
            values = np.ravel(values) if path == "weights" else values
            sampler = {"input": self.accessor(times), "output": self.accessor(values)}
            clip["samplers"].append(sampler | {"interpolation": (*mode, "LINEAR")[0]})
            target = {"node": self.index(node), "path": path}
            clip["channels"].append({"sampler": number, "target": target})
        self.append("animations", clip)


def _post():
    """A closed square post, 2 high, with a ring of four vertices at the heights 0, 1 and 2."""
    ring = np.array([[-1, 0, 1], [1, 0, 1], [1, 0, -1], [-1, 0, -1]]) * 0.2
    vertices = np.vstack([ring + np.array([0, height, 0]) for height in range(3)])
    quads = [
        [a + i, a + (i + 1) % 4, a + 4 + (i + 1) % 4, a + 4 + i] for a in (0, 4) for i in range(4)
    ]
    quads = np.array([*quads, [3, 2, 1, 0], [8, 9, 10, 11]])
    return vertices, np.vstack([quads[:, :3], quads[:, [0, 2, 3]]])


POST, FACES = _post()
RING = np.repeat(np.arange(3), 4)[:, None]
SWELL = POST * (1, 0, 1) * (RING == 1)  # the middle ring grows to twice its width
LEAN = (RING == 2) * np.array([1.0, 0, 0])  # the top moves 1 along x


def arm():
    """The post on a shoulder at its foot and an elbow at its middle, with a hand on top."""
    rig = RigFile(POST, FACES)
    rig.add_node("shoulder")
    rig.add_node("elbow", "shoulder", translation=[0, 1, 0])
    rig.add_node("hand", "elbow", translation=[0, 1, 0])
    rig.skin({"shoulder": (0, 0, 0), "elbow": (0, 1, 0)})
    rig.influences([[0, 1]] * 12, np.hstack([1 - RING / 2, RING / 2]))
    rig.clip("bend", ("elbow", "rotation", [0, 1], [turn(0), turn(90)]))
    rig.clip("leap", ("shoulder", "translation", [0, 2], [[0, 0, 0], [8, 0, 0]]))
    rig.clip("hold", ("elbow", "rotation", [0, 1], [turn(-60), turn(-60)]))
    return rig


def bent(degrees, vertices=POST):
    """The arm's vertices when its elbow is turned about z."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    x, y, z = vertices.T
    turned = np.column_stack([cos * x - sin * (y - 1), 1 + sin * x + cos * (y - 1), z])
    return vertices + RING / 2 * (turned - vertices)


def morphing_post():
    rig = RigFile(POST, FACES)
    rig.target(POSITION=SWELL)
    rig.target(POSITION=LEAN)
    rig.clip("lean", ("part", "weights", [0, 1], [[0, 0], [0.5, 1]]))
    return rig


def statue(vertices, faces=FACES):
    mesh = trimesh.Trimesh(vertices, faces, process=False)
    mesh.visual.vertex_colors = (255, 255, 255, 255)
    return mesh
