"""The tables of the block trades panel."""

from terminal.api.blocks import BlockPublished, BlockStatus
from terminal.core.labels import label
from terminal.core.orders import Side
from terminal.core.text import Message
from terminal.desk.blocks.feature import LAST_CALL, Blocks
from terminal.desk.blocks.published import BlockDay
from terminal.desk.blocks.register import LABELS, Application, Status, Unfiled
from terminal.ui.blocks.wording import CAPACITIES, price_text, remark, time_left
from terminal.ui.kit import Column, Kind, Table, Token, Workbench, short_symbol, side_token

_TONES: dict[Status, Token] = {
    Unfiled.PROPOSED: Token.WARNING,
    Unfiled.REFUSED: Token.ERROR,
    Unfiled.WITHDRAWN: Token.MUTED,
    BlockStatus.PENDING: Token.WARNING,
    BlockStatus.DISAPPROVED: Token.ERROR,
    BlockStatus.APPROVED: Token.OK,
    BlockStatus.CONFIRMED: Token.OK,
    BlockStatus.REVERSED: Token.ERROR,
}


def applications(bench: Workbench) -> Table[Application]:
    columns = [
        *_shared(bench),
        Column(Message("Buyer"), lambda x: _party(x, Side.BUY)),
        Column(Message("Seller"), lambda x: _party(x, Side.SELL)),
        _time(bench),
        Column(Message("Dealer"), lambda x: x.dealer, hidden=True),
        Column(Message("Second approval"), lambda x: x.second, hidden=True),
        Column(Message("Remark"), remark, tip=remark, stretch=True),
    ]
    empty = Message("Block trades appear here once they are applied for.")
    return Table(bench, columns, key=lambda x: x.id, name=Message("Applications"), empty=empty)


def inbox(bench: Workbench) -> Table[Application]:
    blocks = bench.desk.feature(Blocks)

    def account(item: Application) -> str:
        party = item.terms.party(item.own_sides[0])
        return (
            f"{party.account} · {CAPACITIES[party.capacity]}" if party.capacity else party.account
        )

    def effect(item: Application) -> Message:
        return label(item.terms.party(item.own_sides[0]).effect)

    columns = _shared(bench)
    columns.insert(
        3,
        Column(
            Message("We"),
            lambda x: label(x.own_sides[0]),
            tone=lambda x: side_token(x.own_sides[0]),
        ),
    )
    columns += [
        Column(Message("Account"), account),
        Column(Message("Effect"), effect),
        Column(Message("Applicant"), lambda x: blocks.name_of(x.terms.applicant)),
        _time(bench),
        Column(
            Message("Remark"), lambda x: "" if x.deadline else remark(x), tip=remark, stretch=True
        ),
    ]
    empty = Message("Other members' blocks with this firm appear here, to confirm or object to.")
    return Table(bench, columns, key=lambda x: x.id, name=Message("Inbox"), empty=empty)


def published(bench: Workbench) -> Table[BlockPublished]:
    columns: list[Column[BlockPublished]] = [
        Column(Message("Trading day"), lambda x: str(x.day)),
        Column(Message("Time"), lambda x: bench.time(x.at), value=lambda x: x.at),
        Column(Message("Product"), lambda x: short_symbol(x.symbol)),
        Column(Message("Price"), lambda x: price_text(bench.desk, x.symbol, x.price), Kind.PRICE),
        Column(Message("Lots"), lambda x: f"{x.quantity:,}", Kind.NUMBER),
    ]
    empty = Message("The price and volume of every member's blocks appear here.")
    return Table(bench, columns, key=lambda x: x.reference, name=Message("Published"), empty=empty)


def days(bench: Workbench) -> Table[BlockDay]:
    def price(title: Message, name: str) -> Column[BlockDay]:
        return Column(
            title, lambda x: price_text(bench.desk, x.symbol, getattr(x, name)), Kind.PRICE
        )

    columns: list[Column[BlockDay]] = [
        Column(Message("Trading day"), lambda x: str(x.day)),
        Column(Message("Product"), lambda x: short_symbol(x.symbol)),
        price(Message("Open", meaning="price"), "open"),
        price(Message("High"), "high"),
        price(Message("Low"), "low"),
        price(Message("Close", meaning="price"), "close"),
        Column(Message("Volume"), lambda x: f"{x.volume:,}", Kind.NUMBER),
        Column(Message("Blocks", meaning="count"), lambda x: f"{x.count:,}", Kind.NUMBER),
    ]
    empty = Message("Each day's open, high, low and close of block trades appear here.")
    return Table(
        bench, columns, key=lambda x: (x.day, x.symbol), name=Message("By day"), empty=empty
    )


def _shared(bench: Workbench) -> list[Column[Application]]:
    desk = bench.desk

    def status(item: Application) -> Message:
        return Message("To answer") if item.incoming and item.deadline else LABELS[item.status]

    def urgency(item: Application) -> Token | None:
        if item.deadline is None or not item.incoming:
            return None
        return Token.ERROR if item.deadline - desk.clock.now() <= LAST_CALL else Token.WARNING

    return [
        Column(Message("Ref."), lambda x: x.block.reference if x.block else ""),
        Column(Message("Status"), status, tone=lambda x: urgency(x) or _TONES.get(x.status)),
        Column(
            Message("Time left"),
            lambda x: time_left(x.deadline, desk.clock.now()) if x.deadline else "",
            Kind.NUMBER,
            value=lambda x: x.deadline,
            tone=urgency,
            tip=lambda x: Message("For the counterparty to object. Silence confirms."),
            bold=True,
        ),
        Column(Message("Product"), lambda x: short_symbol(x.terms.symbol)),
        Column(Message("Lots"), lambda x: f"{x.terms.quantity:,}", Kind.NUMBER),
        Column(
            Message("Price"), lambda x: price_text(desk, x.terms.symbol, x.terms.price), Kind.PRICE
        ),
    ]


def _time(bench: Workbench) -> Column[Application]:
    return Column(Message("Time"), lambda x: bench.time(x.at), value=lambda x: x.at)


def _party(item: Application, side: Side) -> str:
    party = item.terms.party(side)
    if party.member == item.terms.applicant or not party.account:
        return party.account or party.member
    return f"{party.account} ({party.member})"
