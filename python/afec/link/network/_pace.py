"""When to make each frame.

Left to itself, a framer fills every buffer between it and the antenna, and a radio's driver may
hold seconds. A packet would wait behind all of that. So each frame is made only just before the
radio needs it.
"""

import math
import time
from collections.abc import Callable

#: Lateness of up to this long, or this many frames, is made up. After more, the count starts anew.
_MOST_LATE_S, _MOST_LATE_FRAMES = 0.25, 4
#: If the clock stands still for this much longer than a frame, one is made all the same. Two
#: ends that keep to each other's samples could otherwise wait for ever.
_STALL_S = 1.0


class Pace:
    """Keeps frames `lead_s` ahead of `clock`, which it reads at least every `poll_s`."""

    def __init__(
        self, clock: Callable[[], float], frame_s: float, lead_s: float, poll_s: float
    ) -> None:
        self._clock, self._frame_s, self._lead_s, self._poll_s = clock, frame_s, lead_s, poll_s
        self._most_late_s = lead_s + max(_MOST_LATE_S, _MOST_LATE_FRAMES * frame_s)
        self._due_s = -math.inf
        self._waited_s = 0.0

    def await_turn(self) -> bool:
        """Whether to make a frame now. If not, it has slept a little."""
        now_s = self._clock()
        if not -self._most_late_s < self._due_s - now_s < 2 * self._frame_s:
            self._due_s = now_s - self._lead_s
        if now_s < self._due_s and self._waited_s < self._frame_s + _STALL_S:
            pause_s = min(max(self._due_s - now_s, 1e-4), self._poll_s)
            self._waited_s += pause_s
            time.sleep(pause_s)
            return False
        self._due_s = min(self._due_s, now_s) + self._frame_s
        self._waited_s = 0.0
        return True
