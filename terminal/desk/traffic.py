"""A connection's latest messages, for people to read. Any thread may add to it."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto

MOST_MESSAGES = 5000
MOST_ROUTINE = 1000

Line = tuple[str, str, str]  # a field's tag, name and value


class Way(Enum):
    IN = auto()
    OUT = auto()
    NOTE = auto()  # not a message, but news of the connection


@dataclass(frozen=True, slots=True, eq=False)
class Passage:
    at: datetime
    session: str
    way: Way
    text: str  # with secrets masked
    kind: str = ""  # as the protocol names it
    number: str = ""
    routine: bool = False  # a heartbeat or a price
    trouble: bool = False
    lines: Callable[[], list[Line]] = list


class Traffic:
    """Routine messages are kept apart, so that they never push an order's out."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._count = self._latest_notable = 0
        self._notable: deque[tuple[int, Passage]] = deque(maxlen=MOST_MESSAGES)
        self._routine: deque[tuple[int, Passage]] = deque(maxlen=MOST_ROUTINE)

    def add(self, passage: Passage) -> None:
        with self._lock:
            self._count += 1
            (self._routine if passage.routine else self._notable).append((self._count, passage))
            if not passage.routine:
                self._latest_notable = self._count

    def version(self, *, routine: bool) -> int:
        return self._count if routine else self._latest_notable

    def passages(self, *, routine: bool) -> list[Passage]:
        """Oldest first."""
        with self._lock:
            kept = [*self._notable, *(self._routine if routine else ())]
        return [passage for _, passage in sorted(kept, key=lambda pair: pair[0])]
