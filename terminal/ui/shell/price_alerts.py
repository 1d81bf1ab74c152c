"""Alerts on prices. They are kept in the settings, and watched with or without their panel."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QPushButton

from terminal.core.money import is_sane
from terminal.core.text import Message, tr
from terminal.desk.desk import Desk
from terminal.desk.notes import Topic
from terminal.ui.kit import (
    Action,
    Column,
    Kind,
    Label,
    Panel,
    PriceField,
    Table,
    Token,
    Workbench,
    button,
    row,
)

REMOVE = Action("alerts.remove", Message("Remove the selected alerts"), "Del")


@dataclass(frozen=True, slots=True)
class PriceAlert:
    symbol: str
    price: Decimal
    rising: bool

    def is_reached(self, now: Decimal) -> bool:
        return now >= self.price if self.rising else now <= self.price


def saved_alerts(bench: Workbench) -> list[PriceAlert]:
    alerts = []
    for saved in bench.settings.get(_setting(bench.desk), list[list[str]]()):
        with suppress(ValueError, TypeError, ArithmeticError, AttributeError):
            symbol, price, rising = saved
            if bench.desk.venues.find(symbol) and is_sane(Decimal(price)):
                alerts.append(PriceAlert(symbol, Decimal(price), bool(rising)))
    return alerts


def save_alerts(bench: Workbench, alerts: Iterable[PriceAlert]) -> None:
    saved = [(alert.symbol, str(alert.price), alert.rising) for alert in dict.fromkeys(alerts)]
    bench.settings.set(_setting(bench.desk), saved)


class PriceAlerts(QObject):
    """Each alert goes off once, when the mid price reaches it."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench, self._seen = bench, -1
        bench.frame.connect(self._watch)

    def _watch(self) -> None:
        desk = self._bench.desk
        if self._seen == desk.prices.version or not desk.link.is_up:
            return
        self._seen, alerts = desk.prices.version, saved_alerts(self._bench)
        for alert in list(alerts):
            now = _price(desk, alert.symbol)
            if now is not None and alert.is_reached(now):
                alerts.remove(alert)
                save_alerts(self._bench, alerts)
                text = Message(
                    "{symbol} has reached {price}.", symbol=alert.symbol, price=alert.price
                )
                desk.notes.add(Topic.PRICE, text)


class AlertsPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.price = PriceField(Message("Alert price"))
        self.price.setPlaceholderText(tr("Price"))
        self.price.start = self._nearest_price
        self.add = QPushButton(tr("Add"))
        self.problem = Label(tone=Token.ERROR, wrap=True)
        self.problem.setMargin(4)
        self.problem.hide()
        columns: list[Column[PriceAlert]] = [
            Column(Message("Product"), lambda alert: alert.symbol),
            Column(Message("When it"), lambda a: tr("rises to") if a.rising else tr("falls to")),
            Column(Message("Price"), lambda alert: f"{alert.price:f}", Kind.PRICE),
        ]
        empty = Message("Enter a price to be told when the mid price reaches it.")
        self.table = Table(bench, columns, key=lambda a: a, name=Message("Alerts"), empty=empty)
        remove = self.bind(REMOVE, self._remove, enabled=self.table.has_selection)
        self.table.toolbar.addWidget(button(remove, tr("Remove")))
        self.table.menu_actions.append(remove)
        entry = row(self.product_bar(), self.price, self.add, margin=4)
        entry.setStretch(0, 2)
        entry.setStretch(1, 1)
        self.body.addLayout(entry)
        self.body.addWidget(self.problem)
        self.body.addWidget(self.table, 1)
        self.setFocusProxy(self.price)
        self.add.clicked.connect(self._add)
        self.price.returnPressed.connect(self._add)
        self.price.changed.connect(self.problem.hide)

    def stamp(self) -> object:
        return self.bench.settings.version, self.desk.link.state

    def refresh(self) -> None:
        self.price.contract = self.contract
        self.table.set_rows(saved_alerts(self.bench))

    def _nearest_price(self) -> Decimal | None:
        return _price(self.desk, self.symbol)

    def _add(self) -> None:
        price, now = self.price.value(), self._nearest_price()
        if price is None or price <= 0 or not is_sane(price):
            self._object(self.price.problem() or Message("Enter a price above zero."))
        elif now is None:
            self._object(Message("{symbol} has no price to compare with.", symbol=self.symbol))
        else:
            alert = PriceAlert(self.symbol, Decimal(self.contract.format(price)), price > now)
            save_alerts(self.bench, [*saved_alerts(self.bench), alert])
            self.price.clear()

    def _object(self, why: Message) -> None:
        self.problem.say(why, Token.ERROR)
        self.problem.show()

    def _remove(self) -> None:
        chosen = self.table.selected()
        save_alerts(self.bench, (a for a in saved_alerts(self.bench) if a not in chosen))


def _price(desk: Desk, symbol: str) -> Decimal | None:
    depth = desk.prices.depths.get(symbol)
    return None if depth is None or desk.prices.is_stale(symbol) else depth.mid or depth.last


def _setting(desk: Desk) -> str:
    """Practice prices must not use up the alerts that were set on real ones."""
    welcome = desk.link.welcome
    return "practice_price_alerts" if welcome and welcome.practice else "price_alerts"
