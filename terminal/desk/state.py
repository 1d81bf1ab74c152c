"""All that the desk knows: a fold of its journal, so a restart and a replay are the same code."""

from dataclasses import dataclass, field, replace
from datetime import datetime

from terminal.core import events
from terminal.core.contracts import venue_of
from terminal.core.events import Event, OrderEvent
from terminal.core.orders import Order, OrderRequest, OrderType, Status
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk import entries
from terminal.desk.entries import BreakFound, InstructionEntry
from terminal.desk.instructions import Instruction
from terminal.desk.limits import Limit, Mode
from terminal.desk.records import AnyRecorded, Record
from terminal.venues.books import Books, BooksImage
from terminal.venues.registry import Venues

LOSS_CUT_PREFIX = "LC-"
TAKEN_OVER = Violation(
    Code.STATE,
    "after",
    "Kawase",
    Message("Another terminal amended it, so the lots still held here will not be sent."),
)


@dataclass(slots=True)
class Bookmark:
    """How far the desk has read one connection's events."""

    exchange: str | None = None
    cursor: int = 0  # the number of the last event taken


@dataclass(slots=True)
class StateImage:
    """The state as plain data, for the journal's snapshots."""

    bookmarks: dict[str, Bookmark] = field(default_factory=dict)  # by connection
    homes: dict[str, str] = field(default_factory=dict)  # account: connection, if not the first
    books: BooksImage = field(default_factory=BooksImage)
    instructions: dict[str, Instruction] = field(default_factory=dict)
    papers: list[AnyRecorded] = field(default_factory=list)
    breaks: dict[str, BreakFound] = field(default_factory=dict)
    liquidating: dict[str, str] = field(default_factory=dict)  # account: venue
    limits: tuple[Limit, ...] | None = None  # None until someone sets them
    cancel_on_disconnect: bool = False
    mode: Mode = Mode.NORMAL
    mode_since: datetime | None = None


