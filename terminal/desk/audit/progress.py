"""How long work on another thread says where it is, and learns that it should stop."""

import time
from collections.abc import Callable

_TURN = 0.008  # seconds


class StoppedError(Exception):
    """The work was cancelled."""


class Progress:
    def __init__(self, give_way: Callable[[], None] = lambda: None) -> None:
        """The work calls `give_way` every few milliseconds, so that it cannot starve a window."""
        self.done = self.total = 0
        self.stopped = False
        self._give_way, self._turn_ends = give_way, 0.0

    def reach(self, done: int, total: int) -> None:
        """Called often by the work, which ends here once `stopped` is set."""
        if self.stopped:
            raise StoppedError
        self.done, self.total = done, total
        if time.monotonic() > self._turn_ends:
            self._give_way()
            self._turn_ends = time.monotonic() + _TURN
