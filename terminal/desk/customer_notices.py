"""Daily statements, margin calls and monthly notices, and who is due each."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from decimal import Decimal

from terminal.core.accounts import AccountKind
from terminal.core.contracts import venue_of
from terminal.core.labels import label
from terminal.core.money import ZERO, format_money, plain
from terminal.core.orders import Fill, Origin
from terminal.core.statements import Line, Statement
from terminal.core.text import Message, tr
from terminal.desk.aftertrade.documents import monthly_grid, open_options
from terminal.desk.audit.closes import Close, Holding, Sheet
from terminal.desk.audit.entries import FORM_NAMES, Form
from terminal.files.documents import Document, Fields, Grid, Head, Heading, Paragraph, Part, Text
from terminal.venues.registry import Venues

_PRODUCT, _SIDE, _ID = Head(Message("Product")), Head(Message("Side")), Head(Message("Trade id"))
_LOTS, _PRICE = Head(Message("Lots"), number=True), Head(Message("Trade price"), number=True)
_DAY, _MATCHED = Head(Message("Trading day")), Head(Message("Matched at"))


def excuse(form: Form, sheet: Sheet) -> Message | None:
    """Why an account is not due this document, if it is not."""
    if form is Form.STATEMENT:
        return None
    if sheet.account.kind is not AccountKind.CUSTOMER:
        return Message("Not a customer")
    if form is Form.MARGIN_CALL:  # TFX Outline II.4(5)①
        return None if shortfalls(sheet) else Message("No shortfall")
    if sheet.account.financial_firm:  # TFX Outline I.2(1)
        return Message("Exempt as a financial firm")
    return None if sheet.holdings else Message("No open position")


def shortfalls(sheet: Sheet) -> list[Statement]:
    return [statement for statement in sheet.statements.values() if statement.shortfall]


@dataclass(frozen=True, slots=True)
class Drafter:
    """Draws up the documents of one close."""

    close: Close
    venues: Venues
    zone: tzinfo | None
    now: datetime
    letterhead: str = ""
    earlier: timedelta = timedelta()  # the firm's deadline for a call, before the exchange's

    def document(self, form: Form, sheet: Sheet) -> Document:
        account, day = sheet.account, self.close.day
        body = {
            Form.STATEMENT: self._statement,
            Form.MARGIN_CALL: self._margin_call,
            Form.MONTHLY: self._monthly,
        }[form]
        about: list[tuple[Text, Text]] = [
            (Message("Account"), f"{account.id} ({label(account.kind)}, {label(account.closing)})"),
            (Message("As of the close of"), f"{day} ({', '.join(self.close.venues)})"),
        ]
        if form is Form.MONTHLY:
            about.insert(0, (Message("Month"), f"{day:%Y-%m}"))
        return Document(
            FORM_NAMES[form],
            [Fields(about), *self._unclosed(sheet), *body(sheet)],
            addressee=list(filter(None, [account.name or account.id, account.address])),
            issuer=[
                self.letterhead or Message("Member {member}", member=account.member),
                Message("Issued {time}", time=self.now.astimezone(self.zone)),
            ],
            reference=f"{FORM_NAMES[form]} · {day} · {account.id}",
        )

    def deadline(self, statement: Statement) -> datetime | None:
        """The firm may name an earlier time than the exchange's, though none before the close."""
        if statement.deadline is None:
            return None
        named = statement.deadline - self.earlier
        return (named if named > self.close.at else statement.deadline).astimezone(self.zone)

    def _unclosed(self, sheet: Sheet) -> Iterator[Part]:
        held = {venue_of(line.symbol) for s in sheet.statements.values() for line in s.lines}
        if others := sorted(held.difference(self.close.venues)):
            yield Paragraph(
                Message(
                    "Figures for {venues} are those of an earlier day's close.",
                    venues=", ".join(others),
                )
            )

    def _statement(self, sheet: Sheet) -> Iterator[Part]:
        yield from map(self._demand, shortfalls(sheet))
        if self.close.corrected:
            yield Paragraph(
                Message(
                    "On this day the balances were corrected to the exchange's, so the trades and "
                    "cash moves listed may not explain them in full."
                )
            )
        yield Heading(Message("Trades"))
        yield self._trades(sheet.trades, Message("No trades on this day."))
        if sheet.reversed:
            yield Heading(Message("Trades reversed"))
            yield self._trades(sheet.reversed)
        if sheet.close_outs:
            yield Heading(Message("Close-outs declared"))
            rows = [
                [self._time(c.at), c.id, c.symbol, f"{c.quantity:,}", f"{c.fee:,f}"]
                for c in sheet.close_outs
            ]
            heads = Head(Message("Time")), Head(Message("Id")), _PRODUCT, _LOTS
            yield Grid([*heads, *_figures(Message("Fee"))], rows)
        yield Heading(Message("Open positions"))
        figures = _figures(Message("Settlement price"), Message("Open P&L"))
        yield Grid(
            [_PRODUCT, _DAY, _ID, _SIDE, _LOTS, _PRICE, *figures, Head(Message("Currency"))],
            [self._holding(holding) for holding in sheet.holdings],
            empty=Message("No open positions."),
        )
        for statement in sheet.statements.values():
            yield from self._profit_and_loss(statement)
            yield from self._cash(sheet, statement)
            if statement.lines or statement.shortfall or statement.advanced or statement.fees:
                yield from _margin(statement)
        yield self._zone_note()

    def _margin_call(self, sheet: Sheet) -> Iterator[Part]:
        yield from map(self._demand, shortfalls(sheet))
        yield Paragraph(
            Message(
                "At this close your deposit was less than the margin required. Please deposit at "
                "least the shortfall. Any deposit that you have made since then counts toward it."
            )
        )
        for statement in shortfalls(sheet):
            yield from _margin(statement)

    def _monthly(self, sheet: Sheet) -> Iterator[Part]:
        """The six items of TFX Outline I.2(1), in its order. Options have items of their own."""
        yield Paragraph(
            Message("These trades were open in your account. Please tell us at once of any error.")
        )
        rows: list[list[Text]] = [
            [
                h.symbol,
                str(h.lot.day),
                self._time(h.matched) if h.matched else Message("Not recorded"),
                label(h.lot.side),
                f"{h.lot.quantity:,}",
                self._price(h.symbol, h.lot.price),
            ]
            for h in sheet.holdings
            if not self.venues.contract(h.symbol).option
        ]
        if rows:
            yield Grid([_PRODUCT, _DAY, _MATCHED, _SIDE, _LOTS, _PRICE], rows)
        lots = ((holding.symbol, holding.lot) for holding in sheet.holdings)
        if options := open_options(self.venues, sheet.account, lots):
            yield Heading(Message("Options"))
            yield monthly_grid(options)
        yield self._zone_note()
        if sheet.account.electronic_notices:
            yield Paragraph(
                Message("With your consent, this notice is provided electronically, not on paper.")
            )

    def _demand(self, statement: Statement) -> Paragraph:
        currency, deadline = statement.currency, self.deadline(statement)
        amount = f"{format_money(statement.shortfall, currency)} {currency}"
        if deadline is None:
            return Paragraph(Message("Deposit {amount}.", amount=amount), strong=True)
        if deadline <= self.close.at:
            text = Message(
                "Deposit {amount} at once: a shortfall has been overdue since {deadline}.",
                amount=amount,
                deadline=deadline,
            )
            return Paragraph(text, strong=True)
        text = Message("Deposit {amount} by {deadline}.", amount=amount, deadline=deadline)
        return Paragraph(text, strong=True)

    def _trades(self, fills: Iterable[Fill], empty: Text = "") -> Grid:
        rows: list[list[Text]] = [
            [
                self._time(fill.at),
                fill.id,
                fill.symbol,
                label(fill.side),
                f"{fill.quantity:,}",
                self._price(fill.symbol, fill.price),
                "" if fill.origin is Origin.BOOK else label(fill.origin),
            ]
            for fill in fills
        ]
        heads = [_MATCHED, _ID, _PRODUCT, _SIDE, _LOTS, _PRICE, Head(Message("Note"))]
        return Grid(heads, rows, empty=empty)

    def _holding(self, holding: Holding) -> list[Text]:
        contract, lot = self.venues.contract(holding.symbol), holding.lot
        return [
            holding.symbol,
            str(lot.day),
            lot.id,
            label(lot.side),
            f"{lot.quantity:,}",
            contract.format(lot.price),
            contract.format(lot.mark) if lot.carry else "",
            format_money(lot.pnl(contract.multiplier).total, contract.currency),
            contract.currency,
        ]

    def _profit_and_loss(self, statement: Statement) -> Iterator[Part]:
        rows = [row for line in statement.lines for row in self._parts(line)]
        if not rows:
            return
        currency = statement.currency
        yield Heading(Message("Profit and loss not yet in cash, {currency}", currency=currency))
        parts = Message("First day"), Message("Daily"), Message("Closing"), Message("Swap")
        figures = _figures(*parts, Message("Rate"), Message("In {currency}", currency=currency))
        total = format_money(statement.realised + statement.unrealised, currency)
        heads = [_PRODUCT, Head(Message("Position")), Head(Message("Currency")), *figures]
        yield Grid(heads, rows, total=[Message("Total"), *[""] * 7, total])

    def _parts(self, line: Line) -> Iterator[list[Text]]:
        contract = self.venues.contract(line.symbol)
        own = contract.currency
        rate: Text = Message("No rate") if line.rate is None else plain(line.rate)
        for name, pnl, amount in (
            (Message("Still open"), line.open, line.unrealised),
            (Message("Closed out"), line.closed, line.realised),
        ):
            parts = pnl.first_day, pnl.daily, pnl.closing, pnl.swap
            if amount or any(parts):
                # Closed P&L was converted on the day that it was closed, not at today's rate.
                used = rate if pnl is line.open and own != line.currency else ""
                figures = [format_money(part, own) for part in parts]
                converted = format_money(amount, line.currency)
                what = Message("Premium: {part}", part=name) if contract.is_chain else name
                yield [line.symbol, what, own, *figures, used, converted]

    def _cash(self, sheet: Sheet, statement: Statement) -> Iterator[Part]:
        currency, opening = statement.currency, sheet.opening.get(statement.currency, ZERO)
        moves = [move for move in sheet.moves if move.currency == currency and not move.advanced]
        items = [(Message("At the close before"), "", opening)]
        for move in moves:
            name = Message("Deposit") if move.amount > 0 else Message("Withdrawal")
            items.append((name, self._time(move.at), move.amount))
        if cleared := statement.cash - sum((amount for _, _, amount in items), ZERO):
            items.append((Message("Settled P&L and other clearing payments"), "", cleared))
        yield Heading(Message("Cash, {currency}", currency=currency))
        yield Grid(
            [Head(Message("Item")), Head(Message("Time")), *_figures(Message("Amount"))],
            [[name, time, format_money(amount, currency)] for name, time, amount in items],
            total=[Message("At this close"), "", format_money(statement.cash, currency)],
        )

    def _price(self, symbol: str, price: Decimal) -> str:
        return self.venues.contract(symbol).format(price)

    def _time(self, at: datetime) -> str:
        return f"{at.astimezone(self.zone):%Y-%m-%d %H:%M:%S}"

    def _zone_note(self) -> Paragraph:
        zone = self.close.at.astimezone(self.zone).tzname()
        return Paragraph(Message("Times are in {zone}.", zone=zone))


