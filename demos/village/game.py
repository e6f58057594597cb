"""The graph, the hours, the walker and the keys."""

from __future__ import annotations

import math

import numpy as np

from pyglet_shadows import (
    AmbientOcclusionPass,
    Camera,
    DirectionalLight,
    Environment,
    FogPass,
    Material,
    PointLight,
    RenderGraph,
    ShadowMapPass,
    ToneMapPass,
)

from ..common import Action, Axis, Choice, Demo, Dial
from ..common.shapes import X, Y, pose, toward
from . import villager, walking
from .daylight import daylight_at
from .fireworks import Firework
from .world import RADIUS, World

HOURS_A_SECOND = 1 / 25


class Village(Demo):
    title = "Village"

    def build(self) -> None:
        self.sun = DirectionalLight(-Y)
        self.mist = FogPass("exp", height_falloff=1 / 14)
        self.film = ToneMapPass("aces")
        shadows = ShadowMapPass(1024, cascades=2, distance=70)  # light enough for any machine
        self.graph = graph = RenderGraph(
            self.window,
            camera=Camera(Y, X, fov=55, near=0.15, far=400),
            passes=[shadows, self.mist, AmbientOcclusionPass(radius=0.9), self.film],
            environment=Environment.sky(),
            shading="physical",
        )
        self.world = World(graph)

        self.hero = graph.spawn(villager.villager(), name="hero")
        self.torch = graph.spawn(villager.torch(), parent=self.hero.find("right hand"))
        self.flame = self.torch.find("flame")
        self.flame.material = Material("#000000", emissive="#ff8a28", emissive_strength=1.5)
        self.torchlight = PointLight(Y, color="#ffb468", attenuation=(0.7, 0, 0.12), range=8)
        graph.lights = [self.sun, self.torchlight, self.world.hearth, *self.world.lanterns]

        self.walk = Axis("DOWN UP", "walk")
        self.turn = Axis("LEFT RIGHT", "turn")
        self.pace = Choice("R", "pace", ["walk", "run"])
        self.hour = Dial("K I", "hour", 16.5, (0, 24), "{:.1f}", seconds=12, wraps=True)
        self.has_torch = Choice("T", "torch", [True, False])
        self.rocket = Action("SPACE", "firework", self.launch)

        self.position, self.heading = np.array([0.6, 0, 15.5]), 354.0
        self.fireworks: list[Firework] = []
        self._gait, self._time = "", 0.0
        self._random = np.random.default_rng(1)
        self.advance(0)

    def apply(self) -> None:
        """Light the world for the hour."""
        day, sky = daylight_at(self.hour.value), self.graph.environment
        self.sun.direction, self.sun.color = -day.to_light, day.color
        self.sun.intensity = day.intensity
        sky.zenith, sky.horizon, sky.ground = day.zenith, day.horizon, day.ground
        shut_in = self.world.shelter_at(self.graph.camera.eye)
        gloom = max(day.darkness, shut_in)
        sky.intensity, self.film.exposure = 1 - 0.8 * shut_in, 0.75 + 0.45 * gloom
        self.mist.color = day.horizon
        self.mist.density = (0.003 + 0.012 * day.darkness) * (1 - shut_in)
        self.world.glass.emissive_strength = 2.2 * day.darkness
        self.world.windows.emissive_strength = 0.9 * day.darkness
        lanterns = self.world.lanterns
        lit = np.clip(8 * day.darkness - np.linspace(0, 7, len(lanterns)), 0, 1)  # one by one
        for lantern, intensity in zip(lanterns, lit.tolist(), strict=True):
            if lantern.intensity != intensity:
                lantern.intensity = intensity
        self.torch.visible = self.has_torch.value
        flicker = 0.9 + 0.1 * math.sin(11 * self._time) * math.sin(7 * self._time)
        self.torchlight.intensity = self.has_torch.value * flicker * gloom

    def advance(self, seconds: float) -> None:
        self._time += seconds
        self.hour.value = (self.hour.value + HOURS_A_SECOND * seconds) % 24
        self._move_hero(seconds)
        self.graph.advance(seconds)
        self.torchlight.position = self.flame.world_matrix[:3, 3]
        self.world.swing_door(self.position, seconds)
        self._follow()
        if self.hour.value > 20.5 and self._random.random() < seconds / 4:
            self.launch()
        self.fireworks = [each for each in self.fireworks if each.advance(seconds)]
        self.apply()

    def launch(self) -> None:
        bearing = self.heading + self._random.uniform(-25, 25)
        apex = self.position + 42 * toward(bearing, 0) + Y * self._random.uniform(14, 18)
        self.fireworks.append(Firework(self.graph, apex, self._random))

    def warm_up(self) -> None:
        """Draw the whole village at night, so that no shader is compiled during play."""
        camera, hour = self.graph.camera, self.hour.value
        camera.eye, camera.target, self.hour.value = (0, 25, 45), (0, 0, 0), 23
        self.apply()
        self.graph.draw()
        firework = Firework(self.graph, 15 * Y, self._random)
        firework.advance(1.5)
        self.graph.draw()
        firework.advance(math.inf)
        self.hour.value = hour
        self.advance(0)

    def pose(self) -> None:
        """Just after dusk, in mid-stride, under a firework."""
        self.hour.value, self.walk.value = 19.8, 1
        self.launch()
        for _ in range(16):
            self.advance(0.1)

    def _move_hero(self, seconds: float) -> None:
        gait = self.pace.value if self.walk.value else "stand"
        if gait != self._gait:
            self._gait, self._action = gait, self.hero.play(gait, fade=0.25 * bool(self._gait))
        self._action.speed = self.walk.value or 1
        self.heading += 130 * self.turn.value * seconds
        stride = toward(self.heading, 0) * villager.SPEEDS[gait] * self.walk.value * seconds
        self.position = walking.step(self.position, stride, self.world.obstacles, RADIUS)
        self.hero.matrix = pose(self.position + 0.02 * Y, 180 - self.heading)

    def _follow(self) -> None:
        """From over the hero's shoulder, and nearer where a wall is in the way."""
        camera, head = self.graph.camera, self.position + 1.6 * Y
        back = 5.6 * toward(self.heading + 173, 5)
        camera.eye = head + back * walking.clear_share(head, back, self.world.obstacles)
        camera.target = camera.eye + toward(self.heading, 0)
