"""The checks on a block trade that the exchange and its member both make."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from terminal.api.blocks import BlockService, BlockTerms, Capacity, Party
from terminal.core.accounts import Account
from terminal.core.contracts import Contract
from terminal.core.money import is_sane
from terminal.core.orders import Side
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.books import Books

FIELDS = {Side.BUY: "buyer", Side.SELL: "seller"}
_LONGEST_ID = 128


def citation(books: Books, symbol: str, topic: str) -> str:
    """Where a contract's own rulebook speaks of a topic."""
    contract = books.venues.find(symbol)
    known = books.venues[contract.venue].clearing.citations if contract else {}
    return known.get(topic, "Exchange rules")


def check_block(
    books: Books, terms: BlockTerms, service: BlockService, at: datetime
) -> Iterator[Violation]:
    """Product, tick, minimum, window, suspension and the parties. The price has its own check."""
    contract = books.venues.find(terms.symbol)
    if contract and contract.block_minimum is None:
        text = Message("{symbol} has no block trades. Choose another product.", symbol=terms.symbol)
        yield Violation(Code.ORDER_TYPE, "symbol", "Listed contracts", text)
    else:
        yield from books.check(replace(terms.as_order(Side.BUY), account=""), at)
    if service.suspended:
        text = Message("The exchange has suspended block trading. Wait until it resumes.")
        rule = citation(books, terms.symbol, "block-suspension")
        yield Violation(Code.SESSION, "symbol", rule, text)
    rule = citation(books, terms.symbol, "block-application")
    for field, text in _party_faults(terms):
        yield Violation(Code.ACCOUNT, field, rule, text)


def fair_range(contract: Contract, market: Decimal, tolerance: Decimal) -> tuple[Decimal, Decimal]:
    """The lowest and highest price within `tolerance` per cent. The next ticks always are."""
    room = abs(market) * tolerance / 100
    low = min(contract.round_up(market - room), contract.round_down(market))
    return low, max(contract.round_down(market + room), contract.round_up(market))


def unfair(
    contract: Contract, price: Decimal, market: Decimal | None, tolerance: Decimal
) -> Message | None:
    """Why a price is not fair. With no market to compare it with, nothing speaks against it."""
    if market is None or not is_sane(price):
        return None
    low, high = fair_range(contract, market, tolerance)
    if low <= price <= high:
        return None
    return Message(
        "{price} is not a fair price: it is more than {most}% from the market, {market}. "
        "Enter {low} to {high}.",
        price=price,
        most=tolerance,
        market=contract.format(market),
        low=contract.format(low),
        high=contract.format(high),
    )


def describes(party: Party, account: Account) -> bool:
    return (party.member, party.capacity) == (account.member, Capacity.of(account))


def _party_faults(terms: BlockTerms) -> Iterator[tuple[str, Message]]:
    if not terms.sides_of(terms.applicant):
        yield "applicant", Message("Neither side is yours. Choose your own firm for one of them.")
    unnamed = {
        Side.BUY: Message("Enter the buyer's member, account number, and house or customer."),
        Side.SELL: Message("Enter the seller's member, account number, and house or customer."),
    }
    for side, text in unnamed.items():
        party = terms.party(side)
        if not (_is_id(party.member) and _is_id(party.account) and party.capacity):
            yield FIELDS[side], text
    if terms.buyer.account and terms.buyer.account == terms.seller.account:
        yield "seller", Message("An account cannot trade with itself. Choose another for one side.")
    if terms.counterparty is not None and not terms.consent:
        yield "consent", Message("Get the other member's consent first, and say that you have it.")


def _is_id(text: str) -> bool:
    return 0 < len(text) <= _LONGEST_ID and text.isprintable()
