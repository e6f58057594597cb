"""Maps of the cut-outs alone, beside a pass that knows faces but not their holes."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...objects.emitters import Emitters
from ...pipeline.base import ShadowPass
from .shadow_map_pass import ShadowMapPass


class CutOutMapPass(ShadowMapPass):
    """Serves the lights that `subject` does."""

    _takes_cut_outs_alone = True

    def __init__(self, subject: ShadowPass) -> None:
        super().__init__()
        self._subject = subject

    def serves(self, emitters: Emitters) -> NDArray[np.bool_]:
        return self._subject.serves(emitters)
