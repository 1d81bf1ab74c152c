"""The roll: both legs with their prices, and the spread between them."""

from collections.abc import Iterator, Sequence

from terminal.core.money import format_money, is_sane
from terminal.core.orders import Side
from terminal.core.text import Message, tr
from terminal.core.violations import Code, Violation
from terminal.desk.expiries import Expiry
from terminal.desk.gate import DESK
from terminal.desk.narration import describe
from terminal.desk.roll import Roll, check_roll, free_lots, later_months, send_roll
from terminal.ui.kit import (
    CheckedForm,
    Choice,
    Fault,
    LotsField,
    PriceField,
    Workbench,
    short_symbol,
)
from terminal.ui.trading.sending import is_stopped, with_consent


class RollForm(CheckedForm):
    def __init__(self, bench: Workbench, expiry: Expiry) -> None:
        near, account = expiry.contract, expiry.account
        title = tr("Roll {symbol} for {account}", symbol=near.symbol, account=account)
        text = tr("Both legs are Day limit orders. Each lot that closes releases one to open.")
        super().__init__(bench, title, tr("Roll"), text)
        self._near, self._account = near, account
        held = {
            Side.BUY: (expiry.long, tr("Long {lots}", lots=f"{expiry.long:,}")),
            Side.SELL: (expiry.short, tr("Short {lots}", lots=f"{expiry.short:,}")),
        }
        self.side = Choice({side: name for side, (lots, name) in held.items() if lots})
        self.month = Choice({c: short_symbol(c.symbol) for c in later_months(self.desk, near)})
        self.lots = LotsField(Message("Lots"))
        self.near_price = PriceField(Message("Close at"), near)
        self.far_price = PriceField(Message("Open at"), self.month.value)
        self._start_again()
        self.side.currentIndexChanged.connect(self._start_again)
        self.month.currentIndexChanged.connect(self._price_far_leg)
        self.add(tr("Position"), self.side)
        self.add(tr("Into"), self.month)
        self.add(tr("Lots"), self.lots)
        self.add(tr("Close at"), self.near_price)
        self.add(tr("Open at"), self.far_price)
        self.lots.setFocus()

    def is_filled_in(self) -> bool:
        return self._roll() is not None

    def faults(self) -> Iterator[Fault]:
        fields = (self.lots, self.near_price, self.far_price)
        yield from filter(None, (field.problem() for field in fields))
        if (roll := self._roll()) is None:
            self.summary.say(tr("Enter the lots and both prices."))
            return
        self.summary.say(self._describe(roll))
        if is_stopped(verdict := check_roll(self.desk, roll)):
            yield from verdict.violations

    async def send(self) -> Sequence[Violation]:
        desk, roll = self.desk, self._roll()
        assert roll is not None
        near, far = map(describe, roll.legs())
        refusal = await with_consent(
            self.bench,
            Message("{near}, then {far}", near=near, far=far),
            lambda: check_roll(desk, roll),
            lambda _, consent: send_roll(desk, roll, consent),
        )
        if refusal is None:
            return [Violation(Code.STATE, "roll", DESK, Message("Neither leg was sent."))]
        return refusal

    def _roll(self) -> Roll | None:
        lots, near, far = self.lots.value(), self.near_price.value(), self.far_price.value()
        if lots is None or near is None or far is None:
            return None
        return Roll(
            account=self._account,
            held=self.side.value,
            lots=lots,
            near=self._near.symbol,
            far=self.month.value.symbol,
            near_price=near,
            far_price=far,
        )

    def _describe(self, roll: Roll) -> str:
        lines = [str(describe(leg)) for leg in roll.legs()]
        if is_sane(roll.near_price) and is_sane(roll.far_price) and roll.lots < 10**9:
            currency, sign = self._near.currency, "+" if roll.spread > 0 else ""
            amount = self._near.value(roll.spread, roll.lots) * roll.held.sign
            values = {
                "spread": sign + self._near.format(roll.spread),
                "amount": f"{format_money(abs(amount), currency)} {currency}",
            }
            lines.append(
                tr("Spread, far less near: {spread}, or {amount} against you.", **values)
                if amount > 0
                else tr("Spread, far less near: {spread}, or {amount} in your favour.", **values)
            )
        return "\n".join(lines)

    def _start_again(self) -> None:
        symbol, held = self._near.symbol, self.side.value
        self.lots.set_value(free_lots(self.desk, self._account, symbol, held) or None)
        depth = self.desk.prices.depths.get(symbol)
        self.near_price.set_value(depth.price_to(held.opposite) if depth else None)
        self._price_far_leg()

    def _price_far_leg(self) -> None:
        far = self.far_price.contract = self.month.value
        depth = self.desk.prices.depths.get(far.symbol)
        self.far_price.set_value(depth.price_to(self.side.value) if depth else None)
