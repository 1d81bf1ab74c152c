"""What an order would mean, in the sentences shown before it is sent."""

from terminal.api.entered import lacks_rate
from terminal.core.labels import label
from terminal.core.money import format_money
from terminal.core.orders import OrderRequest
from terminal.core.text import tr
from terminal.core.violations import Code
from terminal.desk.desk import Desk
from terminal.desk.entered import Entered
from terminal.desk.gate import Verdict
from terminal.ui.kit import short_symbol

_UNFIT = {Code.SYMBOL, Code.PRICE, Code.TRIGGER, Code.QUANTITY}


def headline(request: OrderRequest) -> str:
    """`Buy 10 USD/JPY`."""
    return tr(
        "{side} {lots} {product}",
        side=label(request.side),
        lots=f"{request.quantity:,}",
        product=short_symbol(request.symbol),
    )


def figures(desk: Desk, request: OrderRequest, verdict: Verdict) -> list[str]:
    """Its value, and its effect on margin. Nothing if its terms are unfit to compute with."""
    ledger = desk.books.ledgers.get(request.account)
    if ledger is None or any(v.code in _UNFIT for v in verdict.violations):
        return []
    contract, preview = desk.venues.contract(request.symbol), desk.margin.preview(ledger, request)
    currency = contract.margin_currency
    margin = tr(
        "Margin {margin} {currency}, leaving {free}",
        margin=format_money(preview.margin, currency, signed=True),
        currency=currency,
        free=format_money(preview.free, currency),
    )
    if desk.feature(Entered).covers(request.symbol):
        margin = (
            tr("No margin rate has been entered.")
            if lacks_rate(desk.books, request.symbol)
            else tr("{margin} (entered figures)", margin=margin)
        )
    if preview.value is None:
        return [margin]
    value = format_money(preview.value, contract.currency)
    return [tr("Value {value} {currency}", value=value, currency=contract.currency), margin]


def needs_desk(desk: Desk, request: OrderRequest, *, hold: bool, follows: bool = False) -> str:
    """Why Kawase must be running for the order to work as asked, if it must."""
    if hold:
        return tr("Needs Kawase running at the next pre-open.")
    if follows:
        return tr("Needs Kawase running to send the If-Done order.")
    if desk.venues[request.symbol].as_entered(request) != request:
        return tr("Needs Kawase running: the exchange does not keep this duration.")
    return ""
