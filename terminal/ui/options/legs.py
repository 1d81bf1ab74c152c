"""The strategy builder's legs, one line of fields to each."""

from dataclasses import replace
from decimal import Decimal

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QSpinBox, QToolButton, QWidget

from terminal.core.contracts import Contract, OptionKind
from terminal.core.labels import label
from terminal.core.orders import Side
from terminal.core.text import Message, tr
from terminal.desk.desk import Desk
from terminal.desk.exercise_notices import KINDS
from terminal.desk.strategies import Draft, chains, nearest, strikes_of
from terminal.ui.kit import Label, Token, icon, set_tone, side_token
from terminal.ui.kit.fields import take_full_width
from terminal.ui.options.common import month, venue_for
from terminal.ui.trading.condition import written
from terminal.ui.trading.inputs import Choice

MOST_LEGS = 4
_KINDS: list[tuple[OptionKind | None, Message]] = [*KINDS.items(), (None, Message("Future"))]


class LegLine:
    def __init__(self) -> None:
        self.side, self.ratio = Choice[Side](Message("Side")), QSpinBox(minimum=1, maximum=99)
        self.chain = Choice[Contract](Message("Month"))
        self.kind = Choice[OptionKind | None](Message("Call, put or future"))
        self.strike = Choice[Decimal | None](Message("Strike"))
        self.market, self.remove = Label(tone=Token.MUTED), QToolButton(autoRaise=True)
        self.choices = (self.side, self.chain, self.kind, self.strike)
        self.widgets = (self.side, self.ratio, *self.choices[1:], self.market, self.remove)
        self.ratio.setAccessibleName(tr("Ratio"))
        self.ratio.setButtonSymbols(QSpinBox.ButtonSymbols.NoButtons)
        self.ratio.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.ratio.setKeyboardTracking(False)
        take_full_width(self.ratio)
        self.market.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.remove.setIcon(icon("close"))
        self.remove.setAccessibleName(tr("Remove this leg"))
        for choice in self.choices:
            choice.setSizeAdjustPolicy(choice.SizeAdjustPolicy.AdjustToContents)

    def show_leg(self, desk: Desk, leg: Draft) -> None:
        side = Side.BUY if leg.ratio > 0 else Side.SELL
        months = [chain for chain in chains(desk) if chain.product == leg.chain.product]
        strikes = sorted(
            {*strikes_of(desk, leg.chain), leg.strike} if leg.strike else (), key=lambda k: k or 0
        )
        self.side.offer([(each, label(each)) for each in Side], side)
        set_tone(self.side, side_token(side))
        self.ratio.blockSignals(True)
        self.ratio.setValue(abs(leg.ratio))
        self.ratio.blockSignals(False)
        named = {
            month(c if leg.kind else desk.venues.contract(c.underlying or "")): c
            for c in (*months, leg.chain)
        }
        self.chain.offer([(chain, _plain(name)) for name, chain in named.items()], leg.chain)
        self.kind.offer(_KINDS, leg.kind)
        self.strike.offer([(k, _plain(k)) for k in strikes] or [(None, _plain("–"))], leg.strike)
        self.strike.setEnabled(leg.kind is not None)

    def read(self) -> Draft:
        ratio = self.side.value.sign * self.ratio.value()
        return Draft(ratio, self.chain.value, self.kind.value, self.strike.value)


class LegsEditor(QWidget):
    edited = Signal()  # by the user

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.legs: list[Draft] = []
        self.lines = [LegLine() for _ in range(MOST_LEGS)]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        grid.setColumnStretch(5, 1)
        for n, line in enumerate(self.lines):
            for column, widget in enumerate(line.widgets):
                grid.addWidget(widget, n, column)
            for choice in line.choices:
                choice.currentIndexChanged.connect(lambda _, n=n: self._edit(n))
            line.ratio.valueChanged.connect(lambda _, n=n: self._edit(n))
            line.remove.clicked.connect(lambda _=False, n=n: self._put(n, []))
        self.set_legs([])

    def set_legs(self, legs: list[Draft]) -> None:
        self.legs = legs[:MOST_LEGS]
        for n, line in enumerate(self.lines):
            if n < len(self.legs):
                line.show_leg(self._desk, self.legs[n])
            for widget in line.widgets:
                widget.setVisible(n < len(self.legs))

    def contracts(self) -> list[Contract]:
        desk = self._desk
        return [
            venue_for(desk, leg.chain).series(leg.chain, leg.kind, leg.strike)
            if leg.kind and leg.strike
            else desk.venues.contract(leg.chain.underlying or "")
            for leg in self.legs
        ]

    def show_markets(self) -> None:
        for line, contract in zip(self.lines, self.contracts(), strict=False):
            depth = self._desk.prices.depths.get(contract.symbol)
            prices = (depth.bid, depth.ask) if depth else (None, None)
            line.market.setText("/".join(written(contract, p) or "–" for p in prices))

    def _edit(self, n: int) -> None:
        """Another month may lack the strike, and a future that becomes an option needs one."""
        leg = self.lines[n].read()
        near = leg.strike or self._desk.prices.marks().mid(leg.chain.underlying or "")
        strike = nearest(strikes_of(self._desk, leg.chain), near) if leg.kind else None
        self._put(n, [replace(leg, strike=strike, kind=leg.kind if strike else None)])

    def _put(self, n: int, legs: list[Draft]) -> None:
        self.set_legs([*self.legs[:n], *legs, *self.legs[n + 1 :]])
        self.edited.emit()


def _plain(value: object) -> Message:
    return Message("{value}", value=value)
