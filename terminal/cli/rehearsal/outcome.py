"""What a rehearsal came to, as the desk has it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from terminal.cli.rehearsal import blocks
from terminal.cli.rehearsal.stage import Stage
from terminal.core.deliveries import Delivery
from terminal.core.ledger import Ledger
from terminal.core.money import plain
from terminal.core.orders import Side, Status
from terminal.desk.instructions import Instruction
from terminal.venues.sheets import is_delivered

FIGURES = ("cash", "realised", "unrealised", "required", "shortfall", "withdrawable", "fees")


def outcome(stage: Stage) -> dict[str, Any]:
    ledgers = stage.desk.books.ledgers
    return {
        "orders": {id: _order(stage, stage.order(id)) for id in stage.orders},
        "blocks": blocks.outcome(stage),
        "positions": [
            {"account": account, "symbol": symbol, "long": position.long, "short": position.short}
            for account, ledger in sorted(ledgers.items())
            for symbol, position in sorted(ledger.positions.items())
        ],
        "accounts": {account: _statements(ledger) for account, ledger in ledgers.items()},
        "deliveries": [
            _delivery(account, delivery)
            for account, ledger in sorted(ledgers.items())
            for delivery in sorted(_obligations(stage, ledger), key=lambda d: (d.symbol, d.side))
        ],
    }


def _order(stage: Stage, item: Instruction) -> dict[str, Any]:
    average = item.average_price
    contract = stage.venues.find(item.request.symbol)
    in_flight = item.status in (Status.SENDING, Status.UNKNOWN)
    return {
        "status": Status.WORKING if in_flight else item.status,
        "filled": item.filled,
        "average_price": contract.format(average) if contract and average is not None else None,
        "violations": [violation.as_json() for violation in item.violations],
    }


def _obligations(stage: Stage, ledger: Ledger) -> Iterator[Delivery]:
    """With those of a month that stopped trading today, at the price its close would fix."""
    yield from ledger.deliveries
    venues, now = stage.venues, stage.clock.now()
    for symbol, position in ledger.positions.items():
        contract, venue = venues.contract(symbol), venues[symbol]
        today = now.astimezone(venue.zone).date()
        stopped = contract.last_trading_day == today and not venue.session(contract, now).until
        if stopped and contract.settlement_day and is_delivered(venues, contract):
            prices = stage.exchange.settlement.draw_up(venue, today).prices
            price = prices.get(symbol, position.lots[-1].mark)
            held = ((side, position.held(side)) for side in Side)
            yield from (Delivery.of(contract, side, lots, price) for side, lots in held if lots)


def _delivery(account: str, delivery: Delivery) -> dict[str, Any]:
    return {
        "account": account,
        "symbol": delivery.symbol,
        "on": delivery.on.isoformat(),
        "pay": {currency: plain(amount) for currency, amount in delivery.pay.items()},
        "receive": {currency: plain(amount) for currency, amount in delivery.receive.items()},
    }


def _statements(ledger: Ledger) -> dict[str, dict[str, str]]:
    """Before its first close, an account's statement is its cash."""
    unclosed = ledger.draw_up([])
    stated = {c: replace(s, fees=unclosed[c].fees) for c, s in ledger.statements.items()}
    return {
        currency: {name: plain(getattr(statement, name)) for name in FIGURES}
        for currency, statement in (unclosed | stated).items()
    }
