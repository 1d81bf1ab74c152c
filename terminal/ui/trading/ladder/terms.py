"""The strip above a ladder that says what a click orders: lots, duration, and open or close."""

import re
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolButton, QWidget

from terminal.core.accounts import Closing
from terminal.core.labels import label
from terminal.core.money import MAX_LOTS
from terminal.core.orders import Duration, Effect, OrderRequest, OrderType, Side
from terminal.core.text import Message, tr
from terminal.desk.notes import Severity
from terminal.files.values import BadValueError, parse_lots, tidy
from terminal.ui.kit import LotsField, Panel, row
from terminal.ui.trading import actions
from terminal.ui.trading.ladder.rungs import Scale
from terminal.venues.venue import Offer

GROUPS = (1, 2, 5, 10, 20, 50, 100)

_USUAL_SIZES = [1, 5, 10, 25, 50]


class TermsBar(QWidget):
    changed = Signal()

    def __init__(self, panel: Panel) -> None:
        super().__init__()
        self._panel, self._bench, self._desk = panel, panel.bench, panel.desk
        self.duration, self.group, self.closing = Duration.DAY, 1, False
        self.lots = LotsField(Message("Lots"), self._sizes()[0])
        self.lots.setFixedWidth(self._bench.theme.width(7))
        self.lots.changed.connect(self.changed)
        self.presets = [_small_button() for _ in actions.SIZES]
        for n, (action, preset) in enumerate(zip(actions.SIZES, self.presets, strict=True)):
            bound = panel.bind(action, partial(self._use_size, n))
            preset.setToolTip(bound.toolTip())
            preset.clicked.connect(bound.trigger)
        self.more, menu = _small_button(), QMenu(self)
        self.more.setAccessibleName(tr("Duration, grouping and presets"))
        self.more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.more.setMenu(menu)
        menu.aboutToShow.connect(lambda: self._list_options(menu))
        panel.bind(actions.NEXT_DURATION, self._next_duration)
        panel.bind(actions.COARSER, lambda: self._regroup(1))
        panel.bind(actions.FINER, lambda: self._regroup(-1))
        self._close = panel.bind(
            actions.TO_CLOSE,
            lambda: self._set("closing", not self.closing),
            enabled=self._is_designated,
            checked=lambda: self.closing,
        )
        self._edit = panel.bind(actions.EDIT_SIZES, self._edit_sizes)
        line = row(self.lots)
        line.setContentsMargins(4, 0, 4, 3)
        line.setSpacing(2)
        for preset in self.presets:
            line.addWidget(preset, 2)
        line.addWidget(self.more, 4)
        self.setLayout(line)

    def request(self, scale: Scale, side: Side, at: int, trigger: bool) -> OrderRequest:
        """The order for a click on a row."""
        kind, price = OrderType.LIMIT, scale.price(at)
        if trigger:
            offer = self._offer()
            only_limits = OrderType.TRIGGER_LIMIT in offer and OrderType.TRIGGER_MARKET not in offer
            kind = OrderType.TRIGGER_LIMIT if only_limits else OrderType.TRIGGER_MARKET
        return OrderRequest(
            account=self._bench.account,
            symbol=scale.contract.symbol,
            side=side,
            quantity=self.lots.value() or 0,
            type=kind,
            price=price if kind.has_price else None,
            trigger=price if trigger else None,
            duration=self.duration,
            effect=Effect.CLOSE if self.closing and self._is_designated() else Effect.OPEN,
        )

    def stamp(self) -> object:
        return (
            self.lots.text(),
            self.duration,
            self.group,
            self.closing,
            self._bench.settings.version,
        )

    def refresh(self) -> None:
        for size, preset in zip(self._sizes(), self.presets, strict=True):
            preset.setText(str(size))
            preset.setDown(size == self.lots.value())
        self.more.setText(f"{label(self.duration)} ▾")

    def summary(self) -> str:
        """What is unusual about a click's order or the rows."""
        notes = [str(label(Effect.CLOSE))] if self.closing and self._is_designated() else []
        notes += [tr("{count} ticks a row", count=self.group)] if self.group > 1 else []
        return " · ".join(notes)

    def start_afresh(self) -> None:
        """For another product or account."""
        self.closing = False
        if self.duration not in self._durations():
            self.duration = self._durations()[0]

    def _offer(self) -> Offer:
        contract, now = self._panel.contract, self._desk.clock.now()
        market = self._desk.books.market(contract, now, self._bench.account)
        return self._desk.link.offer(market)

    def _durations(self) -> list[Duration]:
        offered = self._offer().get(OrderType.LIMIT, ())
        return [x for x in offered if x and x is not Duration.GTD] or [Duration.DAY]

    def _is_designated(self) -> bool:
        ledger = self._desk.books.ledgers.get(self._bench.account)
        return ledger is not None and ledger.account.closing is Closing.DESIGNATED

    def _sizes(self) -> list[int]:
        saved = self._bench.settings.get("ladder_sizes", _USUAL_SIZES)
        sound = all(isinstance(size, int) and 1 <= size <= MAX_LOTS for size in saved)
        return saved if sound and len(saved) == len(_USUAL_SIZES) else _USUAL_SIZES

    def _use_size(self, number: int) -> None:
        self.lots.set_value(self._sizes()[number])

    def _set(self, name: str, value: object) -> None:
        setattr(self, name, value)
        self.changed.emit()

    def _next_duration(self) -> None:
        durations = self._durations()
        now = durations.index(self.duration) if self.duration in durations else -1
        self._set("duration", durations[(now + 1) % len(durations)])

    def _regroup(self, steps: int) -> None:
        self._set("group", GROUPS[min(max(0, GROUPS.index(self.group) + steps), len(GROUPS) - 1)])

    def _list_options(self, menu: QMenu) -> None:
        menu.clear()
        options: list[tuple[str, object, str]] = [
            *(("duration", x, str(label(x))) for x in self._durations()),
            ("group", 1, tr("One tick a row")),
            *(("group", x, tr("{count} ticks a row", count=x)) for x in GROUPS[1:]),
        ]
        for name, value, text in options:
            if (name, value) == ("group", 1):
                menu.addSeparator()
            option = menu.addAction(text)
            option.setCheckable(True)
            option.setChecked(getattr(self, name) == value)
            option.triggered.connect(lambda _=False, name=name, x=value: self._set(name, x))
        menu.addSeparator()
        menu.addActions([self._close, self._edit])

    async def _edit_sizes(self) -> None:
        hint = tr("Write five sizes, such as 1 5 10 25 50.")
        text = await self._bench.prompt(tr("Size presets"), tr("Lots"), hint)
        if not text:
            return
        try:
            sizes = [parse_lots(word) for word in re.split(r"[\s,、]+", tidy(text)) if word]
        except BadValueError as error:
            self._bench.tell(error.message, Severity.WARNING)
            return
        if len(sizes) == len(_USUAL_SIZES):
            self._bench.settings.set("ladder_sizes", sizes)
            self.changed.emit()
        else:
            self._bench.tell(Message("Write five sizes, such as 1 5 10 25 50."), Severity.WARNING)


def _small_button() -> QToolButton:
    made = QToolButton()
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    made.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    return made
