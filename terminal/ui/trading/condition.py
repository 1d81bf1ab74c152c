"""Whether a product's prices can be trusted and traded on, said the same way in every panel."""

from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from terminal.core.contracts import Contract
from terminal.core.labels import label
from terminal.core.market import Phase, Session
from terminal.core.text import Message
from terminal.desk.desk import Desk
from terminal.ui.kit import Token


class Condition(NamedTuple):
    text: Message
    tone: Token | None  # None while all is well
    is_live: bool  # the prices are current


_DOWN = Condition(Message("Link down"), Token.ERROR, False)
_STALE = Condition(Message("Stale"), Token.ERROR, False)
_HALTED = Condition(Message("Halted"), Token.WARNING, False)
_PHASES = {
    Phase.OPEN: Condition(label(Phase.OPEN), None, True),
    Phase.PRE_OPEN: Condition(label(Phase.PRE_OPEN), Token.WARNING, True),
    Phase.CLOSED: Condition(label(Phase.CLOSED), Token.MUTED, False),
}


class Conditions:
    """Remembers each session until it ends, since calendars are too slow to ask every frame."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._sessions: dict[str, tuple[datetime, Session]] = {}

    def of(self, contract: Contract) -> Condition:
        desk, phase = self._desk, self.session(contract).phase
        priced = (contract.is_chain and contract.underlying) or contract.symbol
        if not desk.link.is_up_to(contract.symbol):
            return _DOWN
        if phase is not Phase.CLOSED and desk.books.is_halted(contract):
            return _HALTED
        if phase is not Phase.CLOSED and desk.prices.is_stale(priced):
            return _STALE
        return _PHASES[phase]

    def session(self, contract: Contract) -> Session:
        now = self._desk.clock.now()
        since, session = self._sessions.get(contract.symbol, (now, None))
        if session is None or now < since or (session.until and now >= session.until):
            session = self._desk.venues.session(contract, now)
            self._sessions[contract.symbol] = now, session
        return session


def written(contract: Contract, price: Decimal | None) -> str:
    return "" if price is None else contract.format(price)
