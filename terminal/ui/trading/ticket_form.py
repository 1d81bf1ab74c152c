"""The ticket's fields: what they offer, and the orders that they spell."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import dropwhile
from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QCheckBox, QGridLayout, QLineEdit, QPushButton, QWidget

from terminal.core.accounts import Closing
from terminal.core.contracts import Contract
from terminal.core.labels import label
from terminal.core.market import MarketState, Phase
from terminal.core.orders import Duration, Effect, OrderRequest, OrderType, Side
from terminal.core.text import Message, named, tr
from terminal.core.violations import Code, Violation
from terminal.desk.gate import DESK
from terminal.files.values import BadValueError, parse_time
from terminal.ui.kit import Label, LotsField, PriceField, Token, Workbench, set_tone, side_token
from terminal.ui.trading.inputs import Choice, unreadable
from terminal.venues.options.venue import options_venue
from terminal.venues.venue import Matching, Offer

FOLLOW = "follow-"  # before the names of the If-Done order's fields

_Word = TypeVar("_Word", bound=OrderType | Duration | Effect | None)
_FOLLOWERS = (OrderType.LIMIT, OrderType.TRIGGER_MARKET, OrderType.TRIGGER_LIMIT, OrderType.OCO)
_NONE = Message("None")


@dataclass(frozen=True, slots=True)
class Draft:
    request: OrderRequest
    follow: OrderRequest | None
    hold: bool


class TicketForm(QWidget):
    changed = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._desk, self._contract = bench, bench.desk, bench.contract
        self._lot: str | None = None
        self._arranged: object = None
        self.sides = {side: QPushButton(str(label(side))) for side in Side}
        self.lots = LotsField(Message("Lots"), 1)
        self.type = Choice[OrderType](Message("Type"))
        self.duration = Choice[Duration | None](Message("Duration"))
        self.price, self.trigger = PriceField(Message("Price")), PriceField(Message("Trigger"))
        self.effect = Choice[Effect](Message("Effect"))
        self.until = QLineEdit(maxLength=40)
        self.until.setAccessibleName(tr("Until"))
        self.hold = QCheckBox(tr("Hold for the next pre-open"))
        self.session = Choice[str | None](Message("Session"))
        self.cancel_on_halt = QCheckBox(tr("Cancel if trading is suspended"))
        self.follow = Choice[OrderType | None](Message("If done"))
        self.follow_price = PriceField(Message("Then price"))
        self.follow_trigger = PriceField(Message("Then trigger"))
        self.fields: dict[str, QWidget] = {
            "quantity": self.lots,
            "type": self.type,
            "price": self.price,
            "trigger": self.trigger,
            "duration": self.duration,
            "effect": self.effect,
            "session": self.session,
            "until": self.until,
            f"{FOLLOW}type": self.follow,
            f"{FOLLOW}price": self.follow_price,
            f"{FOLLOW}trigger": self.follow_trigger,
        }
        self.prices = (self.price, self.trigger, self.follow_price, self.follow_trigger)
        self._boxes = (self.hold, self.cancel_on_halt)
        self._captions = {f: Label(f.accessibleName(), Token.MUTED) for f in self.fields.values()}
        self._grid = QGridLayout(self)
        self._build()
        self.reset(bench.contract)

    @property
    def side(self) -> Side:
        return Side.BUY if self.sides[Side.BUY].isChecked() else Side.SELL

    def reset(self, contract: Contract) -> None:
        """One product's prices mean nothing in another, so only side and lots are kept."""
        self._contract, self._lot = contract, None
        for field in self.prices:
            field.contract = contract
        self._choose(next(iter(self._offer()), OrderType.LIMIT), None, keep=False)
        self.effect.offer(_named(Effect), Effect.OPEN)
        self.follow.offer([(None, _NONE)], None)
        self._offer_sessions(None)
        for box in self._boxes:
            box.setChecked(False)
        for typed in (*self.prices, self.until):
            typed.clear()
        self.arrange()

    def fill(self, request: OrderRequest) -> None:
        self.reset(self._contract)
        self.sides[request.side].setChecked(True)
        self.lots.set_value(request.quantity)
        self._choose(request.type, request.duration, keep=request.duration is not None)
        self.price.set_value(request.price)
        self.trigger.set_value(request.trigger)
        self.effect.offer(_named(Effect), request.effect)
        self._offer_sessions(request.session)
        self.cancel_on_halt.setChecked(request.cancel_on_halt)
        if request.until:
            self._write_until(request.until)
        self._lot = request.lot
        self.arrange()

    def arrange(self) -> None:
        """Offers what the product, the phase and the account allow now."""
        market, offer = self._market(), self._offer()
        ledger = self._desk.books.ledgers.get(self._bench.account)
        designated = ledger is not None and ledger.account.closing is Closing.DESIGNATED
        chosen = self.type.value, self.duration.value, self.follow.value
        seen = (self._contract, offer, market.session, designated, chosen)
        if seen == self._arranged:
            return
        self._arranged = seen
        kind, duration, follow = chosen
        self._choose(kind, duration, keep=True)
        followers = [x for x in _FOLLOWERS if x in offer or x is follow]
        self.follow.offer(_named([None, *followers]), follow)
        self._offer_sessions(self.session.value)
        auctions = self._desk.venues[self._contract.venue].matching is Matching.AUCTION
        shown: dict[QWidget, object] = {
            self.price: kind.has_price,
            self.trigger: kind.has_trigger,
            self.effect: designated,
            self.until: duration is Duration.GTD,
            self.follow_price: follow and follow.has_price,
            self.follow_trigger: follow and follow.has_trigger,
            self.hold: market.session.phase is Phase.CLOSED and market.session.until,
            self.session: self.session.count() > 1,
            self.cancel_on_halt: auctions,
        }
        self._place([w for w in (*self.fields.values(), *self._boxes) if shown.get(w, True)])
        if duration is Duration.GTD and not self.until.text():
            self._write_until(market.at.replace(minute=0) + timedelta(days=1))

    def missing(self) -> list[QLineEdit]:
        """The fields that are needed and still empty."""
        typed = (self.lots, *self.prices, self.until)
        return [field for field in typed if not field.isHidden() and not field.text().strip()]

    def problems(self) -> tuple[Violation, ...]:
        """What is typed and cannot be read."""
        try:
            self._end()
        except BadValueError as error:
            return *unreadable(self.fields), Violation(Code.DURATION, "until", DESK, error.message)
        return unreadable(self.fields)

    def draft(self) -> Draft | None:
        """None while there are `problems`."""
        if self.problems():
            return None
        designated = not self.effect.isHidden()
        effect = self.effect.value if designated else Effect.OPEN
        request = OrderRequest(
            account=self._bench.account,
            symbol=self._contract.symbol,
            side=self.side,
            quantity=self.lots.value() or 0,
            type=self.type.value,
            price=_read(self.price),
            trigger=_read(self.trigger),
            duration=self.duration.value,
            until=self._end(),
            effect=effect,
            lot=self._lot if effect is Effect.CLOSE else None,
            session=self.session.value,
            cancel_on_halt=_is_ticked(self.cancel_on_halt),
        )
        return Draft(request, self._follower(request, designated), _is_ticked(self.hold))

    def _follower(self, first: OrderRequest, designated: bool) -> OrderRequest | None:
        """It undoes the first order, and lasts as long, or for the day after an IC order."""
        if self.follow.value is None:
            return None
        closes = designated and first.effect is Effect.OPEN
        return replace(
            first,
            side=first.side.opposite,
            type=self.follow.value,
            price=_read(self.follow_price),
            trigger=_read(self.follow_trigger),
            duration=Duration.DAY if first.is_immediate or not first.duration else first.duration,
            effect=Effect.CLOSE if closes else Effect.OPEN,
            lot=None,
        )

    def _market(self) -> MarketState:
        return self._desk.books.market(self._contract, self._desk.clock.now(), self._bench.account)

    def _offer(self) -> Offer:
        return self._desk.link.offer(self._market())

    def _choose(self, kind: OrderType, duration: Duration | None, *, keep: bool) -> None:
        """What is chosen stays listed when it goes off offer: no order changes by itself."""
        offer = self._offer()
        kinds = dict.fromkeys([*(x for x in offer if x is not OrderType.BLOCK), kind])
        self.type.offer(_named(kinds), kind)
        durations: list[Duration | None] = [x for x in offer.get(kind, ()) if x]
        durations = durations or [None]
        self.duration.offer(_named(dict.fromkeys(durations + [duration] * keep)), duration)

    def _offer_sessions(self, chosen: str | None) -> None:
        """Those still to come in the trading day, where it has several."""
        venue, present = options_venue(self._desk.venues[self._contract.venue]), self._market()
        names = dropwhile(lambda n: n != present.session.name, venue.session_names if venue else ())
        only = [
            (name, Message("Only {session}", session=named(name)))
            for name in dict.fromkeys(filter(None, (*names, chosen)))
        ]
        self.session.offer([(None, Message("Any")), *only], chosen)

    def _end(self) -> datetime | None:
        if self.until.isHidden() or not self.until.text().strip():
            return None
        return parse_time(self.until.text(), self._desk.venues[self._contract.venue].zone)

    def _write_until(self, at: datetime) -> None:
        zone = self._desk.venues[self._contract.venue].zone
        self.until.setText(f"{at.astimezone(zone):%Y-%m-%d %H:%M}")

    def _build(self) -> None:
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(4)
        self._grid.setColumnStretch(1, 2)
        self._grid.setColumnStretch(3, 3)
        group, both = QButtonGroup(self), QGridLayout()
        for n, (side, toggle) in enumerate(self.sides.items()):
            toggle.setCheckable(True)
            toggle.setAccessibleName(str(label(side)))
            toggle.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            set_tone(toggle, side_token(side))
            group.addButton(toggle)
            both.addWidget(toggle, 0, n)
        self._grid.addLayout(both, 0, 0, 1, 4)
        self.sides[Side.BUY].setChecked(True)
        self.sides[Side.BUY].toggled.connect(self.changed)
        for widget in (*self.fields.values(), *self._captions.values(), *self._boxes):
            widget.setParent(self)
        for field in self.prices:
            field.start = self._start
        for typed in (self.lots, *self.prices, self.until):
            typed.setMinimumWidth(self._bench.theme.width(9))
            typed.textChanged.connect(self.changed)
        for box in self._boxes:
            box.toggled.connect(self.changed)
        self.type.currentIndexChanged.connect(
            lambda: self._choose(self.type.value, self.duration.value, keep=False)
        )
        for choice in (self.type, self.duration, self.effect, self.session, self.follow):
            choice.currentIndexChanged.connect(self.changed)

    def _place(self, shown: list[QWidget]) -> None:
        """Two to a line, with no gaps where fields do not apply."""
        zone = self._desk.venues[self._contract.venue].zone
        now = self._desk.clock.now().astimezone(zone)
        self._captions[self.until].setText(tr("Until {zone}", zone=now.tzname()))
        place = 2
        for widget in (*self.fields.values(), *self._boxes):
            caption = self._captions.get(widget)
            for part in filter(None, (caption, widget)):
                self._grid.removeWidget(part)
                part.setVisible(widget in shown)
            if widget not in shown:
                continue
            wide = caption is None or widget is self.until
            place += place % 2 if wide or widget is self.follow_price else 0
            line, column = place // 2, place % 2 * 2
            if caption:
                caption.setContentsMargins(3 * column, 0, 0, 0)
                self._grid.addWidget(caption, line, column)
                self._grid.addWidget(widget, line, column + 1, 1, 3 if wide else 1)
            else:
                self._grid.addWidget(widget, line, 0, 1, 4)
            place += 2 if wide else 1

    def _start(self) -> Decimal | None:
        """An empty price steps from the best on its own side."""
        return self._desk.prices.marks().exit_price(self._contract.symbol, self.side)


def _named(values: Iterable[_Word]) -> list[tuple[_Word, Message]]:
    return [(value, _NONE if value is None else label(value)) for value in values]


def _read(field: PriceField) -> Decimal | None:
    return None if field.isHidden() else field.value()


def _is_ticked(box: QCheckBox) -> bool:
    return box.isChecked() and not box.isHidden()
