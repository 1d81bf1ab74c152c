"""Books each execution once, however often and on whichever session it is reported."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from terminal.core.events import Traded, TradeReversed
from terminal.core.money import MAX_PRICE, ZERO
from terminal.core.orders import Fill, Origin, Side
from terminal.core.text import Message
from terminal.gateways.fix.closes import Closes
from terminal.gateways.fix.dialect import Dialect
from terminal.gateways.fix.fields import Fields, UnusableError, printable, shortened
from terminal.gateways.fix.memos import Executed
from terminal.gateways.fix.store import Store, Ticket
from terminal.gateways.fix.tags import Tag

# ExecType, and FIX 4.2's ExecTransType.
_FILLS, _CORRECTION, _BUST = ("1", "2", "F"), "G", "H"
_CANCEL, _CORRECT = "1", "2"
_WHOLE_STRATEGY = "3"  # MultiLegReportingType: its legs have reports of their own


class Trades:
    def __init__(self, store: Store, dialect: Dialect, closes: Closes, prefix: str) -> None:
        """`prefix` keeps this connection's fill ids apart from any other's."""
        self._store, self._dialect, self._closes, self._prefix = store, dialect, closes, prefix

    def is_trade(self, report: Fields) -> bool:
        if report[Tag.MultiLegReportingType] == _WHOLE_STRATEGY:
            return False
        return report[Tag.ExecType] in _FILLS or _undoes(report)

    def take(self, report: Fields, ticket: Ticket | None, session: str) -> None:
        """An execution report, of an order of ours or of anyone's."""
        dialect, request = self._dialect, ticket.sent.request if ticket else None
        account = request.account if request else dialect.account_in(report)
        side = request.side if request else dialect.side_in(report)
        key = key_of(account, side, report.need(Tag.ExecID))
        if _undoes(report):
            if not self._is_repeat(key, report, ticket):
                corrects = (
                    report[Tag.ExecType] == _CORRECTION or report[Tag.ExecTransType] == _CORRECT
                )
                earlier = key_of(account, side, report.need(Tag.ExecRefID))
                self.undo(earlier, key, report if corrects else None, self.time_of(report))
            return
        symbol = request.symbol if request else dialect.symbol_in(report)
        fill = self.read(report, report[Tag.ExecID], account, symbol, side)
        if ticket and request:
            fill = replace(fill, order_id=ticket.id, effect=request.effect, lot=request.lot)
            self._take_own(report, key, fill, ticket, session)
        else:
            self.book_once(report, key, replace(fill, effect=dialect.effect_in(report)))

    def read(self, report: Fields, id: str, account: str, symbol: str, side: Side) -> Fill:
        lots, at = self._dialect.lots_in(report, Tag.LastQty, symbol), self.time_of(report)
        if not lots:
            raise report.unusable(Tag.LastQty)
        return self.fill(id, account, symbol, side, lots, report.price(Tag.LastPx), at)

    def fill(
        self,
        id: str,
        account: str,
        symbol: str,
        side: Side,
        lots: int,
        price: Decimal,
        at: datetime,
    ) -> Fill:
        """Its id is made unique when it is booked."""
        return Fill(
            id=f"{self._prefix}:{printable(id[:64])}",
            order_id=None,
            account=account,
            symbol=symbol,
            side=side,
            quantity=lots,
            price=price,
            at=at,
            day=self._closes.day_of(symbol, at),
        )

    def time_of(self, report: Fields) -> datetime:
        now = self._store.now
        return min(now, report.time(Tag.TransactTime, Tag.OrigSendingTime, Tag.SendingTime) or now)

    def book_once(self, report: Fields, key: str, fill: Fill) -> str:
        """For a trade that is of no order of ours. Gives its id in the books."""
        if not self._is_repeat(key, report, None):
            fill = self.book(fill)
            self._store.emit(Executed(at=fill.at, key=key, fill_id=fill.id))
        return self._store.memory.executions[key].fill_id

    def alias(self, key: str, fill_id: str) -> None:
        """Another key by which a bust or a correction may name a fill."""
        known = self._store.memory.executions.get(key)
        if known is None or known.fill_id != fill_id:
            self._store.emit(Executed(at=self._store.now, key=key, fill_id=fill_id))

    def book(self, fill: Fill) -> Fill:
        store, stem, n = self._store, fill.id, 1
        self._closes.make_way(fill)
        while fill.id in store.books.fills:
            n += 1
            fill = replace(fill, id=f"{stem}/{n}")
        store.emit(Traded(at=store.now, fill=fill))
        return fill

    def undo(self, earlier: str, key: str, correction: Fields | None, at: datetime) -> None:
        """Busts the trade under the key `earlier`, or puts a corrected one in its place."""
        store = self._store
        known = store.memory.executions.get(earlier)
        if known is None or not known.fill_id:
            raise UnusableError(Message("It changes a trade that is not in the books."))
        old, new = store.books.fills[self._latest(known.fill_id)], None
        if correction and correction.number(Tag.LastQty):
            lots = self._dialect.lots_in(correction, Tag.LastQty, old.symbol)
            price, id = correction.price(Tag.LastPx), correction[Tag.ExecID] or old.id
            new = self.fill(id, old.account, old.symbol, old.side, lots, price, store.now)
            # The order keeps its first fill, so the new one belongs to none.
            new = replace(new, effect=old.effect, lot=old.lot, origin=Origin.CORRECTION)
        self._reverse(old)
        new = self.book(new) if new else None
        done = Executed(at=at, key=key, fill_id=old.id)
        store.emit(replace(done, fill_id=new.id, corrects=old.id) if new else done)

    def infer(self, status: Fields, ticket: Ticket) -> None:
        """Books the lots that a status report counts and no execution report has told of."""
        store, request = self._store, ticket.sent.request
        ids = (self._latest(x.fill_id) for x in ticket.executions if x.fill_id)
        standing = [store.books.fills[x] for x in ids if x not in store.books.image.reversed_fills]
        if Tag.CumQty not in status:
            return
        through = self._dialect.lots_in(status, Tag.CumQty, request.symbol)
        if (lots := through - sum(fill.quantity for fill in standing)) <= 0:
            return
        paid = sum((fill.price * fill.quantity for fill in standing), ZERO)
        price = (status.price(Tag.AvgPx) * through - paid) / lots
        if not (0 < price <= MAX_PRICE):
            raise status.unusable(Tag.AvgPx)
        id, now = f"{ticket.name}+{through}", store.now
        fill = self.fill(
            id, request.account, request.symbol, request.side, lots, shortened(price), now
        )
        fill = self.book(replace(fill, order_id=ticket.id, effect=request.effect, lot=request.lot))
        store.emit(
            Executed(
                at=now,
                key=fill.id,
                fill_id=fill.id,
                order_id=ticket.id,
                through=through,
                inferred=lots,
            )
        )
        text = Message(
            "No report came for {lots} lots of order {id}. They are booked at {price}, which is "
            "worked out from the counterparty's average price. Check it.",
            lots=lots,
            id=ticket.id,
            price=fill.price,
        )
        store.announce(text)

    def _take_own(self, report: Fields, key: str, fill: Fill, ticket: Ticket, session: str) -> None:
        store, through = self._store, 0
        with suppress(UnusableError):
            through = self._dialect.lots_in(report, Tag.CumQty, fill.symbol)
        if self._is_repeat(key, report, ticket):
            known = store.memory.executions[key]
            if known.order_id or known.fill_id in store.books.image.reversed_fills:
                return
            self._reverse(store.books.fills[known.fill_id])  # a drop copy did not say whose it was
        done = Executed(at=fill.at, key=key, order_id=ticket.id, through=through, session=session)
        # A drop copy may have ExecIDs of its own, and a report may follow what was inferred.
        if not any(
            x.through - x.inferred < through <= x.through
            or (through and x.through == through and x.session != session)
            for x in ticket.executions
        ):
            done = replace(done, fill_id=self.book(fill).id)
        store.emit(done)

    def _is_repeat(self, key: str, report: Fields, ticket: Ticket | None) -> bool:
        """An ExecID is unique only within a trading day, or within the life of one order."""
        known = self._store.memory.executions.get(key)
        if known is None:
            return False
        if ticket and known.order_id:
            return known.order_id == ticket.id
        fill = self._store.books.fills.get(known.fill_id)
        resent = "Y" in (report[Tag.PossDupFlag], report[Tag.PossResend])
        if fill is None or (resent and Tag.TransactTime not in report):
            return True
        day = self._closes.trading_day
        return day(fill.symbol, known.at) == day(fill.symbol, self.time_of(report))

    def _latest(self, fill_id: str) -> str:
        while fill_id in self._store.memory.corrections:
            fill_id = self._store.memory.corrections[fill_id]
        return fill_id

    def _reverse(self, fill: Fill) -> None:
        store = self._store
        if fill.id not in store.books.image.reversed_fills:
            day = self._closes.day_of(fill.symbol, fill.at)
            store.emit(TradeReversed(at=store.now, account=fill.account, fill_id=fill.id, day=day))


def key_of(account: str, side: Side, id: str) -> str:
    """The two sides of one trade may share an ExecID."""
    return f"{side} {len(account)} {account} {id}"


def _undoes(report: Fields) -> bool:
    kinds = report[Tag.ExecType], report[Tag.ExecTransType]
    return kinds[0] in (_BUST, _CORRECTION) or kinds[1] in (_CANCEL, _CORRECT)
