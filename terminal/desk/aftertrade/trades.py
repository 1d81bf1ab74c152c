"""Option trades: confirming them, open or close, and reminders of both."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta

from terminal.api import trades as api
from terminal.core.accounts import Closing, Right
from terminal.core.events import Event, Traded
from terminal.core.orders import Effect, Fill
from terminal.core.text import Message
from terminal.core.violations import Violation
from terminal.desk.desk import Desk
from terminal.desk.entries import Joined, Reconciled
from terminal.desk.notes import Severity, Topic
from terminal.venues.aftertrade import Deadlines

UNCONFIRMED_FOR = timedelta(minutes=5)  # before a reminder
LAST_CALL = timedelta(minutes=30)  # before open or close can no longer be given
_BETWEEN_LOOKS = timedelta(seconds=10)


class OptionTrades:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.confirmed: dict[str, api.TradesConfirmed] = {}  # by fill
        self.cancelled: dict[str, api.TradeCancelled] = {}
        self._deadlines: dict[str, Deadlines] = {}  # of every option trade, oldest first
        self._unreminded: dict[str, datetime] = {}  # fills, and when they were made
        self._called: set[datetime] = set()  # the deadlines whose last call has been made
        self._next = datetime.min.replace(tzinfo=desk.clock.now().tzinfo)
        self._list()

    @property
    def fills(self) -> list[Fill]:
        """Newest first."""
        fills = self._desk.books.fills
        return [fills[id] for id in reversed(self._deadlines) if id in fills]

    def deadlines(self, fill: Fill) -> Deadlines:
        return self._deadlines[fill.id]

    def stands(self, fill: Fill) -> bool:
        return fill.id not in self._desk.books.image.reversed_fills

    def needs_confirming(self, fill: Fill) -> bool:
        return self.stands(fill) and fill.id not in self.confirmed

    def effect_deadline(self, fill: Fill) -> datetime | None:
        """Until when open or close can be given, if it still can."""
        ledger, deadline = self._desk.books.ledgers.get(fill.account), self.deadlines(fill).effect
        designated = ledger is not None and ledger.account.closing is Closing.DESIGNATED
        in_time = self._desk.clock.now() < deadline
        return deadline if designated and in_time and self.stands(fill) else None

    async def confirm(self, fills: Iterable[Fill]) -> tuple[Violation, ...]:
        """Stops at the first refusal, and returns it."""
        accounts: dict[str, list[str]] = defaultdict(list)
        for fill in fills:
            accounts[fill.account].append(fill.id)
        for account, ids in accounts.items():
            for start in range(0, len(ids), api.MOST_CONFIRMED):
                some = tuple(ids[start : start + api.MOST_CONFIRMED])
                if found := await self._desk.request(
                    api.ConfirmTrades(account=account, fills=some)
                ):
                    return found
        return ()

    async def give_effect(self, fill: Fill, effect: Effect) -> tuple[Violation, ...]:
        desk = self._desk
        command = api.GiveEffect(
            id=desk.new_id(), account=fill.account, fill_id=fill.id, effect=effect
        )
        found = api.check_effect(desk.books, command, desk.user, desk.clock.now())
        return await desk.request(command, found)

    def apply(self, event: Event) -> None:
        match event:
            case Traded(fill=fill):
                self._add(fill)
            case api.TradesConfirmed():
                self.confirmed.update(dict.fromkeys(event.fills, event))
            case api.TradeCancelled():
                self.cancelled[event.fill.id] = event
            case Joined():
                known = self._desk.books.fills
                self.confirmed = {k: v for k, v in self.confirmed.items() if k in known}
                self.cancelled = {k: v for k, v in self.cancelled.items() if k in known}
                self._list()
            case Reconciled():
                self._list()

    def tend(self) -> None:
        desk, now = self._desk, self._desk.clock.now()
        if now < self._next or not (desk.link.is_up and desk.user.may(Right.DECLARE)):
            return
        self._next = now + _BETWEEN_LOOKS
        if any(now - at >= UNCONFIRMED_FOR for at in self._unreminded.values()):
            self._remind_to_confirm()
        for deadline in {each.effect for each in self._deadlines.values()} - self._called:
            if deadline - LAST_CALL <= now < deadline:
                self._called.add(deadline)
                self._last_call(deadline)

    def _remind_to_confirm(self) -> None:
        """Once for all that are waiting, so that a busy day is not a stream of reminders."""
        unreminded, self._unreminded = self._unreminded, {}
        waiting = [fill.id for fill in self.fills if self.needs_confirming(fill)]
        now = self._desk.clock.now()
        if any(now - unreminded.get(id, now) >= UNCONFIRMED_FOR for id in waiting):
            text = Message(
                "Option trades to be confirmed: {count}. They are in the Option trades panel.",
                count=len(waiting),
            )
            self._desk.notes.add(Topic.DEADLINE, text, Severity.WARNING)
        else:
            self._unreminded = {id: unreminded[id] for id in waiting if id in unreminded}

    def _last_call(self, deadline: datetime) -> None:
        """Only where the answer could matter: the account is both long and short."""
        ledgers = self._desk.books.ledgers
        accounts = {
            fill.account
            for fill in self.fills
            if self.effect_deadline(fill) == deadline
            and fill.effect is Effect.OPEN
            and ledgers[fill.account].position(fill.symbol).held(fill.side.opposite)
        }
        if accounts:
            text = Message(
                "Today's option trades of {accounts} stay open beside their opposites, unless "
                "marked to close by {time}.",
                accounts=", ".join(sorted(accounts)),
                time=deadline,
            )
            self._desk.notes.add(Topic.DEADLINE, text, Severity.WARNING)

    def _list(self) -> None:
        self._deadlines, self._unreminded = {}, {}
        for fill in self._desk.books.fills.values():
            self._add(fill)

    def _add(self, fill: Fill) -> None:
        if venue := api.procedures(self._desk.books, fill):
            self._deadlines[fill.id] = venue.deadlines(fill)
            self._unreminded[fill.id] = fill.at
