"""Requests for quotes: the market's and the firm's own, with the prices that answer them."""

from collections.abc import Iterable, Sequence
from functools import partial

from terminal.api.rfqs import HaltQuoteRequest, Rfq
from terminal.core.accounts import Right
from terminal.core.contracts import Contract
from terminal.core.labels import label
from terminal.core.market import Level
from terminal.core.orders import Side
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.desk.notes import Severity
from terminal.desk.rfqs import Rfqs
from terminal.desk.strategies import best_level
from terminal.ui.kit import (
    AccountPicker,
    CheckedForm,
    Choice,
    Column,
    Fault,
    Kind,
    LotsField,
    Panel,
    Table,
    Token,
    Workbench,
    button,
    short_symbol,
    side_token,
)
from terminal.ui.options import actions
from terminal.ui.options.common import fill_ticket

_TWO_WAY = Message("Two-way")
_USUAL_LOTS = 10


class RfqForm(CheckedForm):
    def __init__(self, bench: Workbench, contract: Contract, lots: int = _USUAL_LOTS) -> None:
        text = tr(
            "For {symbol}. Every participant sees the request, but not who made it. It binds you "
            "to nothing.",
            symbol=short_symbol(contract.symbol),
        )
        super().__init__(bench, tr("Request a quote"), tr("Request"), text)
        self._rfqs, self._symbol = self.desk.feature(Rfqs), contract.symbol
        self.lots, self.account = (
            LotsField(Message("Lots"), lots),
            AccountPicker(bench, follow=False),
        )
        self.side = Choice[Side | None]({None: _TWO_WAY, **{side: label(side) for side in Side}})
        self.account.set_account(bench.account)
        self.add(tr("Lots"), self.lots)
        self.add(tr("Side"), self.side)
        self.add(tr("Account"), self.account)
        self.lots.selectAll()

    def faults(self) -> Iterable[Fault]:
        if (lots := self.lots.value()) is None:
            return [self.lots.problem() or Message("Enter the lots.")]
        return self._rfqs.check(self.account.account, self._symbol, lots, self.side.value)

    async def send(self) -> Sequence[Violation]:
        lots = self.lots.value() or 0
        refusal = await self._rfqs.ask(self.account.account, self._symbol, lots, self.side.value)
        if not refusal:
            self.bench.open_panel("rfqs")
        return refusal


class RfqPanel(Panel):
    follows_prices = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._rfqs = self.desk.feature(Rfqs)
        self._quotes = {side: self._quote_column(side) for side in Side}
        self.table = Table(
            bench,
            self._columns(),
            key=lambda rfq: rfq.asked.reference,
            name=Message("Quote requests"),
            empty=Message("Requests for quotes, yours and other participants', appear here."),
        )
        ask = self.bind(actions.ASK, self._ask, enabled=lambda: self.desk.user.may(Right.TRADE))
        buy, sell = (
            self.bind(action, partial(self._to_ticket, side), enabled=self.table.current)
            for action, side in ((actions.BID, Side.BUY), (actions.OFFER, Side.SELL))
        )
        self.table.toolbar.addWidget(button(ask, tr("Request…")))
        self.table.toolbar.addWidget(button(buy, tr("Buy…"), Token.BUY))
        self.table.toolbar.addWidget(button(sell, tr("Sell…"), Token.SELL))
        self.table.menu_actions += [buy, sell]
        if self.desk.link.offers(HaltQuoteRequest) and self.desk.user.may(HaltQuoteRequest.right):
            halt = self.bind(actions.HALT, self._halt, enabled=self.table.current)
            self.table.menu_actions.append(halt)
        self.table.clicked.connect(self._clicked)
        self.body.addWidget(self.table)
        self.setFocusProxy(self.table)

    def refresh(self) -> None:
        requests = reversed(self._rfqs.board.requests.values())
        self.table.set_rows(rfq for rfq in requests if rfq.taken or not rfq.halted)

    def _columns(self) -> list[Column[Rfq]]:
        def side_tone(rfq: Rfq) -> Token | None:
            side = rfq.asked.side
            return self._faded(rfq) or (side_token(side) if side else None)

        return [
            Column(
                Message("Time"),
                lambda r: self.bench.time(r.asked.at),
                value=lambda r: r.asked.at,
                tone=self._faded,
                hidden=True,
            ),
            Column(Message("State"), self._state, tone=lambda r: self._faded(r) or Token.WARNING),
            Column(
                Message("From"),
                lambda r: r.taken.account if r.taken else Message("Others"),
                tone=self._faded,
            ),
            Column(
                Message("Product"),
                lambda r: short_symbol(r.asked.symbol),
                tone=self._faded,
            ),
            Column(
                Message("Side"),
                lambda r: label(r.asked.side) if r.asked.side else _TWO_WAY,
                tone=side_tone,
            ),
            Column(
                Message("Lots"), lambda r: f"{r.asked.quantity:,}", Kind.NUMBER, tone=self._faded
            ),
            self._quotes[Side.SELL],
            self._quotes[Side.BUY],
            Column(Message("Reference"), lambda r: r.asked.reference, hidden=True),
        ]

    def _quote_column(self, side: Side) -> Column[Rfq]:
        """The price at which one can buy, or sell."""

        def text(rfq: Rfq) -> str:
            best, contract = self._best(rfq, side), self.desk.venues.contract(rfq.asked.symbol)
            return f"{contract.format(best[0])} × {best[1]:,}" if best else ""

        title = Message("Offer") if side is Side.BUY else Message("Bid")
        return Column(title, text, Kind.NUMBER, tone=lambda _: side_token(side.opposite), bold=True)

    def _best(self, rfq: Rfq, side: Side) -> Level | None:
        if self._faded(rfq):
            return None
        return best_level(self.desk.prices.depths, rfq.asked.symbol, side)

    def _faded(self, rfq: Rfq) -> Token | None:
        return None if rfq.is_open(self.desk.clock.now()) else Token.FAINT

    def _state(self, rfq: Rfq) -> Message:
        if self._faded(rfq):
            return Message("Halted") if rfq.halted else Message("Ended")
        left = rfq.asked.until - self.desk.clock.now()
        return Message("{seconds} s left", seconds=int(left.total_seconds()))

    def _clicked(self, rfq: Rfq, column: Column[Rfq]) -> None:
        self.bench.set_symbol(rfq.asked.symbol)
        for side, quotes in self._quotes.items():
            if column is quotes and (best := self._best(rfq, side)):
                self._fill(rfq, side, best)

    def _to_ticket(self, side: Side) -> None:
        """The firm takes the answer to its own request. In answering another, it joins its side."""
        if rfq := self.table.current():
            self._fill(rfq, side, self._best(rfq, side if rfq.taken else side.opposite))

    def _fill(self, rfq: Rfq, side: Side, best: Level | None) -> None:
        if rfq.taken:
            self.bench.set_account(rfq.taken.account)
        fill_ticket(
            self.bench, rfq.asked.symbol, side, best[0] if best else None, rfq.asked.quantity
        )

    async def _ask(self) -> None:
        contract = self.bench.contract
        if contract.option or contract.legs:
            await RfqForm(self.bench, contract).ask()
        else:
            text = Message("Choose a series in the option chain, or build a strategy, first.")
            self.bench.tell(text, Severity.WARNING)

    async def _halt(self) -> None:
        if rfq := self.table.current():
            halt = HaltQuoteRequest(reference=rfq.asked.reference)
            self.bench.refused(await self.desk.request(halt))
