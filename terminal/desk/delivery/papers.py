"""The delivery forms and the report of large open positions, as documents to print."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from terminal.core.deliveries import Delivery
from terminal.core.orders import Side
from terminal.core.text import Message, named
from terminal.desk.delivery import words
from terminal.files.documents import Document, Fields, Grid, Head, Heading, Paragraph, Part, Text
from terminal.venues.delivery.cases import Case, Filing, Task
from terminal.venues.delivery.netting import net, total
from terminal.venues.delivery.procedure import Form
from terminal.venues.position_limits import LargePosition

_UNDERTAKINGS = {
    Form.FINAL_POSITION: Message("This is the member's final delivery position in the contract."),
    Form.COMMITMENT: Message("The member commits to this delivery, through the banks named here."),
    Form.CLS_SUBMISSION: Message("CLS is instructed to settle these amounts on the delivery day."),
    Form.DIRECTIVE: Message(
        "The member's bank is directed to transfer the amount to pay into the clearing house's "
        "account, for the delivery day."
    ),
    Form.PAYMENT: Message("The member has paid the amount to pay."),
    Form.INABILITY: Message("The member is unable to complete this delivery."),
    Form.ALTERNATIVE: Message(
        "The two members have agreed in writing to settle this delivery on the terms stated. "
        "The other member gives its own notice."
    ),
}


def form_document(case: Case, task: Task, filing: Filing) -> Document:
    """A filing with no reference has not been submitted, and is marked as a draft."""
    contract, step = case.contract, task.step
    sides = [side for side in Side if total(filing.left, side) and step.side in (None, side)]
    facts: list[tuple[Text, Text]] = [
        (Message("Contract"), f"{contract.symbol}  {named(contract.name)}"),
        (Message("Last trading day"), str(contract.last_trading_day)),
        (Message("Delivery day"), str(contract.settlement_day)),
        (Message("Settlement price"), _price(case, filing)),
        (Message("Rule"), named(step.rule)),
    ]
    if task.due:
        facts.append((Message("Due by"), words.deadline(task)))
    if filing.reference:
        at = filing.at.astimezone(task.due.tzinfo) if task.due else filing.at
        facts.append((Message("Submitted"), Message("{at}, by {user}", at=at, user=filing.by)))
        facts.append((Message("Standing"), words.STANDINGS[task.standing]))
    blanks = step.blanks(contract, sides)
    parts: list[Part] = [
        Paragraph(_UNDERTAKINGS[step.form], strong=True),
        Fields(facts),
        Heading(Message("Amounts")),
        _amounts(case, filing, sides),
        Heading(Message("Particulars")),
        Fields([(words.blank_name(each), filing.details.get(each.key, "")) for each in blanks]),
        *(_positions(filing) if step.form.declares else ()),
    ]
    name, draft = words.step_name(step), not filing.reference
    title = Message("{form}: draft, not submitted", form=name) if draft else name
    return Document(title, parts, reference=f"{contract.symbol} {filing.reference}".strip())


def holder_name(holder: str) -> Text:
    return holder or Message("House")


def large_positions_document(rows: Sequence[LargePosition], member: str, at: datetime) -> Document:
    lots = (Message("Long"), Message("Short"), Message("Reporting level"))
    heads = [Head(Message("Holder")), Head(Message("Contract month"))]
    grid = Grid(
        heads + [Head(title, number=True) for title in lots],
        [
            [holder_name(x.holder), x.symbol, f"{x.long:,}", f"{x.short:,}", f"{x.level:,}"]
            for x in rows
        ],
        empty=Message("No client, nor the house, holds a reportable position."),
    )
    note = Message("Open contracts in any one month, for each client and for the house as one.")
    issuer: list[Text] = [member, Message("As of {at}", at=at)]
    return Document(Message("Large open positions"), [Paragraph(note), grid], issuer=issuer)


def _price(case: Case, filing: Filing) -> Text:
    price = case.contract.format(filing.price)
    if filing.final:
        return price
    return Message("{price}, provisional until the last trading day is settled", price=price)


def _amounts(case: Case, filing: Filing, sides: list[Side]) -> Grid:
    figures = (Message("Lots"), Message("To pay"), Message("To receive"))
    owed = (Delivery.of(case.contract, s, total(filing.left, s), filing.price) for s in sides)
    return Grid(
        [Head(Message("Position")), *(Head(title, number=True) for title in figures)],
        [[words.SIDES[x.side], f"{x.lots:,}", *words.paid_and_received(x)] for x in owed],
        empty=Message("Netting leaves nothing to deliver."),
    )


def _positions(filing: Filing) -> Iterator[Part]:
    figures = (Message("Long"), Message("Short"), Message("Net long"), Message("Net short"))
    rows: list[list[Text]] = [
        [held.account, *(f"{n:,}" for n in (held.long, held.short, left.long, left.short))]
        for held, left in zip(filing.held, filing.left, strict=True)
    ]
    totals = [f"{total(each, side):,}" for each in (filing.held, filing.left) for side in Side]
    heads = [Head(Message("Account")), *(Head(title, number=True) for title in figures)]
    shown = len(heads) if filing.netted else 3
    yield Heading(Message("Positions"))
    yield Grid(heads[:shown], [x[:shown] for x in rows], [Message("Total"), *totals[: shown - 1]])
    if not filing.netted:
        return
    yield Heading(Message("Netting"))
    yield Paragraph(Message("The member has the written agreement that netting needs."))
    if filing.consents:
        names = ", ".join(filing.consents)
        yield Paragraph(Message("Customers who asked for it in writing: {names}.", names=names))
    titles = (Message("Stage"), Message("Long account"), Message("Short account"))
    yield Grid(
        [*map(Head, titles), Head(Message("Lots"), number=True)],
        [
            [words.STAGES[x.stage], x.long, x.short, f"{x.lots:,}"]
            for x in net(filing.held, set(filing.consents))[1]
        ],
        empty=Message("No lots could be netted."),
    )
