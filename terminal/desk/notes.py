"""The message log: what the desk tells the dealer, in words."""

import logging
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum, StrEnum

from terminal.core.clock import Clock
from terminal.core.text import Message

KEPT = 5000

_log = logging.getLogger(__name__)


class Severity(IntEnum):
    INFO = 0
    WARNING = 1
    ERROR = 2


class Topic(StrEnum):
    ORDER = "order"
    FILL = "fill"
    REJECTION = "rejection"
    MARGIN = "margin"
    DEADLINE = "deadline"
    PRICE = "price"
    LINK = "link"
    EXCHANGE = "exchange"
    CONTROL = "control"
    FAULT = "fault"


@dataclass(frozen=True, slots=True)
class Note:
    at: datetime
    severity: Severity
    topic: Topic
    text: Message


class Notes:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.recent: deque[Note] = deque(maxlen=KEPT)
        self.count = 0
        self.listeners: list[Callable[[Note], None]] = []

    def add(
        self,
        topic: Topic,
        text: Message,
        severity: Severity = Severity.INFO,
        at: datetime | None = None,
    ) -> None:
        note = Note(at or self._clock.now(), severity, topic, text)
        self.recent.append(note)
        self.count += 1
        for listener in self.listeners:
            try:
                listener(note)
            except Exception:  # a note about it would only meet the same listener
                _log.exception("A note could not be shown")