class DeskState:
    def __init__(self, venues: Venues, image: StateImage | None = None) -> None:
        self.version = 0  # grows with every change
        self.books = Books(venues)
        self.venues = self.books.venues
        self._load(image or StateImage())

    @property
    def instructions(self) -> dict[str, Instruction]:
        """Oldest first."""
        return self.image.instructions

    @property
    def limits(self) -> tuple[Limit, ...]:
        return self.image.limits or ()

    def bookmark(self, link: str = "") -> Bookmark:
        return self.image.bookmarks.get(link) or Bookmark()

    def is_at(self, link: str, account: str) -> bool:
        return self.image.homes.get(account, "") == link

    def replay(self, record: Record) -> None:
        self.apply(record.event, record.number, record.link)

    def apply(self, event: Event, number: int | None = None, link: str = "") -> None:
        self.version += 1
        if number is not None:
            self.image.bookmarks.setdefault(link, Bookmark()).cursor = number
        if link and isinstance(event, events.AccountSaved):
            self.image.homes[event.details.id] = link
        if isinstance(event, InstructionEntry):
            self._instruct(event)
        elif isinstance(event, entries.Joined):
            self._join(link, event.exchange)
        elif isinstance(event, entries.Reconciled):
            self._adopt_books(link, event.books)
        elif isinstance(event, entries.Entry):
            self._administer(event)
        else:
            self._hear(event)

    def _load(self, image: StateImage) -> None:
        self.image = image
        self.books.load(image.books)
        self.live: dict[str, Instruction] = {}
        self.unsettled: dict[str, Instruction] = {}  # those with something for the desk to do
        self.held: dict[str, Instruction] = {}  # those that work as asked only while Kawase runs
        self._followers: dict[str, list[Instruction]] = {}
        for instruction in image.instructions.values():
            self._index(instruction)
            if instruction.after:
                self._followers.setdefault(instruction.after, []).append(instruction)

    def _instruct(self, entry: InstructionEntry) -> None:
        if isinstance(entry, entries.Instructed):
            self._take(entry)
        item = self.instructions.get(entry.id)
        if item is None:
            return
        match entry:
            case entries.Waived(override=True):
                item.excused = tuple(v.message.template for v in entry.violations)
            case entries.Dispatched():
                self._dispatch(item, entry)
            case entries.Unanswered():
                self.books.move(self.books.orders[entry.order_id], Status.UNKNOWN)
            case entries.Stopped():
                item.ending, item.violations = Status.REFUSED, entry.violations
                if entry.order_id:
                    self.books.move(self.books.orders[entry.order_id], Status.REFUSED)
            case entries.Withdrawn():
                item.ending, item.withdrawn, item.cancel_declined = entry.outcome, True, False
                self._drop_amendment(item)
            case entries.Amended():
                item.ours, item.ending, item.violations = True, None, ()
                item.amendment, item.reducing = entry.request, entry.reduce
                item.recalling = list(entry.recall)
            case entries.Declined():
                if item.status.is_live or entry.by_exchange:
                    item.violations = entry.violations
                if entry.by_exchange and entry.cancel:
                    item.withdrawn, item.cancel_declined = False, True
                elif entry.by_exchange:
                    item.excused = ()
                    item.given_up += item.recalling
                    self._drop_amendment(item)
        self._refresh(item)

    def _take(self, entry: entries.Instructed) -> None:
        request = entry.request
        item = Instruction(id=entry.id, request=request, dealer=entry.by, at=entry.at)
        if entry.violations:
            item.ending, item.violations = Status.REFUSED, entry.violations
        else:
            item.renews = self.venues[request.symbol].as_entered(request) != request
            item.after = entry.after
            item.lapses = None if item.renews else entry.lapses
        if item.after:
            self._followers.setdefault(item.after, []).append(item)
        self.instructions[item.id] = item

    def _dispatch(self, item: Instruction, entry: entries.Dispatched) -> None:
        order = Order(
            id=entry.order_id, chain=item.id, request=entry.request, dealer=entry.by, at=entry.at
        )
        self.books.add(order)
        item.orders.append(order.id)
        if entry.held:
            item.resends.append(order.id)
        if item.after or not entry.held:  # otherwise it is used up once the order has arrived
            item.excused = ()

    def _administer(self, entry: entries.Entry) -> None:
        image = self.image
        match entry:
            case entries.Paper():
                image.papers.append(entry)  # type: ignore[arg-type]
            case BreakFound():
                image.breaks[entry.id] = entry
            case entries.BreakCleared():
                image.breaks.pop(entry.id, None)
            case entries.LimitsSet():
                image.limits, image.cancel_on_disconnect = entry.limits, entry.cancel_on_disconnect
            case entries.ModeSet():
                image.mode, image.mode_since = entry.mode, entry.at
            case entries.LossCutStarted():
                image.liquidating[entry.account] = entry.venue

    def _hear(self, event: Event) -> None:
        ours = self.books.orders.get(event.order_id) if isinstance(event, OrderEvent) else None
        asked = ours.request if ours else None
        self.books.apply(event)
        match event:
            case OrderEvent() if order := self.books.orders.get(event.order_id):
                if isinstance(event, events.OrderAccepted) and order.request != asked:
                    self._adopt(order)
                if item := self.instructions.get(order.chain):
                    self._follow(item, order, event, asked)
                    self._refresh(item)
            case events.Traded(fill=fill):
                order = self.books.orders.get(fill.order_id or "")
                if order and (item := self.instructions.get(order.chain)):
                    self._refresh(item)
                self._end_loss_cut(fill.account)
            case events.ClosedOut() | events.TradeReversed():
                self._end_loss_cut(event.account)
            case _ if isinstance(event, events.Announced) or not isinstance(
                event, events.TradingEvent
            ):
                self.image.papers.append(event)  # type: ignore[arg-type]

    def _follow(
        self, item: Instruction, order: Order, event: OrderEvent, asked: OrderRequest | None
    ) -> None:
        resend = order.id in item.resends
        if resend:
            item.resends.remove(order.id)
        match event:
            case events.OrderAccepted() if resend:
                item.lapses, item.excused = None, ()
            case events.OrderCancelled(replacing=True):
                item.recalled[order.id] = event.filled
                straggler = order.id in item.given_up and event.by == order.dealer
                if order.id in item.recalling or straggler:
                    item.lapses = None if item.renews else order.expires
                else:  # another terminal is amending it, and sends the replacement
                    if item.unsent and item.after:
                        item.violations = (TAKEN_OVER,)
                    item.ours = False
            case events.OrderCancelled() if event.by:
                due = item.request.until is not None and item.request.until <= event.at
                item.ending = item.ending or (Status.EXPIRED if due else Status.CANCELLED)
                if item.withdrawn:
                    item.violations = ()
            case events.OrderExpired() if item.renews:
                item.recalled[order.id] = order.filled
            case events.OrderRejected() if order.status is Status.REJECTED:
                if order.id in item.recalled or (resend and _never_arrived(event)):
                    item.recalled[order.id] = 0
                elif not item.withdrawn:
                    item.ending, item.violations = Status.REJECTED, event.violations
            case events.OrderLimited():
                item.request = replace(item.request, type=OrderType.LIMIT, price=event.price)
            case events.OrderReduced() if asked:
                fewer = asked.quantity - order.request.quantity
                item.request = replace(item.request, quantity=item.request.quantity - fewer)

    def _adopt(self, order: Order) -> None:
        """Takes in an order that another terminal entered."""
        item = self.instructions.get(order.chain)
        if item is None:
            item = Instruction(
                id=order.chain, request=order.request, dealer=order.dealer, at=order.at, ours=False
            )
            self.instructions[item.id] = item
        if order.id not in item.orders:
            for earlier in map(self.books.orders.__getitem__, item.orders):
                if earlier.status is Status.EXPIRED:  # renewed, so its lots count once
                    item.recalled.setdefault(earlier.id, earlier.filled)
            item.orders.append(order.id)
        # Only this terminal knows that an order is GTC or GTD, so it goes on renewing it.
        kept = item.request if item.renews else order.request
        lots = item.spent(self.books.orders)
        item.request = order.request
        if item.renews or lots != order.request.quantity:
            item.request = replace(
                order.request, quantity=lots, duration=kept.duration, until=kept.until
            )
        item.ours, item.lapses = item.renews, None
        item.ending = item.ending if item.withdrawn else None
        self._drop_amendment(item)
        if order.chain.startswith(LOSS_CUT_PREFIX) and order.request.type is OrderType.LOSS_CUT:
            self.image.liquidating[order.request.account] = venue_of(order.request.symbol)
            self._end_loss_cut(order.request.account)

    def _join(self, link: str, exchange: str) -> None:
        """Forgets all that is known of one connection's accounts."""
        image = self.image

        def stays(account: str | None) -> bool:
            return not self.is_at(link, account or "")

        image.papers = [
            paper
            for paper in image.papers
            if stays(paper.audience()) or (isinstance(paper, entries.Paper) and paper.lasting)
        ]
        alone = not image.bookmarks.keys() - {link}
        image.books = BooksImage() if alone else image.books.of_accounts(stays)
        image.instructions = {
            k: i for k, i in image.instructions.items() if stays(i.request.account)
        }
        image.liquidating = {k: venue for k, venue in image.liquidating.items() if stays(k)}
        image.bookmarks[link] = Bookmark(exchange)
        self._load(image)

    def _adopt_books(self, link: str, theirs: BooksImage) -> None:
        ours = self.books.image
        for order in ours.orders.values():
            missing = order.id not in theirs.orders and self.is_at(link, order.request.account)
            if missing and order.status is Status.WORKING:
                order.move(Status.CANCELLED)
        self.image.homes.update(dict.fromkeys(theirs.ledgers, link) if link else {})
        others = ours.of_accounts(lambda account: not self.is_at(link, account))
        self.image.books = replace(others.joined(theirs), orders=ours.orders | theirs.orders)
        self.books.load(self.image.books)
        for order in theirs.orders.values():
            if order.id not in ours.orders:
                self._adopt(order)
        for item in self.instructions.values():
            self._refresh(item)
        for account in list(self.image.liquidating):
            self._end_loss_cut(account)

    def _end_loss_cut(self, account: str) -> None:
        venue, ledger = self.image.liquidating.get(account), self.books.ledgers.get(account)
        if venue and not any(venue_of(s) == venue for s in (ledger.positions if ledger else ())):
            del self.image.liquidating[account]

    def _refresh(self, item: Instruction) -> None:
        if item.amendment:
            self._advance_amendment(item, item.amendment)
        item.refresh(self.books.orders, self.instructions.get(item.after or ""))
        self._index(item)
        for follower in self._followers.get(item.id, ()):
            self._refresh(follower)

    def _advance_amendment(self, item: Instruction, amendment: OrderRequest) -> None:
        orders = self.books.orders
        if item.reducing:
            order, quantity = orders[item.reducing[0]], item.reducing[1]
            done, pending = order.request.quantity <= quantity, order.status.is_live
            # Another terminal may have taken off more, and those lots are not owed.
            amendment = replace(amendment, quantity=min(amendment.quantity, item.spent(orders)))
        else:
            pending = any(orders[order_id].status.is_live for order_id in item.recalling)
            recalled = any(order_id in item.recalled for order_id in item.recalling)
            done = not pending and (recalled or not item.recalling)
        if done:
            item.request = amendment
        if done or not pending:
            self._drop_amendment(item)

    def _drop_amendment(self, item: Instruction) -> None:
        item.amendment, item.recalling, item.reducing = None, [], None

    def _index(self, item: Instruction) -> None:
        timed = item.ours and item.renews and item.request.until is not None
        busy = item.withdrawn or item.amendment or item.unsent or item.status is Status.UNKNOWN
        is_live = item.status.is_live
        indexes = (self.live, True), (self.unsettled, timed or busy), (self.held, item.needs_desk)
        for index, belongs in indexes:
            if belongs and is_live:
                index[item.id] = item
            else:
                index.pop(item.id, None)


def _never_arrived(event: events.OrderRejected) -> bool:
    """The exchange was asked about the id before any order came under it."""
    return all((v.code, v.field) == (Code.STATE, "order_id") for v in event.violations)
