"""The checks on a correction that the exchange and its member both make, and what it books."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime

from terminal.api.block_rules import citation
from terminal.api.blocks import LONGEST_REASON
from terminal.api.corrections import CorrectionTerms, Mistake, Trade
from terminal.api.trades import procedures, used_up
from terminal.core.accounts import AccountKind, User
from terminal.core.contracts import Contract, venue_of
from terminal.core.market import Phase
from terminal.core.orders import Duration, Effect, Fill, OrderRequest, Origin
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.aftertrade import after_trade
from terminal.venues.books import Books
from terminal.venues.registry import Venues
from terminal.venues.rules import Fault

# The rulebooks give the deadline. All else is the practice exchange's way.
PRACTICE = "Practice exchange"
_TERM = {
    Mistake.ACCOUNT: "account",
    Mistake.SIDE: "side",
    Mistake.QUANTITY: "quantity",
    Mistake.PRICE: "price",
    Mistake.PRODUCT: "symbol",
    Mistake.EFFECT: "effect",
}


def last_close(venues: Venues, contract: Contract, day: date, at: datetime) -> datetime:
    """When matching ends for a trading day that is under way at `at`, whatever breaks it has."""
    close = at
    while (session := venues.session(contract, at)).until and session.trading_day in (day, None):
        at = session.until
        if session.phase is Phase.OPEN:
            close = at
    return close


def due(books: Books, terms: CorrectionTerms, at: datetime) -> tuple[date, datetime] | None:
    """The trading day of the error, and the deadline. None where there is no such day."""
    venues, fill = books.venues, books.fills.get(terms.fill_id or "")
    if fill:
        return fill.day, last_close(venues, venues.contract(fill.symbol), fill.day, fill.at)
    if (contract := venues.find(terms.right.symbol)) is None:
        return None
    venue = after_trade(venues[contract.venue])  # its day goes on through the breaks
    day = venue.trading_day(at) if venue else venues.session(contract, at).trading_day
    return (day, last_close(venues, contract, day, at)) if day else None


def can_be_corrected(books: Books, fill: Fill) -> bool:
    """A trade in the book that still stands. A block has another side, which must agree."""
    return (
        fill.origin in (Origin.BOOK, Origin.CORRECTION)
        and fill.id not in books.image.reversed_fills
        and not books.venues.contract(fill.symbol).legs
    )


def needs_house(wrong: Trade | None, right: Trade) -> bool:
    """Whether more than the account, or to open or close, is different."""
    return wrong != replace(right, account=wrong.account, effect=wrong.effect) if wrong else True


def bookings(terms: CorrectionTerms, wrong: Trade | None) -> list[Trade]:
    """What is booked once the wrong trade is taken out. The firm's net position stays the same."""
    if not needs_house(wrong, terms.right):
        return [terms.right]
    borne = [*([wrong] if wrong else []), replace(terms.right, side=terms.right.side.opposite)]
    return [terms.right, *(replace(t, account=terms.house, effect=Effect.OPEN) for t in borne)]


def check_correction(
    books: Books, terms: CorrectionTerms, user: User, at: datetime
) -> Iterator[Violation]:
    fill, right = books.fills.get(terms.fill_id or ""), terms.right
    if terms.mistake is Mistake.MISSED:
        if terms.fill_id is not None:
            text = Message("An order that was not executed has no fill. Choose another error.")
            yield Violation(Code.STATE, "fill_id", PRACTICE, text)
            return
    elif not (fill and _sees(books, user, fill.account) and can_be_corrected(books, fill)):
        text = Message("Choose a fill of yours from the order book that has not been corrected.")
        yield Violation(Code.STATE, "fill_id", PRACTICE, text)
        return
    order = OrderRequest(
        symbol=right.symbol,
        side=right.side,
        quantity=right.quantity,
        price=right.price,
        duration=Duration.DAY,
    )
    malformed = (Code.SYMBOL, Code.PRICE, Code.TICK, Code.QUANTITY)
    yield from (v for v in books.venues.check(order, at) if v.code in malformed)
    if books.venues.find(right.symbol) and not ((when := due(books, terms, at)) and at < when[1]):
        text = Message("A correction is applied for by the close of the error's own trading day.")
        yield Violation(Code.SESSION, "fill_id", citation(books, right.symbol, "correction"), text)
    wrong = Trade.of(fill) if fill else None
    for code, field, text in (*_terms(books, terms, wrong), *_accounts(books, terms, wrong, user)):
        yield Violation(code, field, PRACTICE, text)
    yield from _for_a_customer(books, right, wrong)
    if fill and procedures(books, fill):
        yield from used_up(books, fill)


def _for_a_customer(books: Books, right: Trade, wrong: Trade | None) -> Iterator[Violation]:
    """JGB Options Rule 29.1 lets a member make good a customer's order, and nothing else."""
    venue = after_trade(books.venues[right.symbol]) if books.venues.find(right.symbol) else None
    ledgers = filter(None, (books.ledgers.get(trade.account) for trade in (right, wrong) if trade))
    if venue and not any(ledger.account.kind is AccountKind.CUSTOMER for ledger in ledgers):
        text = Message("This exchange corrects only errors in a customer's order.")
        yield Violation(Code.ACCOUNT, "account", venue.after_trade_rules["correction"], text)


def _terms(books: Books, terms: CorrectionTerms, wrong: Trade | None) -> Iterator[Fault]:
    right, term = terms.right, _TERM.get(terms.mistake)
    if term and getattr(wrong, term) == getattr(right, term):
        yield Code.STATE, term, Message("What was wrong is still as in the fill. Put it right.")
    contract = books.venues.find(right.symbol)
    if contract and wrong and (contract.legs or venue_of(wrong.symbol) != contract.venue):
        yield Code.SYMBOL, "symbol", Message("Choose a single contract of the same exchange.")
    if not 0 < len(terms.reason.strip()) <= len(terms.reason) <= LONGEST_REASON:
        text = Message("Say how it happened, in at most {most} characters.", most=LONGEST_REASON)
        yield Code.STATE, "reason", text


def _accounts(
    books: Books, terms: CorrectionTerms, wrong: Trade | None, user: User
) -> Iterator[Fault]:
    if not _sees(books, user, terms.right.account):
        yield Code.ACCOUNT, "account", Message("Choose one of your accounts for the right trade.")
        return
    named = [terms.right.account, *([wrong.account] if wrong else [])]
    if needs_house(wrong, terms.right):
        if (
            not _sees(books, user, terms.house)
            or books.ledgers[terms.house].account.kind is AccountKind.CUSTOMER
            or terms.house == terms.right.account
        ):
            text = Message("Choose another of the firm's own accounts to bear the difference.")
            yield Code.ACCOUNT, "house", text
            return
        named.append(terms.house)
    if len({books.ledgers[id].account.makes_markets for id in named}) > 1:
        text = Message("A trade cannot move between market making and brokerage.")
        yield Code.ACCOUNT, "account", text


def _sees(books: Books, user: User, account: str) -> bool:
    return account in books.ledgers and user.sees(books.ledgers[account].account)
