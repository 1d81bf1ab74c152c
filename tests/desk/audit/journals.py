"""Journals made by hand, and tampered with."""

import sqlite3
from contextlib import closing
from datetime import timedelta
from decimal import Decimal

from terminal.core import events
from terminal.core.accounts import Account, AccountKind
from terminal.core.orders import Fill, Side
from terminal.desk import entries
from terminal.desk.records import FORMAT, Record
from terminal.files.eventlog import EventLog
from tests.desk.rig import TUESDAY, USDJPY, buy


def write(path, bodies):
    """Appends those that the file does not have yet."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with closing(EventLog(path, FORMAT, durable=False)) as log:
        log.append(bodies[log.count :])
    return path


def body(event):
    return (
        event if isinstance(event, str) else Record.model_construct(event=event).model_dump_json()
    )


def journal(path, happenings):
    return write(path, [body(event) for event in happenings])


def tamper(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)


def opened(id, kind=AccountKind.CUSTOMER, **details):
    return events.AccountSaved(at=TUESDAY, details=Account(id, kind, **details))


def traded(id, quantity, price, *, side=Side.BUY, at=TUESDAY, order_id=None, **terms):
    terms = {"account": "C1", "symbol": USDJPY, "day": at.date()} | terms
    fill = Fill(
        id=id, order_id=order_id, side=side, quantity=quantity, price=Decimal(price), at=at, **terms
    )
    return events.Traded(at=at, fill=fill)


def orders(count, *, account="C1", by="dealer", every=timedelta(hours=1)):
    """Each is entered, sent, accepted and filled."""
    for n in range(count):
        at, id, request = TUESDAY + n * every, f"A{n}", buy(1, "150.010", account=account)
        yield entries.Instructed(at=at, by=by, id=id, request=request)
        yield entries.Dispatched(at=at, by=by, id=id, order_id=f"{id}.1", request=request)
        yield events.OrderAccepted(
            at=at, account=account, order_id=f"{id}.1", chain=id, request=request, dealer=by
        )
        yield traded(f"T{n}", 1, "150.010", at=at, order_id=f"{id}.1", account=account)
