"""Messages as the viewer and the log show them, with secrets masked."""

import logging
from datetime import datetime

from terminal.desk.traffic import Line, Passage, Way
from terminal.files.fix_profile import SECRET_TAGS
from terminal.files.logs import masked
from terminal.gateways.fix.fields import Fields, printable
from terminal.gateways.fix.tags import Tag, Type

_MASK = "****"
_LONGEST = 20_000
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


def passage(at: datetime, session: str, way: Way, raw: str) -> Passage:
    """All but routine messages also go to the log."""
    if way is Way.NOTE:
        # The engine quotes a message that it cannot read, and that is on view already.
        made = Passage(at, session, way, printable(masked(raw.partition("8=FIX")[0])))
    else:
        made = _message(at, session, way, Fields.parse(raw[:_LONGEST]))
    if not made.routine:
        _log.info("%s %s %s", session, way.name.lower(), made.text)
    return made


def _message(at: datetime, session: str, way: Way, message: Fields) -> Passage:
    routine = message.type in _ROUTINE
    pairs = message.pairs if routine else [_masked(tag, value) for tag, value in message.pairs]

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


def _masked(tag: int, value: str) -> tuple[int, str]:
    return tag, _MASK if tag in SECRET_TAGS or tag == Tag.RawDataLength else masked(value)
