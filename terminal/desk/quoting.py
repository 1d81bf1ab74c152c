"""A market maker's two-sided quotes. Each side is an ordinary order, through the same gate."""

from dataclasses import dataclass, replace
from decimal import Decimal

from terminal.core.events import Event
from terminal.core.market import Level
from terminal.core.orders import Duration, OrderRequest, Side, Status
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk.desk import Desk
from terminal.desk.gate import DESK, Verdict
from terminal.desk.instructions import Instruction
from terminal.desk.orders import NO_CONSENT, Consent


@dataclass(frozen=True, slots=True)
class Quote:
    account: str
    symbol: str
    bid: Level | None = None
    ask: Level | None = None

    def level(self, side: Side) -> Level | None:
        return self.bid if side is Side.BUY else self.ask

    def moved(self, bid_by: Decimal, ask_by: Decimal) -> "Quote":
        bid = self.bid and (self.bid[0] + bid_by, self.bid[1])
        return replace(self, bid=bid, ask=self.ask and (self.ask[0] + ask_by, self.ask[1]))


class Quoting:
    """Moves that come faster than the exchange answers are merged: only the latest is sent."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._wanted: dict[tuple[str, str], tuple[Quote, Consent]] = {}

    def quotes(self, account: str) -> list[Quote]:
        live = (item.request for item in self._desk.state.live.values())
        symbols = sorted({request.symbol for request in live if request.account == account})
        return [self.quote(account, symbol) for symbol in symbols]

    def quote(self, account: str, symbol: str) -> Quote:
        """As it will stand once the exchange has answered."""
        if wanted := self._wanted.get((account, symbol)):
            return wanted[0]
        bid, ask = (_level(self._order(account, symbol, side)) for side in Side)
        return Quote(account, symbol, bid, ask)

    def check(self, quote: Quote) -> Verdict:
        violations: list[Violation] = []
        warnings: list[Violation] = []
        for side in Side:
            if request := _request(quote, side):
                item = self._order(quote.account, quote.symbol, side)
                verdict = self._desk.gate.check(request, replacing=item.working if item else 0)
                violations += verdict.violations
                warnings += verdict.warnings
        if quote.bid and quote.ask and quote.bid[0] >= quote.ask[0]:
            text = Message("The bid must be below the offer. Widen the quote.")
            violations.append(Violation(Code.PRICE, "price", DESK, text))
        return Verdict(tuple(dict.fromkeys(violations)), tuple(dict.fromkeys(warnings)))

    def set(self, quote: Quote, consent: Consent = NO_CONSENT) -> tuple[Violation, ...]:
        """Enters or moves both sides, or neither. A side that is left out is pulled."""
        if not (violations := self.check(quote).standing(consent)):
            self._wanted[quote.account, quote.symbol] = quote, consent
            self.tend()
        return violations

    def pull(self, account: str, symbol: str | None = None) -> None:
        for key in [k for k in self._wanted if k[0] == account and symbol in (None, k[1])]:
            del self._wanted[key]
        self._desk.orders.cancel_all(account=account, symbol=symbol)

    def apply(self, event: Event) -> None:
        """All that it needs is in the desk's orders."""

    def tend(self) -> None:
        for key, (quote, consent) in list(self._wanted.items()):
            items = {side: self._order(*key, side) for side in Side}
            if self._desk.link.home(quote.account).is_up and any(map(_is_busy, items.values())):
                continue
            del self._wanted[key]  # with the link down the gate refuses it: nothing is queued
            for side, item in items.items():
                self._change(item, _request(quote, side), consent)

    def _change(self, item: Instruction | None, to: OrderRequest | None, consent: Consent) -> None:
        orders = self._desk.orders
        if item and to:
            orders.amend(
                item.id, price=to.price, quantity=item.filled + to.quantity, consent=consent
            )
        elif item:
            orders.cancel(item.id)
        elif to:
            orders.submit(to, consent=consent)

    def _order(self, account: str, symbol: str, side: Side) -> Instruction | None:
        """The newest, should the account have several on one side."""
        for item in reversed(self._desk.state.live.values()):
            request = item.request
            same = (request.account, request.symbol, request.side) == (account, symbol, side)
            if same and not item.withdrawn:
                return item
        return None


def _level(item: Instruction | None) -> Level | None:
    terms = (item.amendment or item.request) if item else None
    if item is None or terms is None or terms.price is None:
        return None
    return terms.price, terms.quantity - item.filled


def _is_busy(item: Instruction | None) -> bool:
    return item is not None and (item.amendment is not None or item.status is not Status.WORKING)


def _request(quote: Quote, side: Side) -> OrderRequest | None:
    level = quote.level(side)
    return level and OrderRequest(
        account=quote.account,
        symbol=quote.symbol,
        side=side,
        quantity=level[1],
        price=level[0],
        duration=Duration.DAY,
    )
