"""The practice exchange itself: commands and time go in, events and depths come out."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime
from decimal import Decimal

from terminal.api.base import Command
from terminal.api.messages import EventBatch, MarketBatch, Reply, Snapshot, Welcome
from terminal.api.practice import Publish, ReplayStatus
from terminal.core.accounts import User
from terminal.core.clock import Clock
from terminal.core.contracts import Contract
from terminal.core.events import Event, OrderCancelled, PaymentsMade, TermsPublished, Traded
from terminal.core.ledger import Ledger
from terminal.core.market import Depth, Level, Terms
from terminal.core.orders import Effect, Fill, Order, Origin, Side
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.files.eventlog import EventLog, StoreError
from terminal.practice import views
from terminal.practice.agenda import Agenda
from terminal.practice.department import Department, Handler
from terminal.practice.departments import DEPARTMENTS
from terminal.practice.floor import INSTANT, Floor
from terminal.practice.history import History
from terminal.practice.memos import Answered, ClockMoved, IdIssued
from terminal.practice.settlement import SettlementOffice
from terminal.practice.users import OPERATOR, lacks_the_right
from terminal.venues.books import Books
from terminal.venues.registry import Venues
from terminal.venues.venue import Appointment, Milestone, Venue

SettlementSource = Callable[[Contract, date], tuple[Decimal | None, Decimal | None]]  # price, swap


class Exchange:
    """Its state is a fold of its log, less the other participants' quotes.

    If a change cannot be completed or written, `failure` is set and every later call raises
    StoreError. A new Exchange on the same log carries on from the last complete change.
    """

    def __init__(self, venues: Venues, clock: Clock, log: EventLog | None = None) -> None:
        self.books = Books(venues)
        self.venues, self.clock = self.books.venues, clock
        self.books.keep_time(clock.now)
        self.settlement_source: SettlementSource | None = None
        self.failure: BaseException | None = None
        self._history = History(log)
        self._pending: list[Event] | None = None  # of the transaction that is open
        self._at = clock.now().astimezone(UTC)  # all that was due by then has been done
        self._replay: ReplayStatus | None = None
        self._listeners: list[Callable[[], None]] = []
        self._issued: dict[str, int] = {}
        self._answers: dict[str, tuple[Violation, ...]] = {}
        self._departments: list[Department] = []
        self._handlers: dict[type[Command], Handler] = {}
        self.floor, self.settlement = Floor(self), SettlementOffice(self)
        for department in (self.floor, self.settlement, *(kind(self) for kind in DEPARTMENTS)):
            self.add(department)
        self._restore()
        self.reschedule()

    @property
    def id(self) -> str:
        return self._history.id

    @property
    def head(self) -> int:
        """The number of the latest event."""
        return len(self._history.events)

    @property
    def serial(self) -> int:
        """Grows with every change that the market stream shows."""
        return self.floor.serial

    @property
    def now(self) -> datetime:
        """The time to stamp on events: within a transaction, that of the thing being done."""
        if self._pending is not None:
            return self._at
        return max(self._at, self.clock.now().astimezone(UTC))

    @property
    def replay(self) -> ReplayStatus | None:
        return self._replay

    @replay.setter
    def replay(self, status: ReplayStatus | None) -> None:
        with self.transaction():
            self._replay = status
            self.floor.serial += 1

    # What members ask.

    def handle(self, command: Command, user: User) -> Reply:
        with self.transaction():
            if not user.may(command.right):
                violations: tuple[Violation, ...] = (lacks_the_right(user),)
            elif handler := self._handlers.get(type(command)):
                violations = tuple(handler(command, user) or ())
            else:
                text = Message("This exchange does not take {route}.", route=command.route)
                violations = (Violation(Code.STATE, "route", "Practice exchange", text),)
            self.floor.match()
        return Reply(violations=violations, head=self.head)

    def welcome(self, user: User) -> Welcome:
        self._refuse_if_failed()
        routes = frozenset(command.route for command in self._handlers)
        return Welcome(
            exchange=self.id, practice=True, user=user, routes=routes, now=self.now, head=self.head
        )

    def events(self, user: User, after: int) -> EventBatch:
        self._refuse_if_failed()
        return views.event_batch(self._history.events, self.books, user, after, self.now)

    def market(self, since_serial: int = 0) -> MarketBatch:
        self._refuse_if_failed()
        since = since_serial if since_serial <= self.serial else 0
        depths = tuple(m.depth() for m in self.floor.markets.values() if m.serial > since)
        return MarketBatch(serial=self.serial, now=self.now, depths=depths, replay=self._replay)

    def snapshot(self, user: User) -> Snapshot:
        self._refuse_if_failed()
        image = views.books_image(self.books, user, self.now)
        return Snapshot(exchange=self.id, head=self.head, books=image)

    def on_change(self, callback: Callable[[], None]) -> Callable[[], None]:
        """Calls back after each commit, change of depth or failure. Returns what ends that."""
        self._listeners.append(callback)
        return lambda: self._listeners.remove(callback)

    # Prices.

    def set_quote(self, symbol: str, bids: Iterable[Level], asks: Iterable[Level]) -> None:
        """Replaces the other participants' quotes. Unlike SetQuote, it checks nothing."""
        with self.transaction():
            self.floor.quote(symbol, bids, asks)
            self.floor.match()

    def publish(self, figures: Publish) -> tuple[Violation, ...]:
        return self.handle(figures, OPERATOR).violations

    def publish_terms(self, terms: Iterable[Terms]) -> None:
        """Publishes those that have changed, in one event."""
        with self.transaction():
            if changed := tuple(t for t in terms if self.books.terms.get(t.symbol) != t):
                self.emit(TermsPublished(at=self.now, terms=changed))

    def depth(self, symbol: str) -> Depth:
        return self.floor.market(symbol).depth()

    def depths(self) -> dict[str, Depth]:
        return {symbol: market.depth() for symbol, market in self.floor.markets.items()}

    # Time.

    def next_due(self) -> datetime:
        dues = (department.next_due() for department in self._departments)
        return min([self._agenda.next_due(), *(due for due in dues if due)])

    def advance(self) -> None:
        """Does all that is due by the clock, in order, each thing at its own time."""
        if self._pending is not None:
            self._catch_up()
        else:
            with self.transaction():
                pass

    def reschedule(self) -> None:
        """Reads the venues' calendars again, after a change to their days or hours."""
        self._agenda = Agenda(self.venues, self._at)

    # For departments.

    def add(self, department: Department) -> None:
        """One that joins late is first told the events so far."""
        for event in self._history.events:
            department.apply(event)
        self._departments.append(department)
        self._handlers.update(department.handlers())

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Catches up with the clock, then writes all that is emitted inside, or none of it."""
        self._refuse_if_failed()
        if self._pending is not None:
            yield
            return
        serial = self.serial
        pending = self._pending = []
        try:
            self._catch_up()
            yield
            self.floor.match()
            if pending:
                self._history.commit(pending)
        except BaseException as error:
            if pending:  # the books now hold what the log does not
                self.failure = error
            raise
        finally:
            self._pending = None
            if pending or serial != self.serial or self.failure:
                for listener in list(self._listeners):
                    listener()

    def emit(self, event: Event) -> None:
        if self._pending is None:
            with self.transaction():
                self.emit(event)
        else:
            self._pending.append(event)
            self._apply(event)

    def ledger(self, account: str, user: User) -> Ledger | None:
        """None alike for an account that does not exist and one that is not this user's."""
        ledger = self.books.ledgers.get(account)
        return ledger if ledger and user.sees(ledger.account) else None

    def new_id(self, prefix: str) -> str:
        """Short, and never given twice: T1, T2…"""
        number = self._issued.get(prefix, 0) + 1
        self.emit(IdIssued(at=self.now, prefix=prefix, number=number))
        return f"{prefix}{number}"

    def once(self, key: str, act: Callable[[], Iterable[Violation]]) -> tuple[Violation, ...]:
        """Acts only the first time that it sees `key`, and always gives that first answer."""
        if key not in self._answers:
            self.emit(Answered(at=self.now, key=key, violations=tuple(act())))
        return self._answers[key]

    def trade(
        self,
        account: str,
        symbol: str,
        side: Side,
        quantity: int,
        price: Decimal,
        *,
        origin: Origin,
        effect: Effect = Effect.OPEN,
        lot: str | None = None,
        order_id: str | None = None,
        day: date | None = None,
    ) -> Fill:
        """Books one side of a trade: by default, to the trading day that is next to be settled."""
        with self.transaction():
            agenda = self.venues[symbol].agenda(self.now - INSTANT)
            fill = Fill(
                id=self.new_id("T"),
                order_id=order_id,
                account=account,
                symbol=symbol,
                side=side,
                quantity=quantity,
                price=price,
                at=self.now,
                day=day or next(a.day for a in agenda if a.milestone is Milestone.SETTLEMENT),
                effect=effect,
                lot=lot,
                origin=origin,
            )
            self.emit(Traded(at=self.now, fill=fill))
        return fill

    def cancel(self, order: Order, by: str = "", *, replacing: bool = False) -> None:
        cancelled = OrderCancelled(
            at=self.now,
            account=order.request.account,
            order_id=order.id,
            by=by,
            filled=order.filled,
            replacing=replacing,
        )
        self.emit(cancelled)

    def _apply(self, event: Event) -> None:
        if isinstance(event, IdIssued):
            self._issued[event.prefix] = event.number
        elif isinstance(event, Answered):
            self._answers[event.key] = event.violations
        else:
            self.books.apply(event)
            for department in self._departments:
                department.apply(event)

    def _restore(self) -> None:
        latest = None
        for event in self._history.replay():
            self._apply(event)
            at = event.to if isinstance(event, ClockMoved) else event.at
            latest = max(at, latest or at)
        if latest:
            self._at = latest.astimezone(UTC)
            if self.clock.now() < latest:
                self.clock.set(latest)

    def _catch_up(self) -> None:
        now = max(self._at, self.clock.now().astimezone(UTC))
        while (due := self.next_due()) <= now:
            self._at = max(self._at, due.astimezone(UTC))
            try:
                self._do_what_is_due()
            except Exception as error:  # going on would skip a close
                self.failure = error
                raise
        self._at = now

    def _do_what_is_due(self) -> None:
        taken = self._agenda.take(self._at)
        for department in self._departments:
            if (due := department.next_due()) and due <= self._at:
                department.on_time(self._at)
        for venue, appointments in taken:
            self._keep(venue, appointments)
        self.floor.match()

    def _keep(self, venue: Venue, appointments: list[Appointment]) -> None:
        self.floor.change_phase(venue)
        for appointment in appointments:
            if appointment.milestone is Milestone.PAYMENT:
                self.emit(PaymentsMade(at=self._at, venue=venue.code, day=appointment.day))
            elif appointment.milestone is Milestone.SETTLEMENT:
                settled = self.settlement.draw_up(venue, appointment.day)
                for department in self._departments:
                    department.before_settlement(settled)
                self.emit(settled)
                for department in self._departments:
                    department.after_settlement(settled)

    def _refuse_if_failed(self) -> None:
        if self.failure:
            raise StoreError(f"The practice exchange has stopped: {self.failure}")
