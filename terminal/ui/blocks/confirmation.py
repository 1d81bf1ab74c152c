"""The printed confirmation of a block that the exchange approved."""

from datetime import datetime

from terminal.api.blocks import Block, BlockStatus
from terminal.core.text import named, tr
from terminal.desk.blocks.feature import Blocks
from terminal.desk.blocks.register import LABELS, Application
from terminal.desk.desk import Desk
from terminal.files.documents import Document, Fields, Heading, Paragraph, Part
from terminal.ui.blocks.wording import particulars, remark


def confirmation(desk: Desk, item: Application, block: Block) -> Document:
    venue = desk.venues[item.terms.symbol]

    def time(at: datetime | None) -> str:
        return f"{at.astimezone(venue.zone):%Y-%m-%d %H:%M:%S %Z}" if at else ""

    course = (
        (tr("Exchange"), str(named(venue.name))),
        (tr("Reference"), block.reference),
        (tr("Trading day"), str(block.day)),
        (tr("Applied for"), time(block.applied_at)),
        (tr("Prepared by"), item.dealer),
        (tr("Second approval"), item.second),
        (tr("Approved and executed"), time(block.approved_at)),
        (tr("Execution ids"), ", ".join(block.fills)),
        (tr("Status"), str(LABELS[item.status])),
        (tr("Answered"), time(block.answered_at)),
        (tr("Remark"), remark(item)),
    )
    parts: list[Part] = []
    if item.status is BlockStatus.REVERSED:
        text = tr("This block was reversed on both sides, and is no longer in any position.")
        parts.append(Paragraph(text, strong=True))
    elif item.deadline:
        text = tr("Not yet final: the counterparty may object until {at}.", at=time(item.deadline))
        parts.append(Paragraph(text, strong=True))
    parts += [
        Heading(tr("The trade")),
        Fields(particulars(desk, item.terms)),
        Heading(tr("At the exchange")),
        Fields([pair for pair in course if pair[1]]),
    ]
    return Document(
        tr("Block trade confirmation"),
        parts,
        issuer=(desk.feature(Blocks).name_of(desk.user.member), time(desk.clock.now())),
        reference=tr("Block {reference}", reference=block.reference),
    )
