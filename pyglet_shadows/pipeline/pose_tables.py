"""The joint matrices and morph targets of all characters, as deformation.glsl reads them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..gpu.device import Device
from ..gpu.records import RecordTable
from ..scene.deformed_instances import DeformedInstances


class PoseTables:
    """Neither takes any memory until a mesh deforms."""

    def __init__(self, device: Device) -> None:
        self._poses, self._offsets = RecordTable(device, 4), RecordTable(device, 2)
        self.uniforms = {"poses": self._poses, "morph_offsets": self._offsets}
        self._version = 0
        self._first_offsets: Any = {}

    def update(self, deformed: DeformedInstances) -> None:
        if deformed.first_offsets != self._first_offsets:
            self._first_offsets = None
            self._offsets.delete()
            if deformed.first_offsets:
                parts = [deformer.offsets.reshape(-1, 2, 3) for deformer in deformed.first_offsets]
                records = np.pad(np.concatenate(parts), ((0, 0), (0, 0), (0, 1)))
                self._offsets.write(np.arange(len(records)), records)
            self._first_offsets = deformed.first_offsets
        if deformed.version != self._version:
            (numbers,) = (deformed.written_at > self._version).nonzero()
            self._version = 0  # if the upload fails, the next is of everything
            self._poses.write(numbers, deformed.records.take(numbers, 0))
            self._version = deformed.version
