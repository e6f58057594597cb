"""What a frame cost."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Stats:
    """The last frame's figures. Times are the CPU's, in milliseconds: nothing waits for the GPU.

    Attributes:
        pass_times: By class name. "scene" is the time to find and upload what has changed.
        triangles: As submitted, over all passes.
        maps_redrawn: Shadow maps, cascades and cube faces that were not kept from before.
        gpu_bytes: In our buffers and textures.
    """

    frame_time: float = 0.0
    pass_times: dict[str, float] = field(default_factory=dict)
    draw_calls: int = 0
    triangles: int = 0
    maps_redrawn: int = 0
    shaders_compiled: int = 0
    gpu_bytes: int = 0

    def __str__(self) -> str:
        return "\n".join(
            [
                f"frame {self.frame_time:.1f} ms (CPU)",
                *(f"  {name} {time:.1f} ms" for name, time in self.pass_times.items()),
                f"{self.draw_calls:,} draw calls, {self.triangles:,} triangles",
                f"{self.maps_redrawn} maps redrawn, {self.gpu_bytes / 2**20:.0f} MiB on the GPU",
            ]
        )
