from ..common import run
from .game import Village

run(Village, "village")
