"""The printed reports of option positions, and the notice of premium."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from terminal.core.accounts import Account
from terminal.core.contracts import Contract, OptionKind
from terminal.core.labels import label
from terminal.core.ledger import Ledger
from terminal.core.money import format_money
from terminal.core.positions import Lot
from terminal.core.text import Message, named
from terminal.files.documents import Document, Fields, Grid, Head, Heading, Paragraph, Part, Text
from terminal.venues.aftertrade import AfterTradeVenue, NetOptions
from terminal.venues.options.venue import Premium, options_venue
from terminal.venues.registry import Venues

KINDS = {OptionKind.CALL: Message("Call"), OptionKind.PUT: Message("Put")}
# JGB Options Rule 41.2, in its order.
MONTHLY_HEADS = (
    Head(Message("Bond")),
    Head(Message("Put or call")),
    Head(Message("Contract month")),
    Head(Message("Exercise price"), number=True),
    Head(Message("Side")),
    Head(Message("Lots"), number=True),
    Head(Message("Trade price"), number=True),
    Head(Message("Execution date")),
    Head(Message("Last trading day")),
    Head(Message("Exercise ends")),
)


@dataclass(frozen=True, slots=True)
class OpenOption:
    """What is still open of one option trade."""

    account: Account
    series: Contract
    lot: Lot
    expires: date

    @property
    def cells(self) -> list[Text]:
        """One for each of MONTHLY_HEADS."""
        series, lot = self.series, self.lot
        return [
            series.product,
            KINDS[series.option] if series.option else "",
            series.symbol.split(":")[2],
            f"{series.strike}",
            label(lot.side),
            f"{lot.quantity:,}",
            series.format(lot.price),
            str(lot.day),
            str(series.last_trading_day),
            str(self.expires),
        ]


def open_options(
    venues: Venues, account: Account, lots: Iterable[tuple[str, Lot]]
) -> list[OpenOption]:
    """Those of the lots, each with its symbol, that are options."""
    found = []
    for symbol, lot in lots:
        series = venues.contract(symbol)
        if series.option and (venue := options_venue(venues[symbol])):
            found.append(OpenOption(account, series, lot, venue.expires_at(series).date()))
    return found


def held_options(venues: Venues, ledger: Ledger, *, at_close: bool = False) -> list[OpenOption]:
    held = sorted(ledger.open_lots(at_close=at_close).items())
    return open_options(venues, ledger.account, ((s, lot) for s, lots in held for lot in lots))


def monthly_grid(options: Iterable[OpenOption]) -> Grid:
    return Grid(MONTHLY_HEADS, [option.cells for option in options])


def signed(lots: int) -> str:
    return f"{lots:+,}" if lots else "0"


@dataclass(frozen=True, slots=True)
class Printer:
    venues: Venues
    now: datetime  # in the zone to print
    issuer: Text

    def monthly_report(self, options: Sequence[OpenOption], as_of: datetime) -> Document:
        """Of one customer's options."""
        title, account = Message("Monthly report of open options"), options[0].account
        about = [
            (Message("Month"), f"{as_of:%Y-%m}"),
            (Message("Account"), account.id),
            (Message("As of"), f"{as_of:%Y-%m-%d %H:%M %Z}"),
        ]
        text = Message(
            "These trades were open in your account. Please tell us at once of any error."
        )
        return self._to(account, title, [Fields(about), Paragraph(text), monthly_grid(options)])

    def premium_notice(self, account: Account, premiums: Sequence[Premium]) -> Document:
        heads = [Head(Message("Options")), Head(Message("Trading day")), Head(Message("Due by"))]
        figures = Message("You pay"), Message("You receive")
        heads += [*(Head(name, number=True) for name in figures), Head(Message("Currency"))]
        rows: list[list[Text]] = [
            [
                named(self.venues.contract(p.chain).name),
                str(p.day),
                f"{p.due:%Y-%m-%d %H:%M %Z}",
                format_money(-p.amount, p.currency) if p.amount < 0 else "",
                format_money(p.amount, p.currency) if p.amount > 0 else "",
                p.currency,
            ]
            for p in premiums
        ]
        text = Message(
            "Premium is taken from your deposit when it falls due. If the deposit does not cover "
            "it by then, we may close out or exercise your options for your account."
        )
        parts: list[Part] = [
            Fields([(Message("Account"), account.id)]),
            Grid(heads, rows),
            Paragraph(text),
        ]
        return self._to(account, Message("Option premium"), parts)

    def position_report(
        self,
        venue: AfterTradeVenue,
        rows: Sequence[tuple[NetOptions, Sequence[OpenOption]]],
        as_of: datetime,
    ) -> Document:
        """Each reportable holder's three amounts, and then the positions that make them up."""
        title = Message("Report of option positions")
        about: list[tuple[Text, Text]] = [
            (Message("Rule"), named(venue.after_trade_rules["positions"])),
            (Message("As of"), f"{as_of:%Y-%m-%d %H:%M %Z}"),
        ]
        figures = (
            Message("Net puts"),
            Message("Net calls"),
            Message("Combined"),
            Message("Threshold"),
        )
        heads = [Head(Message("Holder")), Head(Message("Future"))]
        summary: list[list[Text]] = [
            [
                holder(net),
                net.future,
                signed(net.puts),
                signed(net.calls),
                "" if net.combined is None else f"{net.combined:,}",
                f"{net.threshold:,}",
            ]
            for net, _ in rows
        ]
        note = Message(
            "Net is long less short. The two are combined where one is long and the other short."
        )
        parts: list[Part] = [
            Fields(about),
            Grid([*heads, *(Head(name, number=True) for name in figures)], summary),
            Paragraph(note),
        ]
        for net, options in rows:
            name = Message("{holder}, options on {future}", holder=holder(net), future=net.future)
            parts += [Heading(name), _particulars(options)]
        return Document(
            title, parts, [named(venue.name)], self._issued(), f"{title} · {as_of:%Y-%m-%d}"
        )

    def _to(self, account: Account, title: Message, parts: Sequence[Part]) -> Document:
        addressee = list(filter(None, [account.name or account.id, account.address]))
        reference = f"{title} · {self.now:%Y-%m-%d} · {account.id}"
        return Document(title, parts, addressee, self._issued(), reference)

    def _issued(self) -> list[Text]:
        return [self.issuer, Message("Issued {time}", time=self.now)]


def holder(net: NetOptions) -> Message:
    accounts = ", ".join(net.accounts)
    if net.own:
        return Message("Own account ({accounts})", accounts=accounts)
    return Message("Customer {account}", account=accounts)


def _particulars(options: Iterable[OpenOption]) -> Grid:
    held: dict[tuple[Account, str], list[int]] = {}
    for option in options:
        sides = held.setdefault((option.account, option.series.symbol), [0, 0])
        sides[option.lot.side.sign < 0] += option.lot.quantity
    heads = [Head(Message("Account")), Head(Message("Name")), Head(Message("Series"))]
    heads += [Head(Message("Long"), number=True), Head(Message("Short"), number=True)]
    rows = [
        [account.id, account.name, symbol, f"{long:,}", f"{short:,}"]
        for (account, symbol), (long, short) in held.items()
    ]
    return Grid(heads, rows)
