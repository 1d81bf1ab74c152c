"""The exchanges' position limits with their headroom, and the report of large open positions."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal

from PySide6.QtWidgets import QLineEdit, QTabWidget

from terminal.core.accounts import Right
from terminal.core.money import ZERO, plain
from terminal.core.orders import Side
from terminal.core.text import Message, named, tr
from terminal.core.violations import Violation
from terminal.desk.delivery.deltas import OptionDeltas
from terminal.desk.delivery.feature import Deliveries
from terminal.desk.delivery.papers import holder_name, large_positions_document
from terminal.desk.desk import Desk
from terminal.files.values import BadValueError, parse_price, tidy
from terminal.ui.futures.actions import DELTA, REPORT
from terminal.ui.kit import (
    CheckedForm,
    Choice,
    Column,
    Fault,
    Kind,
    Panel,
    Table,
    Token,
    Workbench,
    button,
)
from terminal.ui.printing import save_pdf
from terminal.ui.risk import cells
from terminal.venues import position_limits as limits
from terminal.venues.delivery.procedure import Blank, Detail
from terminal.venues.position_limits import LargePosition, Usage
from terminal.venues.traits import PositionLimit

_NEARLY = Decimal("0.8")


class PositionLimitsPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._deltas = self.desk.feature(OptionDeltas)
        self.usage = Table(
            bench,
            self._usage_columns(),
            key=lambda row: (row.holder, row.limit.key),
            name=Message("Position limits"),
            empty=Message("Positions and orders that count towards an exchange's limit show here."),
        )
        self.large = Table(
            bench,
            _large_columns(),
            key=lambda row: (row.holder, row.symbol),
            name=Message("Large open positions"),
            empty=Message("No client, nor the house, holds a reportable position."),
        )
        enter = self.bind(DELTA, self._enter, enabled=lambda: self.desk.user.may(Right.DECLARE))
        self.delta_button = button(enter, tr("Options delta…"))
        self.print_button = button(self.bind(REPORT, self._print), tr("Print…"))
        self.usage.toolbar.addWidget(self.delta_button)
        self.usage.activated.connect(lambda _: enter.trigger())
        self.large.toolbar.addWidget(self.print_button)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.usage, tr("Headroom"))
        self.tabs.addTab(self.large, "")
        self.body.addWidget(self.tabs)
        self.setFocusProxy(self.usage)

    def stamp(self) -> object:
        return super().stamp(), self.desk.clock.now().replace(second=0, microsecond=0)

    def refresh(self) -> None:
        books, now = self.desk.books, self.desk.clock.now()
        usages = limits.usages(books, now, self.desk.gate.option_deltas)
        self.usage.set_rows(sorted(usages, key=lambda row: -row.share))
        self.large.set_rows(large := limits.large_positions(books, now))
        self.tabs.setTabText(1, tr("Large open positions ({count})", count=len(large)))

    def _usage_columns(self) -> list[Column[Usage]]:
        def figure(title: Message, of: Callable[[Usage], Decimal]) -> Column[Usage]:
            return Column(title, lambda row: _figure(of(row)), Kind.NUMBER)

        return [
            Column(Message("Holder"), lambda row: holder_name(row.holder)),
            Column(
                Message("Limit on"),
                lambda row: row.limit.name,
                tip=lambda row: named(row.limit.rule),
            ),
            figure(Message("Futures"), lambda row: row.futures),
            Column(
                Message("Options"),
                lambda row: _figure(row.options) if row.limit.counts_options else "",
                Kind.NUMBER,
                tip=self._who_entered,
            ),
            figure(Message("Net"), lambda row: row.net),
            figure(Message("Limit", meaning="ceiling"), lambda row: Decimal(row.limit.lots)),
            Column(Message("Used"), lambda row: cells.percent(row.share), Kind.NUMBER, tone=_tone),
            figure(Message("Room long"), lambda row: row.headroom(Side.BUY)),
            figure(Message("Room short"), lambda row: row.headroom(Side.SELL)),
        ]

    def _who_entered(self, row: Usage) -> str | None:
        if entry := self._deltas.entered.get((row.holder, row.limit.key)):
            return tr("Entered by {user}, {at}", user=entry.by, at=self.bench.time(entry.at))
        return None

    async def _enter(self) -> None:
        if _with_options(self.desk):
            await DeltaForm(self.bench, self.usage.current()).ask()
        else:
            self.bench.tell(Message("No position limit counts options."))

    async def _print(self) -> None:
        desk, now = self.desk, self.desk.clock.now().astimezone(self.bench.zone)
        member = desk.feature(Deliveries).usual(Blank(Detail.MEMBER))
        report = large_positions_document(limits.large_positions(desk.books, now), member, now)
        await save_pdf(self.bench, [report], f"large-open-positions-{now:%Y-%m-%d}")


class DeltaForm(CheckedForm):
    def __init__(self, bench: Workbench, chosen: Usage | None) -> None:
        text = tr(
            "The position delta of options held elsewhere, in lots of the future: "
            "positive if long, negative if short. Orders from this terminal are checked with it."
        )
        super().__init__(bench, tr("Options delta"), tr("Save"), text)
        self._deltas = self.desk.feature(OptionDeltas)
        holders = sorted({limits.HOUSE, *map(limits.holder_of, bench.accounts)})
        self.holder = Choice(
            {x: holder_name(x) for x in holders}, chosen.holder if chosen else None
        )
        names = {limit.key: limit.name for limit in _with_options(self.desk)}
        self.limit = Choice(names, chosen.limit.key if chosen else None)
        self.delta = QLineEdit(maxLength=20)
        self.add(tr("Holder"), self.holder)
        self.add(tr("Limit on"), self.limit)
        self.add(tr("Delta"), self.delta)
        self.delta.setFocus()

    def is_filled_in(self) -> bool:
        return self._delta() is not None

    def faults(self) -> Iterator[Fault]:
        now = self.desk.gate.option_deltas.get((self.holder.value, self.limit.value), ZERO)
        self.summary.say(tr("It is {delta} now.", delta=_figure(now)))
        if (delta := self._delta()) is not None:
            yield from self._deltas.check(delta)
        elif tidy(self.delta.text()):
            yield Message("Enter a number, such as 1,200 or -350.5.")

    async def send(self) -> Sequence[Violation]:
        return self._deltas.enter(self.holder.value, self.limit.value, self._delta() or ZERO)

    def _delta(self) -> Decimal | None:
        try:
            return parse_price(self.delta.text(), ".")
        except BadValueError:
            return None


def _with_options(desk: Desk) -> list[PositionLimit]:
    found = (limits.limits_of(desk.books, venue.code, desk.clock.now()) for venue in desk.venues)
    return [limit for each in found for limit in each if limit.counts_options]


def _figure(lots: Decimal) -> str:
    return f"{Decimal(plain(lots)):,f}"


def _tone(row: Usage) -> Token | None:
    if row.share > 1:
        return Token.ERROR
    return Token.WARNING if row.share >= _NEARLY else None


def _large_columns() -> list[Column[LargePosition]]:
    return [
        Column(Message("Holder"), lambda row: holder_name(row.holder)),
        Column(Message("Contract month"), lambda row: row.symbol),
        Column(Message("Long"), lambda row: f"{row.long:,}", Kind.NUMBER),
        Column(Message("Short"), lambda row: f"{row.short:,}", Kind.NUMBER),
        Column(Message("Reporting level"), lambda row: f"{row.level:,}", Kind.NUMBER),
    ]
