"""Keeps a block that is written in Python alive for as long as a flowgraph holds it.

A flowgraph owns only the C++ half of such a block, which calls the Python half through a bare
pointer. Without this, a block that no variable names is freed, and the next call crashes.
"""

import gc
from typing import Any

from ._link import _owners

_OLDEST_GENERATION = 2
_connected: dict[int, "KeptAlive"] = {}


class KeptAlive:
    """The first base of every public block in Python, as in `class b(KeptAlive, gr.sync_block)`.

    A block that no flowgraph holds any more is let go when the next one is made, or at the next
    full collection of garbage. One that refers to its own flowgraph keeps both alive.
    """

    gateway: Any

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        _release_unused()
        super().__init__(*args, **kwargs)

    def to_basic_block(self) -> Any:
        """Every way of connecting a block calls this."""
        shared = self.gateway.to_basic_block()
        _connected[id(self)] = self
        return shared


def _release_unused() -> None:
    for key, block in _connected.copy().items():
        # Removed first and checked second, since another thread may connect it in between.
        _connected.pop(key, None)
        if _owners(block.gateway) > 1:
            _connected[key] = block


def _before_collection(phase: str, facts: dict[str, int]) -> None:
    if phase == "start" and facts["generation"] == _OLDEST_GENERATION:
        _release_unused()


gc.callbacks.append(_before_collection)
