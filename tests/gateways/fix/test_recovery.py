"""Outages, restarts and sequence numbers."""

import asyncio
import subprocess
import sys
from datetime import datetime
from pathlib import Path

from terminal.core.clock import ManualClock
from terminal.core.orders import Status
from terminal.files.eventlog import EventLog, StoreError
from terminal.files.schedule import Boundary, Schedule
from tests.gateways.fix.broker import DIALECT, USDJPY, buy, has
from tests.gateways.fix.doomed import workplace
from tests.gateways.peers import until

ROOT = Path(__file__).parents[3]
# With no status requests, only a resend can bring a missed fill.
RESENDS_ONLY = f"status_requests = false\n{DIALECT}"
at = datetime.fromisoformat


async def test_killed_terminal_books_the_fill_that_it_missed_and_sends_nothing_again(site):
    broker, profile = await site.broker(), site.folder / "broker.toml"
    profile.write_text(broker.profile())
    words = ["--profile", str(profile), "--data-dir", str(site.folder / "data")]
    words += ["--at", "2026-12-15T10:00+09:00"]
    doomed = await asyncio.create_subprocess_exec(
        sys.executable, "-m", "tests.gateways.fix.doomed", *words, stdout=subprocess.PIPE, cwd=ROOT
    )
    try:
        assert await doomed.stdout.readline() == b"0\n"
        name = broker.got("D")[0][11]
        await broker(f"fill {name} 3 149.500")
        assert await doomed.stdout.readline() == b"3\n"
    finally:
        doomed.kill()
        await doomed.wait()
    await broker("cut", f"fill {name} 5 149.495")

    revived = workplace(*words)
    site.push_async_callback(revived.close)
    desk = await revived.open()
    await until(lambda: desk.link.is_up)
    fills = [(fill.quantity, str(fill.price)) for fill in desk.books.fills.values()]
    assert fills == [(3, "149.500"), (5, "149.495")]
    assert [item.working for item in desk.state.live.values()] == [2]
    assert (desk.books.ledgers["H1"].position(USDJPY).net, desk.state.image.breaks) == (8, {})
    assert (len(broker.got("D")), bool(broker.got("2")), broker.got("5")) == (1, True, [])


async def test_order_lost_in_an_outage_is_never_resent(site):
    broker, terminal = await site.pair()
    await broker("deaf")
    item = terminal.desk.orders.submit(buy(1, "150.010"))
    sent = terminal.gateway.traffic.passages
    await until(lambda: any(x.kind == "NewOrderSingle" for x in sent(routine=False)))
    await broker("cut")
    await until(lambda: item.status is Status.REJECTED)
    assert "never reached" in str(item.violations[0].message)
    has(broker.got("4")[0], "123=Y")  # the broker asked for it, and got a gap fill
    assert (broker.got("D"), len(broker.got("H")), terminal.net()) == ([], 1, 0)


async def test_fill_that_cannot_be_stored_does_not_count_as_received(site, monkeypatch):
    broker, terminal = await site.pair(more=RESENDS_ONLY)
    item = await terminal.place(buy(4, "149.500"), Status.WORKING)
    append = EventLog.append

    def full_once(*_):
        monkeypatch.setattr(EventLog, "append", append)
        raise StoreError("the disk is full")

    monkeypatch.setattr(EventLog, "append", full_once)
    await broker(f"fill {broker.got('D')[0][11]} 4 149.500")
    await terminal.told("a message cannot be stored: the disk is full")
    await until(lambda: item.status is Status.FILLED)
    assert terminal.net() == 4
    assert broker.got("2")  # twice, if the engine saw the gap before the session had dropped


async def test_gap_is_asked_for_again_when_a_second_disconnect_loses_the_request(site):
    broker, terminal = await site.pair("FIX.4.2", RESENDS_ONLY)
    item = await terminal.place(buy(4, "149.500"), Status.WORKING)
    await broker("cut-at-resend-request", "cut", f"fill {broker.got('D')[0][11]} 4 149.500")
    await until(lambda: item.status is Status.FILLED)
    assert (broker.said, terminal.net()) == (["lost a resend request"], 4)


async def test_numbers_survive_a_midday_restart_and_start_afresh_only_at_the_boundary(site):
    hours = 'start = "07:00 Asia/Tokyo"\nend = "16:55 America/New_York"\n'
    broker, clock = await site.broker(), ManualClock(at("2026-12-15T10:00+09:00"))
    terminal = await site.terminal(broker, hours + DIALECT, clock=clock)
    await terminal.stop()
    last = int(broker.heard[-1][34])
    clock.set(at("2026-12-16T06:54:59+09:00"))  # past midnight in Tokyo, but not 16:55 in New York
    await terminal.start()
    has(broker.got("A")[1], f"34={last + 1}|141=")

    clock.set(at("2026-12-16T06:55+09:00"))
    await until(lambda: "closed until 2026-12-16 07:00" in terminal.desk.link.cause)
    assert len(broker.got("5")) == 2
    await broker("restart-numbers")
    clock.set(at("2026-12-16T07:00+09:00"))
    await until(lambda: terminal.desk.link.is_up)
    has(broker.got("A")[2], "34=1")


def test_each_boundary_is_worked_out_on_its_own_date_in_its_own_zone():
    week = Schedule(*map(Boundary.read, ("Sun 01:00 America/New_York", "Sat 06:00 Asia/Tokyo")))
    # New York's clocks go forward at 02:00 on 14 March 2027, an hour into this session.
    period = at("2027-03-14T06:00Z"), at("2027-03-19T21:00Z")
    assert week.period(at("2027-03-19T20:30Z")) == period
    assert week.period(period[1]) == (at("2027-03-21T05:00Z"), at("2027-03-26T21:00Z"))


async def test_broker_that_has_lost_its_numbers_stops_the_link_until_they_are_agreed(site):
    broker, terminal = await site.pair()
    await terminal.stop()
    await broker("restart-numbers")
    await terminal.start(wait=False)
    await until(lambda: terminal.desk.link.state == "refused")
    assert "MsgSeqNum too low" in terminal.desk.link.cause
    await broker("cut", "restart-numbers")
    (line,) = terminal.gateway.lines.values()
    line.numbers = (1, 1)
    terminal.desk.link.retry()
    await until(lambda: terminal.desk.link.is_up)
