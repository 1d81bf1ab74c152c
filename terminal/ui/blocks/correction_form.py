"""The application to correct an error trade."""

from collections.abc import Iterator, Sequence

from PySide6.QtWidgets import QLineEdit

from terminal.api.blocks import LONGEST_REASON
from terminal.api.correction_rules import due, needs_house
from terminal.api.corrections import CorrectionTerms, Mistake, Trade
from terminal.core.accounts import AccountKind
from terminal.core.labels import label
from terminal.core.orders import Effect, Side
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.desk.corrections import Corrections, effect
from terminal.desk.desk import Desk
from terminal.ui.blocks.party import Selector
from terminal.ui.blocks.wording import price_text, time_left
from terminal.ui.kit import (
    AccountPicker,
    CheckedForm,
    Fault,
    LotsField,
    PriceField,
    ProductPicker,
    Workbench,
    short_symbol,
)

MISTAKES = {
    Mistake.ACCOUNT: Message("Wrong account"),
    Mistake.SIDE: Message("Wrong side"),
    Mistake.QUANTITY: Message("Wrong volume"),
    Mistake.PRICE: Message("Wrong price"),
    Mistake.PRODUCT: Message("Wrong product"),
    Mistake.EFFECT: Message("Open and close mixed up"),
    Mistake.MISSED: Message("Order not executed"),
}


def trade_text(desk: Desk, trade: Trade | None) -> str:
    if trade is None:
        return ""
    return tr(
        "{account}: {side} {quantity} {symbol} at {price}",
        account=trade.account,
        side=label(trade.side),
        quantity=trade.quantity,
        symbol=short_symbol(trade.symbol),
        price=price_text(desk, trade.symbol, trade.price),
    )


def effect_text(terms: CorrectionTerms, wrong: Trade | None) -> str:
    """`C1 −10 USD/JPY, H1 +10 USD/JPY`."""
    changes = effect(terms, wrong).items()
    moves = (f"{account} {lots:+,} {short_symbol(symbol)}" for (account, symbol), lots in changes)
    return ", ".join(moves).replace(" -", " −") or tr("No net position changes")


class CorrectionForm(CheckedForm):
    """For one fill or, with none, for an order that was not executed."""

    def __init__(self, bench: Workbench, fill_id: str | None) -> None:
        desk = bench.desk
        wrong = Trade.of(desk.books.fills[fill_id]) if fill_id else None
        if wrong:
            text = tr(
                "Fill {id} was {trade}. Enter it as it should have been.",
                id=fill_id,
                trade=trade_text(desk, wrong),
            )
        else:
            text = tr("Enter the trade that should have been made.")
        super().__init__(
            bench, tr("Apply for a correction"), tr("Apply", meaning="for a correction"), text
        )
        self._fill_id, self._wrong = fill_id, wrong
        self._corrections = desk.feature(Corrections)
        self.mistake = Selector(
            {
                kind: name
                for kind, name in MISTAKES.items()
                if (kind is Mistake.MISSED) != bool(wrong)
            }
        )
        self.account = AccountPicker(bench, follow=False)
        self.product = ProductPicker(bench, wrong.symbol if wrong else bench.symbol)
        self.side = Selector({side: label(side) for side in Side})
        self.quantity, self.price = LotsField(Message("Lots")), PriceField(Message("Price"))
        self.effect = Selector({each: label(each) for each in Effect})
        self.house = AccountPicker(
            bench, follow=False, only=lambda a: a.kind is not AccountKind.CUSTOMER
        )
        self.reason = QLineEdit(maxLength=LONGEST_REASON)
        self.account.set_account(wrong.account if wrong else bench.account)
        self.price.contract = desk.venues.find(self.product.symbol)
        if wrong:
            self.side.choose(wrong.side)
            self.effect.choose(wrong.effect)
            self.quantity.set_value(wrong.quantity)
            self.price.set_value(wrong.price)
        self.add(tr("The error"), self.mistake)
        self.add(tr("Right account"), self.account)
        self.add(tr("Product"), self.product)
        self.add(tr("Side"), self.side)
        self.add(tr("Lots"), self.quantity)
        self.add(tr("Price"), self.price)
        self.add(tr("Effect"), self.effect)
        self.add(tr("Difference borne by"), self.house)
        self.add(tr("How it happened"), self.reason)
        self.product.picked.connect(self.edited)
        self.setMinimumWidth(500)

    def is_filled_in(self) -> bool:
        return bool(self._terms() and self.reason.text().strip())

    def faults(self) -> Iterator[Fault]:
        self.summary.clear()
        self.price.contract = self.desk.venues.find(self.product.symbol)
        yield from filter(None, (self.quantity.problem(), self.price.problem()))
        if (terms := self._terms()) is None:
            return
        self.house.setEnabled(needs_house(self._wrong, terms.right))
        found = [v for v in self._corrections.check(terms) if v.field != "reason"]
        yield from found
        now = self.desk.clock.now()
        if not found and (when := due(self.desk.books, terms, now)):
            text = tr(
                "Once approved: {effect}.\nApply by {deadline} ({left} left).",
                effect=effect_text(terms, self._wrong),
                deadline=when[1].astimezone(self.bench.zone),
                left=time_left(when[1], now),
            )
            self.summary.say(text)

    async def send(self) -> Sequence[Violation]:
        terms = self._terms()
        assert terms is not None  # it is filled in
        return await self._corrections.submit(terms)

    def _terms(self) -> CorrectionTerms | None:
        quantity, price = self.quantity.value(), self.price.value()
        if quantity is None or price is None:
            return None
        right = Trade(
            account=self.account.account,
            symbol=self.product.symbol,
            side=Side(self.side.value),
            quantity=quantity,
            price=price,
            effect=Effect(self.effect.value),
        )
        return CorrectionTerms(
            mistake=Mistake(self.mistake.value),
            fill_id=self._fill_id,
            right=right,
            house=self.house.account if needs_house(self._wrong, right) else "",
            reason=self.reason.text().strip(),
        )
