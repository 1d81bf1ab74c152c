"""Watches margin ratios: warns at the alert level, and closes the account at the loss-cut level."""

import asyncio
import hashlib
from datetime import datetime, timedelta
from decimal import Decimal

from terminal.core.accounts import Right
from terminal.core.contracts import Contract, venue_of
from terminal.core.ledger import Ledger
from terminal.core.market import Phase
from terminal.core.orders import Duration, Effect, OrderRequest, OrderType, Side
from terminal.core.text import Message
from terminal.desk import entries
from terminal.desk.cushions import Cushions
from terminal.desk.links import Links
from terminal.desk.margin import Margin
from terminal.desk.notes import Severity, Topic
from terminal.desk.orders import Orders
from terminal.desk.prices import Prices
from terminal.desk.recorder import Recorder
from terminal.desk.state import LOSS_CUT_PREFIX

_AFTER_A_FAILURE = timedelta(seconds=2)  # before a rejected or cancelled order is entered again
_AT_ONCE = 25  # accounts valued between turns of the event loop
_LONGEST_NAME = 40  # of an account, within an order id


class LossCut:
    def __init__(
        self, recorder: Recorder, link: Links, prices: Prices, margin: Margin, orders: Orders
    ) -> None:
        self._recorder, self._link, self._prices = recorder, link, prices
        self._margin, self._orders = margin, orders
        self._state, self._books = recorder.state, recorder.state.books
        self.alerted: set[str] = set()  # the accounts below their alert level
        self._cushions, self._unseen = Cushions(self._books, prices), list[str]()
        self._seen: object = None
        recorder.listeners.append(self._cushions.hear)

    def tend(self) -> None:
        self._cushions.follow_prices()
        second = self._recorder.clock.now().replace(microsecond=0)
        stamp = self._state.version, self._prices.version, self._link.state, second
        if not self._unseen and (stamp != self._seen or len(self._cushions.awake) <= _AT_ONCE):
            self._seen, self._unseen = stamp, list(reversed(self._cushions.awake))
            self._watch_some()
            if self._unseen:
                self._recorder.spawn(self._watch_the_rest())
        if self._state.image.liquidating and self._link.user.may(Right.TRADE):
            self._liquidate_all()

    async def _watch_the_rest(self) -> None:
        """After a crash there are thousands, and the window must not stand still for them."""
        while self._unseen:
            await asyncio.sleep(0)
            self._cushions.follow_prices()
            self._watch_some()

    def _watch_some(self) -> None:
        now, liquidating = self._recorder.clock.now(), self._state.image.liquidating
        for id in [self._unseen.pop() for _ in range(min(_AT_ONCE, len(self._unseen)))]:
            if (ledger := self._books.ledgers.get(id)) is None:
                self._cushions.awake.pop(id, None)
                continue
            if not ledger.positions:
                self.alerted.discard(id)
            with self._recorder.guarded():
                rests = id not in self.alerted and self._cushions.rest(ledger)
                if not rests and id not in liquidating and self._link.home(id).is_up:
                    self._watch(ledger, now)

    def _liquidate_all(self) -> None:
        now, liquidating = self._recorder.clock.now(), self._state.image.liquidating
        due = {id: venue for id, venue in liquidating.items() if self._link.home(id).is_up}
        for item in reversed([x for x in self._state.live.values() if x.request.account in due]):
            if item.request.type is not OrderType.LOSS_CUT and not item.cancel_declined:
                self._orders.cancel(item.id)
        for id, venue in due.items():
            if ledger := self._books.ledgers.get(id):
                self._liquidate(ledger, venue, now)

    def _watch(self, ledger: Ledger, now: datetime) -> None:
        account, venues = ledger.account, self._books.venues
        if not (account.alert or account.loss_cut):
            return
        held = [venues.market(venues.contract(symbol), now) for symbol in ledger.positions]
        trading = [
            market.contract
            for market in held
            if market.session.phase is Phase.OPEN and OrderType.LOSS_CUT in self._link.offer(market)
        ]
        if not trading or any(self._prices.is_unquoted(contract.symbol) for contract in trading):
            return
        currency = trading[0].margin_currency
        if any(self._is_stale(x.contract) for x in held if x.contract.margin_currency == currency):
            return
        statement = self._margin.statement(ledger, currency)
        ratio = statement.ratio if statement.is_priced else None
        if ratio is None:
            return
        if account.loss_cut and ratio < account.loss_cut and self._link.user.may(Right.TRADE):
            reason = _below(ratio, account.loss_cut)
            self._recorder.record(
                entries.LossCutStarted(
                    at=now, account=account.id, venue=trading[0].venue, reason=reason
                )
            )
        elif not account.alert or ratio >= account.alert:
            self.alerted.discard(account.id)
        elif account.id not in self.alerted:
            self.alerted.add(account.id)
            why = _below(ratio, account.alert)
            text = Message("Margin alert for {account}: {why}", account=account.id, why=why)
            self._recorder.notes.add(Topic.MARGIN, text, Severity.WARNING)

    def _is_stale(self, contract: Contract) -> bool:
        """Its own price, or that of the pair which converts its P&L."""
        converters = self._prices.sources(contract.currency, contract.margin_currency)
        used = [s for s in converters if venue_of(s) == contract.venue]
        return any(map(self._prices.is_stale, [contract.symbol, *used]))

    def _liquidate(self, ledger: Ledger, venue: str, now: datetime) -> None:
        account = ledger.account.id
        for symbol in [s for s in ledger.positions if venue_of(s) == venue]:
            live = [o for o in self._books.live_orders(account) if o.request.symbol == symbol]
            # Until the other orders are confirmed cancelled, their fills could turn the position.
            if all(order.request.type is OrderType.LOSS_CUT for order in live):
                for side in Side:
                    out = sum(order.remaining for order in live if order.request.side is side)
                    lots = ledger.position(symbol).held(side.opposite) - out
                    if lots > 0:
                        self._close(account, symbol, side, lots, now)

    def _close(self, account: str, symbol: str, side: Side, lots: int, now: datetime) -> None:
        request = OrderRequest(
            account=account,
            symbol=symbol,
            side=side,
            quantity=lots,
            type=OrderType.LOSS_CUT,
            duration=Duration.DAY,
            effect=Effect.CLOSE,
        )
        if self._orders.check(request).violations:
            return  # closed, stale or killed: what is left goes when the gate opens
        venues = self._books.venues
        day = venues.session(venues.contract(symbol), now).trading_day
        # Every terminal works out the same id, so the exchange takes the order once.
        long = len(account) > _LONGEST_NAME
        name = hashlib.sha256(account.encode()).hexdigest()[:_LONGEST_NAME] if long else account
        stem, n = f"{LOSS_CUT_PREFIX}{name}-{symbol}-{side}-{day}-", 1
        while earlier := self._state.instructions.get(f"{stem}{n}"):
            if not earlier.filled and not earlier.working and now - earlier.at < _AFTER_A_FAILURE:
                return
            n += 1
        self._orders.submit(request, id=f"{stem}{n}")


def _below(ratio: Decimal, level: Decimal) -> Message:
    return Message(
        "its margin ratio is {ratio}, below {level}.", ratio=f"{ratio:.1%}", level=f"{level:.0%}"
    )
