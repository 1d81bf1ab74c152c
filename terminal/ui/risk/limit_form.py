"""Adds one firm limit, or changes one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from PySide6.QtWidgets import QLineEdit

from terminal.core.accounts import User
from terminal.core.money import MAX_AMOUNT, MAX_LOTS, ZERO, is_sane, plain
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.desk.limits import MEASURE_NAMES, Limit, Measure
from terminal.files.values import BadValueError, parse_price, tidy
from terminal.ui.kit import CheckedForm, Choice, Fault, Workbench
from terminal.venues.registry import spelling

EFFECTS = {True: Message("Blocks"), False: Message("Warns")}

_IN_MONEY = (Measure.ORDER_VALUE, Measure.DAILY_LOSS)
_MOST_PERCENT = 100


class LimitForm(CheckedForm):
    def __init__(self, bench: Workbench, by: User, known: Limit | None = None) -> None:
        super().__init__(bench, tr("Edit the limit") if known else tr("Add a limit"), tr("Save"))
        self._by, self._known = by, known
        self._start = start = known or Limit(Measure.ORDER_LOTS)
        self.measure = Choice(MEASURE_NAMES, start.measure)
        self.value = QLineEdit(plain(start.value) if known else "", maxLength=30)
        self.effect = Choice(EFFECTS, start.blocks)
        self.dealer = QLineEdit(start.dealer or "", placeholderText=tr("Every dealer"))
        self.account = QLineEdit(start.account or "", placeholderText=tr("Every account"))
        self.product = QLineEdit(start.product or "", placeholderText=tr("Every product"))
        self.add(tr("Measure"), self.measure)
        self.add(tr("Value"), self.value)
        self.add(tr("When passed"), self.effect)
        names = {
            tr("Dealer"): self.dealer,
            tr("Account"): self.account,
            tr("Product"): self.product,
        }
        for name, field in names.items():
            field.setMaxLength(128)
            self.add(name, field)

    def is_filled_in(self) -> bool:
        return self.measure.value is Measure.SELF_MATCH or bool(tidy(self.value.text()))

    def faults(self) -> Iterator[Fault]:
        measure = self.measure.value
        self.value.setEnabled(measure is not Measure.SELF_MATCH)
        self.value.setPlaceholderText(self.desk.margin.currency if measure in _IN_MONEY else "")
        self.summary.clear()
        try:
            limit = self._limit()
        except BadValueError as error:
            yield error.message
            return
        others = [replace(x, value=ZERO) for x in self.desk.state.limits if x != self._known]
        if self.is_filled_in() and replace(limit, value=ZERO) in others:
            yield Message("There is such a limit already. Edit that one.")
        if limit.dealer and limit.dealer != self.desk.user.name:
            text = tr(
                "It binds this terminal only while {dealer} is signed in.", dealer=limit.dealer
            )
            self.summary.say(text)

    async def send(self) -> Sequence[Violation]:
        limits = list(self.desk.state.limits)
        if self._known in limits:
            limits[limits.index(self._known)] = self._limit()
        else:
            limits.append(self._limit())
        return self.desk.controls.set_limits(limits, by=self._by)

    def _limit(self) -> Limit:
        account = tidy(self.account.text()) or None
        if account not in (None, self._start.account) and account not in self.desk.books.ledgers:
            raise BadValueError(
                Message("“{account}” is not one of your accounts.", account=account)
            )
        dealer = tidy(self.dealer.text()) or None
        return Limit(
            self.measure.value, self._value(), self.effect.value, dealer, account, self._product()
        )

    def _value(self) -> Decimal:
        measure, text = self.measure.value, tidy(self.value.text())
        if measure is Measure.SELF_MATCH or not text:
            return ZERO
        is_percent = measure is Measure.DISTANCE
        try:
            value = parse_price(text.removesuffix("%")) if is_percent else parse_price(text, ".")
        except BadValueError:
            value = Decimal(-1)
        if is_percent:
            if is_sane(value) and 0 < value <= _MOST_PERCENT:
                return value
            raise BadValueError(Message("Enter a percentage above 0, up to 100."))
        most = MAX_AMOUNT if measure in _IN_MONEY else Decimal(MAX_LOTS)
        least = 0 if measure is Measure.POSITION else 1  # a position of 0 allows only closing
        if least <= value <= most and value == int(value) and "." not in text:
            return Decimal(int(value))
        raise BadValueError(
            Message("Enter a whole number from {least} to {most}.", least=least, most=f"{most:,}")
        )

    def _product(self) -> str | None:
        """One contract, or all the months of one."""
        text, venues, now = tidy(self.product.text()), self.desk.venues, self.desk.clock.now()
        if text in ("", self._start.product):
            return text or None
        families = {f"{c.venue}:{c.product}" for c in venues.contracts(now)}
        named = [f for f in families if spelling(text) in map(spelling, (f, f.partition(":")[2]))]
        if len(named) == 1:
            return named[0]
        found = venues.resolve(text, now)
        if isinstance(found, Violation):
            raise BadValueError(found.message)
        return found.symbol
