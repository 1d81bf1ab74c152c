"""All the gateway's bookkeeping. It is used from one thread, which may block."""

import logging
from collections.abc import Callable
from contextlib import ExitStack
from datetime import date
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any
from uuid import uuid4

from filelock import FileLock, Timeout

from terminal.api import blocks, commands
from terminal.api.base import Command
from terminal.api.entered import EnterFigures
from terminal.core.clock import Clock
from terminal.core.labels import label
from terminal.core.text import Message, tr
from terminal.core.violations import Code
from terminal.files import fix_profile
from terminal.files.eventlog import StoreError
from terminal.files.folder import LOCK
from terminal.files.profile_keys import Keys
from terminal.files.profiles import Profile
from terminal.gateways.failures import InUseError
from terminal.gateways.fix import memos
from terminal.gateways.fix.asking import Answer, Asking, objection, reason
from terminal.gateways.fix.blocks import Blocks
from terminal.gateways.fix.closes import Closes
from terminal.gateways.fix.dialect import Dialect
from terminal.gateways.fix.fields import Fields, UnusableError
from terminal.gateways.fix.figures import Figures
from terminal.gateways.fix.line import Line
from terminal.gateways.fix.orders import Orders
from terminal.gateways.fix.prices import Prices
from terminal.gateways.fix.reports import Reports
from terminal.gateways.fix.store import Store
from terminal.gateways.fix.tags import Tag, Type
from terminal.gateways.fix.trades import Trades
from terminal.venues.registry import Venues

_OF_TRADES = (Type.ExecutionReport, Type.TradeCaptureReport, Type.TradeCaptureReportAck)
_log = logging.getLogger(__name__)


