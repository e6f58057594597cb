"""The scene, the sun, the passes and the cameras."""

from __future__ import annotations

import math

import numpy as np
import trimesh

from pyglet_shadows import (
    Camera,
    DirectionalLight,
    Environment,
    FogPass,
    Material,
    PlanarShadowPass,
    RenderGraph,
    ShadowMapPass,
)

from ..common import Action, Axis, Choice, Demo, Dial
from ..common.overlay import Overlay
from ..common.shapes import X, Y, pose, ramp, toward
from . import airfield, airplane
from .flight import Flight, Inputs
from .hud import draw_hud
from .landscape import Landscape

HAZE = "#c6dcf2"
SUNLIGHT = {5: "#ffa860", 18: "#ffe2b8", 35: "#fff4e0"}  # by the sun's height


class FlightSim(Demo):
    title = "Flight"

    def build(self) -> None:
        scene = trimesh.Scene({"airplane": airplane.airframe()})
        scene.add_geometry(airplane.propeller(), "propeller", parent_node_name="airplane")
        scene.add_geometry(airplane.pilot(), "pilot", parent_node_name="airplane")
        self.landscape = Landscape(scene)

        self.sun = DirectionalLight(-Y, intensity=1.05)
        self.mapped = ShadowMapPass(1024, cascades=2, distance=350)  # light enough for any machine
        self.planar = PlanarShadowPass()
        # The haze thins with height, which leaves the sky blue overhead.
        haze = FogPass("exp", color=HAZE, density=0.0004, height_falloff=1 / 220)
        self.graph = graph = RenderGraph(
            self.window,
            scene,
            camera=Camera(Y, X, near=0.3, far=14_000),
            lights=[self.sun],
            passes=[self.mapped, self.planar, haze],
            environment=Environment.sky("#6088c0", "#a9c8ea", "#5d6b45"),
        )
        graph.node("airplane").material = Material(specular=0.45, shininess=40)
        graph.node("clouds").material = Material("#b0b0b0", emissive="#ccd2de")
        for name in ("clouds", "hills", "ground"):
            graph.node(name).casts_shadows = False
        graph.node("clouds").receives_shadows = False
        for tree, levels in self.landscape.levels.items():
            graph.set_levels(tree, levels)
            graph.node(tree).receives_shadows = False  # many small triangles: keep them cheap

        self.throttle = Dial("S W", "throttle", 0, (0, 1), "{:.0%}", seconds=1.5)
        self.pitch = Axis("UP DOWN", "nose down, up")
        self.roll = Axis("LEFT RIGHT", "roll")
        self.yaw = Axis("A D", "rudder")
        self.brake = Axis("SPACE", "brake")
        self.view = Choice("V", "view", ["chase", "cockpit", "tower", "wingman"])
        self.method = Choice("P", "shadows", {"mapped": self.mapped, "planar": self.planar})
        # From behind, so that the shadow runs ahead of the airplane and stays in view.
        self.sun_bearing = Dial.bearing("J L", "sun's bearing", 244)
        self.sun_height = Dial("K I", "sun's height", 33, (5, 90), "{:.0f}°")
        self.restart = Action("R", "start again", self.reset)
        self.reset()

    def reset(self) -> None:
        self.flight = Flight(airfield.START, self.landscape.collides)
        self.throttle.value = 0
        self._propeller_angle = 50.0
        self._trail = X.copy()

    def apply(self) -> None:
        self.sun.direction = -toward(self.sun_bearing.value, self.sun_height.value)
        self.sun.color = ramp(self.sun_height.value, SUNLIGHT)
        for step in (self.mapped, self.planar):
            step.enabled = step is self.method.value
        self.graph.node("pilot").visible = self.view.value != "cockpit"
        self._follow()

    def advance(self, seconds: float) -> None:
        controls = self.pitch, self.roll, self.yaw, self.throttle, self.brake
        self.flight.advance(seconds, Inputs(*(control.value for control in controls)))
        if self.flight.phase != "crashed":
            self._propeller_angle += (700 + 1900 * self.throttle.value) * seconds
        facing = toward(self.flight.heading, 0)
        self._trail += (facing - self._trail) * (1 - math.exp(-3 * seconds))
        self._follow()

    def annotate(self, overlay: Overlay) -> None:
        draw_hud(overlay, self.flight, self.throttle.value)

    def pose(self) -> None:
        """Take off, and look from alongside with the sun on that side."""
        flight = self.flight
        while flight.height < 2.1:
            pull = flight.speed > 26 and flight.pitch < 6
            flight.advance(1 / 60, Inputs(pull, 0.33 * (flight.height > 0.6), throttle=1))
        self.throttle.value, self.view.text = 1, "wingman"
        self.sun_bearing.value, self.sun_height.value = 165, 48
        self.mapped.size, self.mapped.cascades = None, 6  # a still can afford the defaults
        self.apply()

    def _follow(self) -> None:
        """Put the airplane where the flight has got to, and the camera behind it."""
        flight, camera = self.flight, self.graph.camera
        body = flight.position + 1.5 * Y
        camera.up = Y
        if self.view.value == "cockpit":
            nose, up, _ = flight.attitude.T
            camera.eye = flight.position + flight.attitude @ airplane.PILOT_EYE
            camera.target, camera.up, camera.fov = camera.eye + nose - 0.2 * up, up, 62
        elif self.view.value == "tower":
            camera.eye, camera.target = airfield.TOWER_EYE, body
            camera.fov = np.clip(math.degrees(28 / math.dist(camera.eye, body)), 2, 50)
        else:
            if self.view.value == "chase":  # high enough to keep the shadow in view
                eye, camera.target, camera.fov = body - 15 * self._trail + 5.5 * Y, body, 60
            else:
                eye = body + 9.6 * toward(flight.heading + 50, 4)
                camera.target, camera.fov = body - 0.5 * Y - 0.7 * self._trail, 52
            eye[1] = max(eye[1], self.landscape.height_at(eye[0], eye[2]) + 1)
            camera.eye = eye
        self.graph.set_transforms(
            ["airplane", "propeller"],
            [flight.matrix, pose(airplane.HUB, self._propeller_angle, X)],
        )
