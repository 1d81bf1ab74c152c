"""Messages as the viewer and the log show them, with secrets masked."""

import logging
import re
from datetime import datetime

from terminal.core.clock import Clock
from terminal.desk.traffic import Line, Passage, Traffic, Way
from terminal.files.fix_profile import SECRET_TAGS
from terminal.files.logs import masked
from terminal.gateways.fix.fields import Fields, printable, split
from terminal.gateways.fix.tags import Tag, Type

_MASK = "****"
# Lengths and the checksum would tell something of a secret.
_TELLING = SECRET_TAGS | {Tag.BodyLength, Tag.CheckSum, Tag.RawDataLength}
_LONGEST = 20_000
_HEAD = re.compile(rb"8=FIX[.0-9T]{1,6}\x019=(\d{1,7})\x01")
_LONGEST_HEAD, _CHECKSUM_BYTES = 24, 7
_NAMES = {tag.value: tag.name for tag in Tag}
_KINDS = {kind.value: kind.name for kind in Type}
_ROUTINE = (
    Type.Heartbeat,
    Type.TestRequest,
    Type.MarketDataSnapshotFullRefresh,
    Type.MarketDataIncrementalRefresh,
)
_TROUBLE = (
    Type.Reject,
    Type.OrderCancelReject,
    Type.BusinessMessageReject,
    Type.MarketDataRequestReject,
)
_log = logging.getLogger("terminal.fix")


class Tap:
    """Cuts one connection's bytes into messages. All but routine ones also go to the log."""

    def __init__(self, session: str, traffic: Traffic, clock: Clock) -> None:
        self._session, self._traffic, self._clock = session, traffic, clock
        self._unread = {Way.IN: b"", Way.OUT: b""}

    def take(self, way: Way, data: bytes) -> None:
        data, start = self._unread[way] + data, 0
        while head := _HEAD.search(data, start):
            end = head.end() + int(head[1]) + _CHECKSUM_BYTES
            if end > len(data):
                break
            message = Fields(split(data[head.start() : min(end, head.start() + _LONGEST)]))
            self._show(_message(self._clock.now(), self._session, way, message))
            start = end
        self._unread[way] = data[head.start() :] if head else data[start:][-_LONGEST_HEAD:]

    def note(self, text: str) -> None:
        self._show(Passage(self._clock.now(), self._session, Way.NOTE, text))

    def _show(self, passage: Passage) -> None:
        self._traffic.add(passage)
        if not passage.routine:
            _log.info("%s %s %s", self._session, passage.way.name.lower(), passage.text)


def _message(at: datetime, session: str, way: Way, message: Fields) -> Passage:
    routine = message.type in _ROUTINE
    pairs = message.pairs if routine else _masked(message)

    def lines() -> list[Line]:
        return [(str(tag), _NAMES.get(tag, ""), printable(value)) for tag, value in pairs]

    text = "|".join(f"{tag}={value}" for tag, value in pairs)
    return Passage(
        at,
        session,
        way,
        text if text.isprintable() else printable(text),
        _KINDS.get(message.type) or message.quote(Tag.MsgType),
        message.quote(Tag.MsgSeqNum),
        routine,
        message.type in _TROUBLE or message[Tag.OrdStatus] == "8",
        lines,
    )


def _masked(message: Fields) -> list[tuple[int, str]]:
    hidden = _TELLING if any(tag in SECRET_TAGS for tag, _ in message.pairs) else ()
    return [(tag, _MASK if tag in hidden else masked(value)) for tag, value in message.pairs]