class Clerk:
    def __init__(
        self,
        profile: Profile,
        dialect: Dialect,
        folder: Path,
        venues: Venues,
        clock: Clock,
        lines: dict[str, Line],
        prices: Prices,
    ) -> None:
        self._fix, self._dialect, self._prices = dialect.profile, dialect, prices
        with ExitStack() as held:
            held.enter_context(_lock(folder))
            self.store = store = Store(folder / "books.sqlite", venues, clock)
            held.callback(store.close)
            self._asking = {name: Asking(store, line) for name, line in lines.items()}
            asking = self._asking[self._fix.orders.name]
            reached = [v.code for v in venues if v.code in (profile.exchanges or [v.code])]
            self._closes = closes = Closes(store, reached)
            trades = Trades(store, dialect, closes, profile.name)
            self._orders = Orders(store, dialect, asking)
            self._reports = Reports(store, dialect, asking, self._orders, trades)
            self._blocks = Blocks(store, dialect, asking, closes, trades)
            self._figures = Figures(store, self._fix, closes, trades)
            self.handlers = self._offered()
            self._begin(profile)
            self._held = held.pop_all()

    def close(self) -> None:
        for asking in self._asking.values():
            asking.give_up()
        self._held.close()

    def handle(self, command: Command) -> Answer:
        user, handler = self._fix.user, self.handlers.get(type(command))
        if not user.may(command.right):
            text = Message("The {role} role may not do this.", role=label(user.role))
            return objection(Code.ROLE, "user", text)
        if handler is None:
            text = Message("This counterparty does not take such requests.")
            return objection(Code.STATE, "route", text)
        try:
            with self.store.writing():
                return handler(command)
        except UnusableError as error:
            return objection(Code.STATE, "request", error.why)

    def take(self, session: str, message: Fields) -> None:
        """Raises StoreError, and nothing else, if the message has not been dealt with for good."""
        why = self._attempt(session, message)
        if why is None:
            return
        store = self.store
        with store.writing():
            if message.type in _OF_TRADES:
                pairs = tuple(message.pairs)
                store.emit(
                    memos.SetAside(at=store.now, id=uuid4().hex, session=session, pairs=pairs)
                )
            text = Message(
                "FIX message {number} has not been booked. {why} Check the position with the "
                "counterparty. If the profile is at fault, mend it and restart Kawase.",
                number=message.quote(Tag.MsgSeqNum),
                why=why,
            )
            store.announce(text)

    def announce(self, text: Message) -> None:
        with self.store.writing():
            self.store.announce(text)

    def line_is_up(self, line: Line) -> None:
        asking = self._asking[line.session.name]
        asking.give_up()
        with self.store.writing():
            if line.session == self._fix.orders:
                self._orders.check_all()
            wanted = self._fix.market_data
            if line.session == (wanted.session if wanted else self._fix.orders):
                self._prices.clear()
                self._subscribe(asking)

    def tend(self) -> None:
        for asking in self._asking.values():
            if not asking.line.is_up:
                asking.give_up()
        trading = filter(None, (self._fix.orders, self._fix.drop_copy))
        with self.store.writing():
            if all(self._asking[session.name].line.is_up for session in trading):
                self._closes.tend()
            self._orders.check_overdue()

    def take_settlement(self, symbol: str, day: date, price: Decimal) -> None:
        if price > 0 and day >= self._closes.open_day(symbol):
            with self.store.writing():
                self._closes.price(symbol, day, settlement=price)

    def _offered(self) -> dict[type[Command], Callable[[Any], Answer]]:
        handlers: dict[type[Command], Callable[[Any], Answer]] = {
            commands.PlaceOrder: self._orders.place,
            commands.CancelOrder: self._orders.cancel,
            commands.QueryOrder: self._orders.query,
            commands.SaveAccount: self._figures.save_account,
            EnterFigures: self._figures.enter,
        }
        if self._fix.replace:
            handlers[commands.ReduceOrder] = self._orders.reduce
        if self._fix.blocks is not fix_profile.Blocks.NONE:
            handlers[blocks.ApplyForBlock] = self._blocks.apply
            handlers[blocks.QueryBlock] = self._blocks.query
        return handlers

    def _begin(self, profile: Profile) -> None:
        try:
            with self.store.writing():
                self._figures.follow_profile()
                self._closes.begin()
        except UnusableError as error:
            Keys(profile.path, {}).refuse("accounts", str(error.why))
        for kept in list(self.store.memory.set_aside.values()):
            self._attempt(
                kept.session, Fields(kept.pairs), memos.TakenUp(at=self.store.now, id=kept.id)
            )

    def _attempt(
        self, session: str, message: Fields, then: memos.Memo | None = None
    ) -> Message | None:
        """Why it could not be dealt with, if so."""
        try:
            with self.store.writing():
                self._dispatch(session, message)
                if then:
                    self.store.emit(then)
        except UnusableError as error:
            return error.why
        except StoreError:
            raise
        except Exception as error:  # or it would be resent for ever, and hold up all after it
            _log.exception("A FIX message could not be dealt with")
            return Message(
                "Unexpected error: {error}. The log file has the details.",
                error=type(error).__name__,
            )
        return None

    def _dispatch(self, session: str, message: Fields) -> None:
        store = self.store
        match message.type:
            case Type.ExecutionReport:
                self._reports.execution_report(message, session)
            case Type.OrderCancelReject:
                self._reports.cancel_reject(message)
            case Type.TradeCaptureReportAck:
                self._blocks.acknowledgement(message)
            case Type.TradeCaptureReport:
                self._blocks.report(message)
            case Type.Reject | Type.BusinessMessageReject:
                if not self._asking[session].take_reject(message):
                    number, why = message.quote(Tag.RefSeqNum), reason(message)
                    text = Message(
                        "The counterparty refused FIX message {number}: {why}",
                        number=number,
                        why=why,
                    )
                    store.announce(text)
            case Type.MarketDataRequestReject if message[Tag.MDReqID] in self._prices.requests:
                self._no_prices(self._prices.requests[message[Tag.MDReqID]], message)
            case Type.News if message[Tag.PossDupFlag] != "Y":
                lines = (x.quote() for x in message.group(Tag.NoLinesOfText, Tag.Text)[:10])
                store.announce(
                    Message("{text}", text=" ".join([message.quote(Tag.Headline), *lines]))
                )
            case Type.Logon | Type.SequenceReset if session == self._fix.orders.name:
                afresh = message[Tag.MsgSeqNum] == "1" or message.type == Type.SequenceReset
                if afresh and message[Tag.GapFillFlag] != "Y" and store.memory.unanswered:
                    store.emit(memos.NumbersRestarted(at=store.now))

    def _subscribe(self, asking: Asking) -> None:
        wanted, run = self._fix.market_data, uuid4().hex[:8]
        for n, symbol in enumerate(self._dialect.symbols(self.store.now), 1):
            if wanted is None:
                self._prices.leave_empty(symbol)
            else:
                id = f"{run}-{n}"
                self._prices.requests[id] = symbol
                request = self._dialect.subscription(id, symbol, wanted)
                asking.ask(request, id, id, partial(self._no_prices, symbol))

    def _no_prices(self, symbol: str, reject: Fields) -> None:
        self._prices.leave_empty(symbol)
        text = Message("No prices will come for {symbol}: {why}", symbol=symbol, why=reason(reject))
        self.store.announce(text)


def _lock(folder: Path) -> Any:
    folder.mkdir(parents=True, exist_ok=True)
    try:
        return FileLock(folder / LOCK, timeout=0, thread_local=False).acquire()
    except Timeout:
        raise InUseError(tr("a running Kawase is using this FIX session")) from None