def _margin(statement: Statement) -> Iterator[Part]:
    def money(amount: Decimal) -> str:
        return format_money(amount, statement.currency)

    yield Heading(Message("Margin, {currency}", currency=statement.currency))
    held = [line for line in statement.lines if line.long or line.short or line.base]
    if held:
        names = Message("Long"), Message("Short"), Message("Margin per lot"), Message("Base margin")
        rows = [
            [x.symbol, f"{x.long:,}", f"{x.short:,}", money(x.margin_rate), money(x.base)]
            for x in held
        ]
        yield Grid([_PRODUCT, *_figures(*names)], rows)
    figures = [
        (Message("Base margin"), statement.base),
        *[(Message("Plus the value of bought options"), statement.locked)] * bool(statement.locked),
        (Message("Less closed P&L not yet in cash"), statement.realised),
        (Message("Less open P&L"), statement.unrealised),
        (Message("Margin required"), statement.required),
        (Message("Cash deposited"), statement.cash),
        (Message("Shortfall"), statement.shortfall),
        (Message("Withdrawable"), statement.withdrawable),
    ]
    others = [
        (Message("Advanced by the firm"), statement.advanced),
        (Message("Exchange fees so far, billed separately"), statement.fees),
    ]
    figures += [(name, amount) for name, amount in others if amount]
    heads = [Head(Message("Item")), *_figures(Message("Amount"))]
    yield Grid(heads, [[name, money(amount)] for name, amount in figures])
    if not statement.is_priced:
        yield Paragraph(tr("P&L for which there was no conversion rate is left out."))


def _figures(*titles: Message) -> list[Head]:
    return [Head(title, number=True) for title in titles]
