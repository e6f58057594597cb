"""Sizes past which input is refused, before memory is taken for it."""

from .errors import BadValueError

TRIANGLES = 50_000_000  # each mesh counts once
DRAWN_TRIANGLES = 2_000_000_000  # every visible node counts, at its level of detail
NODES = 1_000_000
GRAPH_DEPTH = 1_000
TEXTURE_SIDE = 16_384
ENVIRONMENT_PIXELS = 8192 * 4096
UNPACKED_BYTES = 4 * 2**30
LIGHTS = 4096  # each sample of an area light counts. A power of two.
SUNS = 32
MASKED_LIGHTS = 32  # for a shadow pass that takes a layer of the screen for each


def refuse_over(limit: int, amount: int, what: str) -> None:
    """Raise if `amount` of `what` is more than `limit`."""
    if amount > limit:
        raise BadValueError(f"too many {what}: {amount:,}, and the limit is {limit:,}")
