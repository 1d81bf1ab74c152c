"""Asks how many lots to exercise or to decline, and says what that will do."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from terminal.api.exercise import Choice, deadline
from terminal.core.money import format_money
from terminal.core.orders import Side
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.desk.exercise import Exercise, Holding
from terminal.desk.exercise_notices import future_side
from terminal.ui.kit import CheckedForm, Fault, Label, LotsField, Token, Workbench, short_symbol
from terminal.ui.options.common import venue_for
from terminal.venues.options.strategies import intrinsic


class ExerciseForm(CheckedForm):
    def __init__(self, bench: Workbench, holding: Holding, choice: Choice) -> None:
        exercising = choice is Choice.EXERCISE
        text = tr(
            "{account} is long {lots} {symbol}.",
            account=holding.account,
            lots=f"{holding.long:,}",
            symbol=short_symbol(holding.series.symbol),
        )
        title = tr("Exercise options") if exercising else tr("Decline exercise at expiry")
        super().__init__(bench, title, tr("Exercise") if exercising else tr("Decline"), text)
        self._exercise, self._holding, self._choice = self.desk.feature(Exercise), holding, choice
        self.lots = LotsField(Message("Lots"), holding.long - holding.declined or holding.long)
        self.warning = Label(tone=Token.WARNING, wrap=True)
        self.body.insertWidget(self.body.indexOf(self.problems), self.warning)
        self.add(tr("Lots"), self.lots)
        self.lots.selectAll()

    def faults(self) -> Iterable[Fault]:
        holding, lots = self._holding, self.lots.value()
        found: Sequence[Fault] = [self.lots.problem() or Message("Enter the lots.")]
        if lots is not None:
            found = self._exercise.check(self._choice, holding.account, holding.series.symbol, lots)
        self.summary.setText(self._effect(lots) if lots and not found else "")
        self.warning.setText(self._cost(lots) if lots and not found else "")
        self.warning.setVisible(bool(self.warning.text()))
        return found

    async def send(self) -> Sequence[Violation]:
        account, symbol = self._holding.account, self._holding.series.symbol
        return await self._exercise.instruct(self._choice, account, symbol, self.lots.value() or 0)

    def _effect(self, lots: int) -> str:
        series = self._holding.series
        until = deadline(venue_for(self.desk, series), series, self._choice, self.desk.clock.now())
        values = {
            "lots": f"{lots:,}",
            "future": short_symbol(series.underlying or ""),
            "strike": series.strike,
            "time": "" if isinstance(until, Violation) else until.astimezone(self.bench.zone),
        }
        if self._choice is Choice.DECLINE:
            return tr(
                "These lots will lapse, even in the money. You can withdraw this until {time}.",
                **values,
            )
        if future_side(series, Side.BUY) is Side.BUY:
            return tr(
                "This buys {lots} {future} at {strike}. You can withdraw it until {time}.", **values
            )
        return tr(
            "This sells {lots} {future} at {strike}. You can withdraw it until {time}.", **values
        )

    def _cost(self, lots: int) -> str:
        """What the instruction throws away, at present prices."""
        series, marks = self._holding.series, self.desk.prices.marks()
        if (future := self._exercise.deciding_price(series)) is None:
            return ""
        gain, bid = intrinsic(series, future), marks.exit_price(series.symbol, Side.BUY)

        def amount(price: Decimal) -> str:
            return f"{format_money(series.value(price, lots), series.currency)} {series.currency}"

        if self._choice is Choice.DECLINE:
            return tr("⚠ They are in the money by {amount}.", amount=amount(gain)) if gain else ""
        if not gain:
            price = series.format(future)
            return tr("⚠ They are not in the money: the future is at {price}.", price=price)
        if bid is not None and bid > gain:
            return tr("⚠ Selling them would bring {amount} more.", amount=amount(bid - gain))
        return ""
