"""A block's particulars, the same in the review, the tables and the printed confirmation."""

from datetime import datetime
from decimal import Decimal
from math import ceil

from terminal.api.blocks import BlockStatus, BlockTerms, Capacity, Party
from terminal.core.accounts import Closing
from terminal.core.labels import label
from terminal.core.money import format_money, is_sane
from terminal.core.orders import Effect
from terminal.core.text import Message, named, tr
from terminal.desk.blocks.feature import Blocks
from terminal.desk.blocks.register import Application, Unfiled
from terminal.desk.desk import Desk

CAPACITIES = {Capacity.HOUSE: Message("House"), Capacity.CUSTOMER: Message("Customer")}


def time_left(deadline: datetime, now: datetime) -> str:
    """`9:58`, or `19:55:00`."""
    minutes, seconds = divmod(max(0, ceil((deadline - now).total_seconds())), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


def price_text(desk: Desk, symbol: str, price: Decimal) -> str:
    """A refused application may have any symbol and price."""
    contract = desk.venues.find(symbol)
    return contract.format(price) if contract and is_sane(price) else str(price)


def particulars(desk: Desk, terms: BlockTerms) -> list[tuple[str, str]]:
    blocks, contract = desk.feature(Blocks), desk.venues.contract(terms.symbol)
    value = format_money(contract.value(terms.price, terms.quantity), contract.currency)
    volume = tr(
        "{lots} lots ({amount} {base})",
        lots=f"{terms.quantity:,}",
        amount=f"{contract.unit * terms.quantity:,f}",
        base=contract.base,
    )
    pairs = [
        (tr("Product"), f"{terms.symbol}  {named(contract.name)}"),
        (tr("Price"), contract.format(terms.price)),
        (tr("Volume", meaning="of one trade"), volume),
        (tr("Contract value"), f"{value} {contract.currency}"),
        (tr("Buyer"), _party(desk, terms.buyer)),
        (tr("Seller"), _party(desk, terms.seller)),
        (tr("Applicant"), blocks.name_of(terms.applicant)),
    ]
    if terms.counterparty is None:
        return [*pairs, (tr("Counterparty"), tr("None: both sides are within the member."))]
    other = tr("{member}, with its consent", member=blocks.name_of(terms.counterparty))
    return [*pairs, (tr("Counterparty"), other)]


def remark(item: Application) -> str:
    """Why it stands as it does."""
    block = item.block
    if item.violations:
        return " ".join(map(str, item.violations))
    if item.status is Unfiled.PROPOSED:
        return tr("Someone other than {user} must approve it.", user=item.dealer)
    if item.deadline:
        return tr("Booked. The counterparty can still object.")
    if block and item.status is BlockStatus.REVERSED:
        return tr("{user} objected: {objection}", user=block.answered_by, objection=block.objection)
    if block and item.status is BlockStatus.CONFIRMED and block.answered_by:
        return tr("Confirmed by {user}.", user=block.answered_by)
    return tr("No objection came in time.") if item.status is BlockStatus.CONFIRMED else ""


def _party(desk: Desk, party: Party) -> str:
    member = desk.feature(Blocks).name_of(party.member)
    if party.capacity is None:
        return member
    values = {"member": member, "account": party.account, "kind": CAPACITIES[party.capacity]}
    ledger = desk.books.ledgers.get(party.account)
    if party.effect is Effect.CLOSE or (ledger and ledger.account.closing is Closing.DESIGNATED):
        return tr("{account} · {kind} · {effect} · {member}", effect=label(party.effect), **values)
    return tr("{account} · {kind} · {member}", **values)
