"""Checks on account requests that the desk makes first and the exchange makes again."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from terminal.core.accounts import Account, AccountKind, Closing
from terminal.core.contracts import Contract
from terminal.core.ledger import Ledger
from terminal.core.money import MAX_AMOUNT, ZERO, format_money, is_sane, round_money
from terminal.core.orders import Effect, Side
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.books import Books
from terminal.venues.venue import Valuation

_CLOSE_OUT = "Close-out declarations"
_DEPOSITS = "Margin deposits"
_ACCOUNTS = "Accounts"
_LARGEST_RATIO = Decimal(100)


def check_close_out(
    books: Books,
    ledger: Ledger,
    contract: Contract,
    quantity: int,
    lots: tuple[str, ...],
    at: datetime,
) -> Iterator[Violation]:
    position = ledger.position(contract.symbol)
    if ledger.account.closing is Closing.FIFO:
        text = Message(
            "{account} is FIFO: its trades net by themselves.", account=ledger.account.id
        )
        yield Violation(Code.ACCOUNT, "account", _CLOSE_OUT, text)
    elif not 1 <= quantity <= min(position.long, position.short):
        text = Message(
            "A close-out is of 1 lot up to the smaller side: {long} long, {short} short.",
            long=position.long,
            short=position.short,
        )
        yield Violation(Code.QUANTITY, "quantity", _CLOSE_OUT, text)
    elif missing := set(lots) - {lot.id for lot in position.lots}:
        text = Message("Lot {lot} is no longer open. Pick again.", lot=min(missing))
        yield Violation(Code.STATE, "lots", _CLOSE_OUT, text)
    else:
        for side in Side:
            named = sum(x.quantity for x in position.lots if x.side is side and x.id in lots)
            if 0 < named < quantity:
                text = Message("One side's picked lots come to {named}. Pick more.", named=named)
                yield Violation(Code.QUANTITY, "lots", _CLOSE_OUT, text)
    day = books.venues[contract.venue].clearing.close_out_day(contract, at)
    if isinstance(day, Violation):
        yield day


def withdrawable(books: Books, ledger: Ledger, currency: str, valuation: Valuation) -> Decimal:
    """What can leave now. The firm's add-on and the margin of working orders stay."""
    statement = books.statements(ledger, valuation).get(currency)
    if statement is None or not statement.is_priced:
        return ZERO
    kept = worst_case_margin(books, ledger, currency) - statement.base
    return max(ZERO, min(statement.withdrawable, statement.free - kept))


def worst_case_lots(books: Books, ledger: Ledger, symbol: str, buy: int = 0, sell: int = 0) -> int:
    """The larger side if every live buy, or every live sell, filled, with these lots more.

    Of an option only the written side counts: a buyer owes the premium, and no margin.
    """
    position, account = ledger.position(symbol), ledger.account
    nets = account.closing is Closing.FIFO
    buy += books.pending(account.id, symbol, Side.BUY, None if nets else Effect.OPEN)
    sell += books.pending(account.id, symbol, Side.SELL, None if nets else Effect.OPEN)
    if books.venues.contract(symbol).option:
        return max(0, sell - position.net) if nets else position.short + sell
    if nets:
        return max(abs(position.net + buy), abs(position.net - sell))
    return max(position.long + buy, position.short + sell)


def lot_margin(books: Books, symbol: str) -> Decimal:
    """A written option counts as a lot of its future, which is about the most that it can lose."""
    contract = books.venues.contract(symbol)
    terms = books.terms.get(contract.underlying or "" if contract.option else symbol)
    return terms.margin if terms else ZERO


def worst_case_margin(books: Books, ledger: Ledger, currency: str) -> Decimal:
    """Order margin: base margin on positions and live orders, with the firm's add-on."""
    total = ZERO
    for symbol in {*ledger.positions, *books.live_symbols(ledger.account.id)}:
        if books.venues.contract(symbol).margin_currency == currency:
            total += lot_margin(books, symbol) * worst_case_lots(books, ledger, symbol)
    return total * (1 + ledger.account.add_on)


def check_cash(
    books: Books,
    ledger: Ledger,
    currency: str,
    amount: Decimal,
    advanced: bool,
    valuation: Valuation,
) -> Iterator[Violation]:
    """A deposit, or with a negative amount a withdrawal."""
    if not is_sane(amount, MAX_AMOUNT) or not amount or amount != round_money(amount, currency):
        text = Message("Enter an amount of {currency} that can be paid.", currency=currency)
        yield Violation(Code.QUANTITY, "amount", _DEPOSITS, text)
    elif advanced and ledger.account.kind is not AccountKind.CUSTOMER:
        text = Message("The firm advances margin for customers only.")
        yield Violation(Code.ACCOUNT, "account", _DEPOSITS, text)
    elif amount < 0:
        most = withdrawable(books, ledger, currency, valuation)
        if advanced:
            statement = books.statements(ledger, valuation).get(currency)
            most = max(ZERO, statement.advanced - statement.shortfall) if statement else ZERO
        if -amount > most:
            text = Message(
                "At most {most} {currency} can be withdrawn now.",
                most=format_money(most, currency),
                currency=currency,
            )
            yield Violation(Code.MARGIN, "amount", _DEPOSITS, text)


def check_account(account: Account, existing: Ledger | None) -> Iterator[Violation]:
    if account.makes_markets and account.closing is not Closing.FIFO:
        text = Message("A market maker's account is FIFO only.")
        yield Violation(Code.ACCOUNT, "closing", _ACCOUNTS, text)
    ratios = {"add_on": account.add_on, "alert": account.alert, "loss_cut": account.loss_cut}
    for name, ratio in ratios.items():
        if ratio is not None and not (is_sane(ratio, _LARGEST_RATIO) and ratio >= 0):
            text = Message("Enter a ratio from 0 to {most}.", most=_LARGEST_RATIO)
            yield Violation(Code.ACCOUNT, name, _ACCOUNTS, text)
    if existing is None:
        return
    if (account.kind, account.member) != (existing.account.kind, existing.account.member):
        text = Message("An account keeps its kind and member. Open another.")
        yield Violation(Code.ACCOUNT, "kind", _ACCOUNTS, text)
    if account.closing is not existing.account.closing and (existing.positions or existing.today):
        text = Message("Change the closing method on a day that the account starts and stays flat.")
        yield Violation(Code.ACCOUNT, "closing", _ACCOUNTS, text)
