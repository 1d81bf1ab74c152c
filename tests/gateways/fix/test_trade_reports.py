"""Drop copies, and block trades."""

from decimal import Decimal

import pytest

from terminal.api.blocks import BlockTerms, Capacity, Party
from terminal.core.orders import Origin, Status
from terminal.desk.blocks.feature import Blocks
from tests.gateways.fix.broker import DIALECT, USDJPY, buy, has
from tests.gateways.peers import until

COPIED = f'{DIALECT}[drop_copy]\ntarget = "COPIES"\n'
BLOCK = BlockTerms(
    symbol=USDJPY,
    price=Decimal("150.005"),
    quantity=500,
    buyer=Party(member="M1", account="H1", capacity=Capacity.HOUSE),
    seller=Party(member="M2", account="X1", capacity=Capacity.CUSTOMER),
    applicant="M1",
    consent=True,
)
TRADE = "570=N|55=USDJPY|32=500|31=150.005|75=20261215|60=20261215-01:00:00|552=1|54=1|37=B|1=ACC-1"


def with_blocks(answer):
    return f'member = "M1"\nblocks = "{answer}"\n{DIALECT}[members]\nM2 = "Second Member"\n'


@pytest.mark.parametrize(("version", "fill"), [("FIX.4.2", "20=0|150=2"), ("FIX.4.4", "150=F")])
async def test_drop_copy_books_others_trades_and_our_own_only_once(site, version, fill):
    broker, terminal = await site.pair(version, COPIED, sessions=3)
    await until(lambda: all(line.is_up for line in terminal.gateway.lines.values()))
    await terminal.place(buy(3, "150.010"), Status.FILLED)
    ours = f"{fill}|11={broker.got('D')[0][11]}|32=3|31=150.010|14=3"
    await broker.report(f"{ours}|17=E2", session=2)
    await broker.report(f"{ours}|17=COPY-1", session=2)
    for _ in range(2):
        await broker.report(f"{fill}|37=R77|11=PHONE|17=P1|54=2|32=10|31=150.000", session=2)
    await terminal.caught_up(broker, session=2)
    assert (terminal.net(), len(terminal.desk.books.fills)) == (-7, 2)


async def test_block_is_rejected_then_approved_by_an_acknowledgement_then_cancelled(site):
    broker, terminal = await site.pair(more=with_blocks("ack"))
    blocks = terminal.desk.feature(Blocks)
    await broker("treat AE reject")
    item = blocks.submit(BLOCK)
    await until(lambda: item.status == "disapproved")
    assert "Off market" in str(item.violations[0].message)

    await broker("treat AE usual")
    item = blocks.submit(BLOCK)
    await until(lambda: item.status == "approved")
    sent = broker.got("AE")[1]
    has(sent, "487=0|856=0|828=1|570=N|55=USDJPY|32=500|31=150.005|75=20261215")
    assert (
        "|552=2|54=1|37=NONE|453=1|448=M1|447=D|452=1|1=ACC-1|581=3"
        "|54=2|37=NONE|453=1|448=M2|447=D|452=17|1=X1|581=1|77=O|"
    ) in sent["raw"]
    (fill,) = terminal.desk.books.fills.values()
    assert (fill.origin, terminal.net()) == (Origin.BLOCK, 500)

    await broker(f"send 0 35=AE|571=T9|487=1|572={sent[571]}|{TRADE}")
    await until(lambda: item.status == "reversed")
    assert terminal.net() == 0


async def test_block_that_waits_for_a_report_is_booked_once_by_it(site):
    broker, terminal = await site.pair(more=with_blocks("report"))
    item = terminal.desk.feature(Blocks).submit(BLOCK)
    await until(lambda: broker.got("AE"))
    await terminal.caught_up(broker)
    assert (item.status, terminal.net()) == ("pending", 0)
    answer = f"send 0 35=AE|571=T1|856=2|572={broker.got('AE')[0][571]}|17=B1|{TRADE}"
    another = f"send 0 35=AE|571=T2|828=1|17=B2|{TRADE}"
    await broker(answer, answer, another, another)
    await terminal.caught_up(broker)
    assert (item.status, terminal.net()) == ("approved", 1000)
