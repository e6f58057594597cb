"""Maps of the cut-outs alone, beside the passes that know faces but not their holes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...objects.emitters import Emitters
from ...pipeline.base import Pass, shadowed_by
from .shadow_map_pass import ShadowMapPass

_PLAIN = ShadowMapPass(1024)


class CutOutMapPass(ShadowMapPass):
    """Like the shadows that they join, its own are hard, and fall on surfaces but not in fog."""

    _takes_cut_outs_alone = True
    _exact: Sequence[Pass] = ()
    _mapping: Sequence[Pass] = ()

    def accompany(self, exact: Sequence[Pass], steps: Sequence[Pass]) -> None:
        """Serve the lights of `exact` that no map among `steps` does, in the first one's format."""
        mapping = [step for step in steps if isinstance(step, ShadowMapPass)]
        model = mapping[0] if mapping else _PLAIN
        self._exact, self._mapping = exact, mapping
        self.size, self.depth_bits = model.size, model.depth_bits

    def serves(self, emitters: Emitters) -> NDArray[np.bool_]:
        return shadowed_by(self._exact, emitters) & ~shadowed_by(self._mapping, emitters)
