"""The strategy builder: legs, the price that they imply, the payoff, and the way to the ticket."""

from decimal import Decimal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QButtonGroup,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from terminal.api.rfqs import RequestQuote
from terminal.core.contracts import Contract, Leg, OptionKind
from terminal.core.labels import label
from terminal.core.market import Level
from terminal.core.money import MAX_LOTS, is_sane
from terminal.core.orders import Side
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.desk.greeks import Analyst
from terminal.desk.strategies import (
    Draft,
    best_level,
    chains,
    drafts_of,
    hedged,
    implied_quote,
    nearest,
    strikes_of,
    usual_legs,
    with_leg,
)
from terminal.ui.kit import (
    Label,
    LotsField,
    Panel,
    PriceField,
    Token,
    ViolationsView,
    Workbench,
    button,
    row,
    set_tone,
    side_token,
)
from terminal.ui.options import actions
from terminal.ui.options.common import chain_near, figure, fill_ticket, money, venue_for
from terminal.ui.options.legs import MOST_LEGS, LegsEditor
from terminal.ui.options.payoff_chart import PayoffChart
from terminal.ui.options.rfqs import RfqForm
from terminal.ui.trading.condition import Conditions
from terminal.ui.trading.inputs import Choice, unreadable
from terminal.venues.options.payoff import Payoff
from terminal.venues.options.strategies import Shape, in_order, shape_of, strategy_price

_SHAPES: list[tuple[Shape | None, Message]] = [
    (Shape.VERTICAL, Message("Vertical")),
    (Shape.CALENDAR, Message("Calendar")),
    (Shape.STRADDLE, Message("Straddle")),
    (Shape.STRANGLE, Message("Strangle")),
    (Shape.BUTTERFLY, Message("Butterfly")),
    (Shape.SINGLE, Message("Option and future")),
    (None, Message("Your own legs")),
]


class StrategyPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.strategy: Contract | None = None  # what the legs make
        self._conditions = Conditions(self.desk)
        self._is_suggested = True  # the legs are not the dealer's own yet
        self.shape, self.editor = Choice[Shape | None](Message("Strategy")), LegsEditor(self.desk)
        self.sides = {side: QPushButton() for side in Side}
        self.lots, self.price = LotsField(Message("Lots"), 1), PriceField(Message("Price"))
        self.violations, self.chart = ViolationsView(), PayoffChart(bench)
        self.figures = Label(tone=Token.MUTED, wrap=True)
        self._lay_out()
        self.shape.offer(_SHAPES, Shape.VERTICAL)
        self.shape.activated.connect(self._suggest)
        self.editor.edited.connect(self._legs_changed)
        self.sides[Side.BUY].toggled.connect(self.invalidate)
        for field in (self.lots, self.price):
            field.changed.connect(self.invalidate)
        self.price.start = self._market_price
        self.product_changed.connect(self._follow_product)
        self._follow_product()

    @property
    def side(self) -> Side:
        return Side.BUY if self.sides[Side.BUY].isChecked() else Side.SELL

    def add_leg(self, series: Contract, side: Side) -> None:
        """The first one takes the place of legs that were only suggested."""
        chain = venue_for(self.desk, series).chain(series)
        new = Draft(side.sign, chain, series.option, series.strike)
        legs = [] if self._is_suggested else self.editor.legs
        legs = with_leg(legs, new)
        if len(legs) > MOST_LEGS:
            self.bench.tell(Message("A strategy has at most {most} legs.", most=MOST_LEGS))
        else:
            self._set_legs(legs)

    def stamp(self) -> object:
        desk, legs = self.desk, self.editor.contracts()
        symbols = {s for c in (*legs, self.strategy) if c for s in (c.symbol, c.underlying) if s}
        depths = {symbol: desk.prices.depths.get(symbol) for symbol in symbols}
        return super().stamp(), desk.clock.now().replace(microsecond=0), depths

    def refresh(self) -> None:
        if not {leg.chain for leg in self.editor.legs} <= set(chains(self.desk)):  # one expired
            self.editor.set_legs([])
            self._is_suggested = True
        if self._is_suggested and not self.editor.legs:
            self._suggest()
        self.editor.show_markets()
        built = self._build()
        strategy = self.strategy = built if isinstance(built, Contract) else None
        faults = unreadable({"quantity": self.lots, "price": self.price})
        self.violations.set_violations([built] if isinstance(built, Violation) else faults)
        self.price.contract = strategy
        for side, toggle in self.sides.items():
            best = self._best(side)
            quote = f"  {strategy.format(best[0])} × {best[1]:,}" if strategy and best else ""
            if strategy and not (condition := self._conditions.of(strategy)).is_live:
                quote = f"  {condition.text}"
            toggle.setText(f"{label(side)}{quote}")
        market = self._market_price()
        self.price.setPlaceholderText(
            strategy.format(market) if strategy and market is not None else ""
        )
        self._analyse(None if faults else strategy)

    def _lay_out(self) -> None:
        bind, editor = self.bind, self.editor
        add = bind(actions.ADD_LEG, self._add_any, enabled=lambda: len(editor.legs) < MOST_LEGS)
        hedge = bind(
            actions.HEDGE, self._hedge, enabled=lambda: 0 < len(self._options()) < MOST_LEGS
        )
        ticket = bind(actions.TO_TICKET, self._to_ticket, enabled=self._is_ready)
        ladder = bind(actions.TO_LADDER, self._to_ladder, enabled=lambda: self.strategy)
        ask = bind(
            actions.ASK_STRATEGY,
            self._request_quote,
            enabled=lambda: self._is_ready() and self.desk.link.offers(RequestQuote),
        )
        self.shape.setSizeAdjustPolicy(self.shape.SizeAdjustPolicy.AdjustToContents)
        group = QButtonGroup(self)
        for side, toggle in self.sides.items():
            toggle.setCheckable(True)
            toggle.setAccessibleName(str(label(side)))
            toggle.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            set_tone(toggle, side_token(side))
            toggle.setMinimumWidth(self.bench.theme.width(18))
            group.addButton(toggle)
        self.sides[Side.BUY].setChecked(True)
        self.lots.setFixedWidth(self.bench.theme.width(7))
        self.price.setFixedWidth(self.bench.theme.width(9))
        self.ticket_button = button(ticket, tr("To the ticket"))
        set_tone(self.ticket_button, Token.ACCENT, solid=True)
        page = QWidget()
        left = QVBoxLayout(page)
        left.setContentsMargins(6, 0, 2, 2)
        left.setSpacing(4)
        left.addLayout(
            row(self.shape, button(add, tr("Add a leg")), button(hedge, tr("Hedge")), None)
        )
        for widget in (editor, self.violations, self.figures):
            left.addWidget(widget)
        left.addStretch()
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidget(page)
        scroll.setFixedWidth(self.bench.theme.width(60))
        both = QHBoxLayout()
        both.addWidget(scroll)
        both.addWidget(self.chart, 1)
        self.body.addLayout(
            row(
                *self.sides.values(),
                Label(tr("Lots"), Token.MUTED),
                self.lots,
                Label(tr("Price"), Token.MUTED),
                self.price,
                self.ticket_button,
                None,
                button(ladder, tr("Ladder")),
                button(ask, tr("Request…")),
                margin=6,
            )
        )
        self.body.addLayout(both, 1)
        self.setFocusProxy(self.shape)

    def _build(self) -> Contract | Violation | None:
        legs, contracts = self.editor.legs, self.editor.contracts()
        if not legs:
            return None
        named = (Leg(c.symbol, leg.ratio) for c, leg in zip(contracts, legs, strict=True))
        return venue_for(self.desk, legs[0].chain).strategy(named)

    def _best(self, side: Side) -> Level | None:
        """The strategy's own book has what its legs imply too, once the exchange has opened it."""
        if self.strategy is None:
            return None
        depths = self.desk.prices.depths
        own = best_level(depths, self.strategy.symbol, side)
        found = filter(None, (own, implied_quote(depths, self.strategy.legs, side)))
        return min(found, key=lambda level: side.sign * level[0], default=None)

    def _market_price(self) -> Decimal | None:
        if best := self._best(self.side):
            return best[0]
        if self.strategy is None:
            return None
        price = strategy_price(self.strategy, self.desk.prices.marks().mid)
        return None if price is None else self.strategy.round_down(price)

    def _limit(self) -> Decimal | None:
        typed = self.price.value()
        return self._market_price() if typed is None else typed

    def _is_ready(self) -> bool:
        return self.strategy is not None and not self.violations.violations

    def _analyse(self, strategy: Contract | None) -> None:
        price, lots, sign = self._limit(), self.lots.value() or 1, self.side.sign
        if strategy is None or price is None or not is_sane(price) or not 0 < lots <= MAX_LOTS:
            self.chart.show_payoff(None)
            self.figures.setText("")
            return
        analyst, currency = Analyst(self.desk), strategy.currency
        legs = [Leg(symbol, sign * ratio) for symbol, ratio in strategy.legs]
        payoff, size = analyst.payoff(legs, sign * price), lots * float(strategy.multiplier)
        self.chart.show_payoff(payoff, size, currency)
        lines = _limits(payoff, size, currency) if payoff else []
        risk = analyst.exposure(Leg(symbol, lots * ratio) for symbol, ratio in legs)
        if not risk.left_out:
            greeks = tr(
                "Delta {delta} · Gamma {gamma} · Vega {vega} · Theta {theta}",
                delta=figure(risk.delta, 2, signed=True),
                gamma=figure(risk.gamma, 2, signed=True),
                vega=money(risk.vega, currency),
                theta=money(risk.theta, currency),
            )
            lines.append(greeks)
        self.figures.setText("\n".join(lines))

    def _options(self) -> list[Draft]:
        return [leg for leg in self.editor.legs if leg.kind]

    def _follow_product(self) -> None:
        """A strategy that becomes current is shown. Suggested legs follow the current series."""
        desk, contract = self.desk, self.contract
        if contract.legs and contract != self.strategy:
            self._set_legs(drafts_of(desk, contract))
        elif self._is_suggested and not contract.legs:
            self._suggest()

    def _suggest(self) -> None:
        """Around the current series, or else the dealer's first leg, or else the money."""
        desk, current, shape = self.desk, self.contract, self.shape.value
        first = next(iter(self._options()), None)
        chain = chain_near(desk, current, first.chain if first else None)
        if chain is None or shape is None:
            self._set_legs([])
            return
        kind, strike = current.option, current.strike
        if first and not self._is_suggested and first.chain.product == chain.product:
            chain, kind, strike = first.chain, first.kind, first.strike
        near = strike or Analyst(desk).future(chain)
        legs = usual_legs(desk, shape, chain, kind or OptionKind.CALL, near)
        if legs != self.editor.legs:
            self.editor.set_legs(legs)
            if shape is Shape.SINGLE:
                self._hedge()
            self.price.clear()
        self._is_suggested = True
        self.invalidate()

    def _set_legs(self, legs: list[Draft]) -> None:
        self.editor.set_legs(legs)
        self._legs_changed()

    def _legs_changed(self) -> None:
        """A price typed for other legs means nothing for these."""
        self._is_suggested, self.strategy = False, None
        pairs = zip(self.editor.contracts(), self.editor.legs, strict=True)
        options = in_order([(contract, leg.ratio) for contract, leg in pairs if leg.kind])
        is_listed = isinstance(self._build(), Contract)
        self.shape.offer(_SHAPES, shape_of(options) if is_listed else None)
        self.price.clear()
        self.invalidate()

    def _add_any(self) -> None:
        legs = self.editor.legs
        if chain := legs[-1].chain if legs else chain_near(self.desk, self.contract, None):
            taken = {leg.strike for leg in legs}
            free = [strike for strike in strikes_of(self.desk, chain) if strike not in taken]
            strike = nearest(free, Analyst(self.desk).future(chain))
            self._set_legs([*legs, Draft(1, chain, OptionKind.CALL if strike else None, strike)])

    def _hedge(self) -> None:
        pairs = zip(self.editor.contracts(), self.editor.legs, strict=True)
        risk = Analyst(self.desk).exposure(Leg(c.symbol, leg.ratio) for c, leg in pairs if leg.kind)
        if risk.left_out:
            self.bench.tell(Message("There is no delta to hedge until the options have prices."))
        elif options := self._options():
            self._set_legs(hedged(options, risk.delta))

    def _to_ticket(self) -> None:
        self.refresh()
        if self.strategy and self._is_ready():
            fill_ticket(
                self.bench, self.strategy.symbol, self.side, self._limit(), self.lots.value() or 1
            )

    def _to_ladder(self) -> None:
        if self.strategy:
            self.bench.set_symbol(self.strategy.symbol)
            self.bench.open_panel("ladder")

    async def _request_quote(self) -> None:
        if self.strategy:
            await RfqForm(self.bench, self.strategy, self.lots.value() or 1).ask()


def _limits(payoff: Payoff, size: float, currency: str) -> list[str]:
    best, worst = (
        tr("open-ended") if gain is None else money(gain * size, currency)
        for gain in (payoff.best(), payoff.worst())
    )
    lines = [tr("At expiry: best {best} · worst {worst}", best=best, worst=worst)]
    if prices := payoff.break_evens():
        lines.append(tr("Breaks even at {prices}", prices=" / ".join(f"{p:.2f}" for p in prices)))
    return lines
