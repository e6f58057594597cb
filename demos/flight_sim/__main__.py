from ..common import run
from .game import FlightSim

run(FlightSim, "flight_sim")
