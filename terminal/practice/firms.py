"""The members, accounts and users that a new practice exchange starts with."""

import tomllib
from decimal import Decimal
from itertools import permutations
from typing import Any

from pydantic import TypeAdapter

from terminal.api.blocks import BlockService, BlockServiceSet, Member, MembersListed
from terminal.api.giveups import Agreement, AgreementTerms
from terminal.core.accounts import Account, User
from terminal.core.events import AccountSaved, CashMoved
from terminal.core.resources import resource
from terminal.practice.exchange import Exchange
from terminal.practice.giveups import file_agreement


def practice_users() -> dict[str, User]:
    """By name."""
    rows = {name: {"name": name, **row} for name, row in _data()["users"].items()}
    return TypeAdapter(dict[str, User]).validate_python(rows)


def open_accounts(exchange: Exchange) -> None:
    reader = TypeAdapter(Account)
    with exchange.transaction():
        for row in _data()["accounts"]:
            cash = row.pop("cash")
            account = reader.validate_python(row)
            exchange.emit(AccountSaved(at=exchange.now, details=account))
            for currency, amount in cash.items():
                deposit = CashMoved(
                    at=exchange.now,
                    account=account.id,
                    id=exchange.new_id("D"),
                    currency=currency,
                    amount=Decimal(amount),
                )
                exchange.emit(deposit)
        members = tuple(Member(**row) for row in _data()["members"])
        exchange.emit(MembersListed(at=exchange.now, members=members))
        exchange.emit(BlockServiceSet(at=exchange.now, service=BlockService(**_data()["blocks"])))
        _file_agreements(exchange, _data()["give_ups"])


def _file_agreements(exchange: Exchange, data: dict[str, Any]) -> None:
    ledgers = exchange.books.ledgers
    for pair in data["accounts"]:
        for executing, clearing in permutations(pair):
            terms = AgreementTerms(
                executing_member=ledgers[executing].account.member,
                executing_account=executing,
                clearing_member=ledgers[clearing].account.member,
                clearing_account=clearing,
                fee=Decimal(data["fee"]),
                payment=data["payment"],
                failure=data["failure"],
            )
            file_agreement(exchange, Agreement(terms, tuple(sorted(terms.sides))))


def _data() -> dict[str, Any]:
    return tomllib.loads(resource("practice", "firms.toml").read_text(encoding="utf-8"))
