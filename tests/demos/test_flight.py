"""The flight model and the landscape, without drawing."""

import numpy as np
import pytest
import trimesh

from demos.common.shapes import X, Z, pose
from demos.flight_sim import airfield
from demos.flight_sim.flight import STALL_SPEED, Flight, Inputs
from demos.flight_sim.landscape import Landscape


def parked():
    return Flight(airfield.START, lambda point: False)


def flying(height=200.0, speed=35.0, sink=0.0, pitch=3.0, bank=0.0):
    flight = parked()
    flight.phase, flight.position[1], flight.velocity[:2] = "airborne", height, (speed, -sink)
    flight.attitude = (pose(turn=pitch, axis=Z) @ pose(turn=bank, axis=X))[:3, :3]
    return flight


@pytest.fixture(scope="module")
def world():
    scene = trimesh.Scene()
    return scene, Landscape(scene)


def test_it_stays_parked_without_power():
    flight = parked()
    flight.advance(2, Inputs(pitch=1, yaw=1))
    assert flight.phase == "ready"
    assert flight.position == pytest.approx(airfield.START)


def test_it_lifts_off_above_stall_speed_and_early_on_the_runway():
    flight = parked()
    for _ in range(100):
        flight.advance(0.1, Inputs(pitch=1, throttle=1))
        if flight.phase != "ready":
            break
    assert flight.phase == "airborne"
    assert STALL_SPEED < flight.speed < 1.3 * STALL_SPEED
    assert flight.position[0] - airfield.START[0] < 150


@pytest.mark.parametrize("way", [-1, 1])
@pytest.mark.parametrize(
    ("control", "reading"),
    [("pitch", "height"), ("roll", "bank"), ("roll", "heading"), ("yaw", "heading")],
)
def test_each_control_acts_its_own_way(control, reading, way):
    steered, left_alone = flying(), flying()
    steered.advance(1, Inputs(throttle=0.6, **{control: way}))
    left_alone.advance(1, Inputs(throttle=0.6))
    assert way * (getattr(steered, reading) - getattr(left_alone, reading)) > 1


def test_a_stall_drops_the_nose():
    flight = flying(speed=12, pitch=20)
    flight.advance(2, Inputs())
    assert flight.pitch < 0
    assert flight.velocity[1] < -5


def test_a_gentle_landing_brakes_to_a_stop_and_can_take_off_again():
    flight = flying(height=1, speed=26, sink=2)
    flight.advance(6, Inputs(brake=1))
    assert (flight.phase, flight.speed, flight.height) == ("landed", 0, 0)
    flight.advance(7, Inputs(pitch=1, throttle=1))
    assert flight.phase == "airborne"


@pytest.mark.parametrize("fault", [{"sink": 9}, {"bank": 40}, {"pitch": -20}])
def test_a_bad_landing_is_a_crash(fault):
    flight = flying(**{"height": 0.1, "speed": 26, "sink": 2, **fault})
    flight.advance(1, Inputs(throttle=1))
    assert (flight.phase, flight.speed) == ("crashed", 0)


def test_the_hills_that_are_hit_are_those_that_are_drawn(world):
    scene, landscape = world
    x, y, z = scene.geometry["hills"].triangles_center.T
    assert landscape.height_at(x, z) == pytest.approx(y, abs=1e-5)
    peak = np.array([x, y, z])[:, y.argmax()]
    assert landscape.collides(peak - (0, 1, 0))
    assert not landscape.collides(peak + np.array([0, 1, 0]))


def test_buildings_are_solid_and_the_runway_is_clear(world):
    _, landscape = world
    assert all(landscape.collides(each.bounds.mean(axis=0)) for each in airfield.buildings())
    assert not any(landscape.collides(x * X) for x in range(-600, 600, 5))
