"""Option positions that the exchange must be told of, and customers' monthly reports."""

from datetime import datetime

from terminal.core.accounts import AccountKind, Right
from terminal.core.text import Message, tr
from terminal.desk.aftertrade.documents import (
    MONTHLY_HEADS,
    OpenOption,
    held_options,
    holder,
    signed,
)
from terminal.desk.aftertrade.reports import net_options, reporting_venues
from terminal.desk.audit.entries import Form
from terminal.ui.aftertrade import actions
from terminal.ui.aftertrade.board import Board
from terminal.ui.kit import Choice, Column, Kind, Table, Token, Workbench, button, short_symbol
from terminal.ui.printing import save_pdf
from terminal.venues.aftertrade import AfterTradeVenue, NetOptions


class ReportsPanel(Board):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.at_close = Choice({False: tr("As of now"), True: tr("As of the last close")})
        self.at_close.setAccessibleName(tr("As of"))
        self.at_close.currentIndexChanged.connect(self.invalidate)
        self.tabs.setCornerWidget(self.at_close)
        positions = self.add("positions", tr("Reportable positions"), self._positions())
        monthly = self.add("monthly", tr("Monthly report"), self._monthly())
        self.positions, self.monthly = positions, monthly
        self.offer(
            positions,
            actions.REPORT,
            tr("Save the report as PDF…"),
            self._print_positions,
            lambda row: row.is_reportable and self._may_issue(),
            among=self._nets,
        )
        self.offer(
            monthly,
            actions.MONTHLY,
            tr("Save as PDF…"),
            self._print_monthly,
            lambda row: self._may_issue(),
            among=lambda: monthly.selected() or monthly.rows,
        )
        issue = self.bind(actions.ISSUE, lambda: bench.open_panel("statements", form=Form.MONTHLY))
        monthly.toolbar.addWidget(button(issue, tr("Issue in Statements")))
        self._rows: list[NetOptions] = []

    def stamp(self) -> object:
        return self.desk.state.version

    def refresh(self) -> None:
        self._rows = net_options(self.desk, at_close=self.at_close.value)
        self.positions.set_rows(self._rows)
        self.monthly.set_rows(
            option
            for id, ledger in self.desk.books.ledgers.items()
            if ledger.account.kind is AccountKind.CUSTOMER and not ledger.account.financial_firm
            for option in self._held(id)
        )

    def _may_issue(self) -> bool:
        """A dealer does not see the market makers' accounts, which are the firm's own too."""
        return self.desk.user.may(Right.ADMINISTER)

    def _nets(self) -> list[NetOptions]:
        """Whatever the filter shows, the report leaves no holder out."""
        return self._rows

    def _held(self, account: str) -> list[OpenOption]:
        ledger = self.desk.books.ledgers[account]
        return held_options(self.desk.venues, ledger, at_close=self.at_close.value)

    def _as_of(self, venue: AfterTradeVenue) -> datetime:
        now = self.desk.clock.now()
        return (venue.last_close(now) if self.at_close.value else now).astimezone(venue.zone)

    async def _print_positions(self, nets: list[NetOptions]) -> None:
        printer, documents = self.printer(), []
        for venue in reporting_venues(self.desk):
            rows = [
                (
                    net,
                    [
                        x
                        for id in net.accounts
                        for x in self._held(id)
                        if x.series.underlying == net.future
                    ],
                )
                for net in nets
                if self.desk.venues[net.future] is venue
            ]
            documents += [printer.position_report(venue, rows, self._as_of(venue))] if rows else []
        await save_pdf(self.bench, documents, f"option-positions-{printer.now:%Y-%m-%d}")

    async def _print_monthly(self, rows: list[OpenOption]) -> None:
        """A report has all of a customer's options, whichever rows were chosen."""
        printer, as_of = self.printer(), max(map(self._as_of, reporting_venues(self.desk)))
        held = (self._held(id) for id in dict.fromkeys(row.account.id for row in rows))
        documents = [printer.monthly_report(options, as_of) for options in held if options]
        await save_pdf(self.bench, documents, f"open-options-{as_of:%Y-%m}")

    def _positions(self) -> Table[NetOptions]:
        def figure(title: Message, name: str) -> Column[NetOptions]:
            def text(row: NetOptions) -> str:
                lots = getattr(row, name)
                return "" if lots is None else f"{lots:,}" if name == "combined" else signed(lots)

            def tone(row: NetOptions) -> Token | None:
                return Token.WARNING if abs(getattr(row, name) or 0) >= row.threshold else None

            return Column(title, text, Kind.NUMBER, tone=tone)

        def standing(row: NetOptions) -> Message:
            if row.is_reportable:
                return Message("To be reported")
            return Message("Lots to the threshold: {lots}", lots=f"{row.threshold - row.largest:,}")

        columns: list[Column[NetOptions]] = [
            Column(Message("Holder"), holder),
            Column(Message("Future"), lambda x: short_symbol(x.future)),
            figure(Message("Net puts"), "puts"),
            figure(Message("Net calls"), "calls"),
            figure(Message("Combined"), "combined"),
            Column(Message("Threshold"), lambda x: f"{x.threshold:,}", Kind.NUMBER),
            Column(
                Message("Status"),
                standing,
                tone=lambda x: Token.WARNING if x.is_reportable else Token.MUTED,
                stretch=True,
            ),
        ]
        return Table(
            self.bench,
            columns,
            key=lambda x: (x.own or x.accounts, x.future),
            name=Message("Reportable positions"),
            empty=Message("Options on each bond's nearest future are counted here, by holder."),
        )

    def _monthly(self) -> Table[OpenOption]:
        def item(n: int) -> Column[OpenOption]:
            head = MONTHLY_HEADS[n]
            assert isinstance(head.title, Message)
            kind = Kind.NUMBER if head.number else Kind.TEXT
            return Column(head.title, lambda x: x.cells[n], kind)

        columns: list[Column[OpenOption]] = [
            Column(Message("Account"), lambda x: x.account.id),
            *map(item, range(len(MONTHLY_HEADS))),
            Column(Message("Name"), lambda x: x.account.name, stretch=True),
        ]
        return Table(
            self.bench,
            columns,
            key=lambda x: (x.account.id, x.lot.id),
            name=Message("Monthly report"),
            empty=Message("Customers' open options appear here. Financial firms are exempt."),
        )
