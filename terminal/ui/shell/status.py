"""The status bar: the link, the prices, the exchange's clock, and whether this is real."""

from datetime import timedelta

from PySide6.QtWidgets import QStatusBar

from terminal.core.labels import label
from terminal.core.market import Phase
from terminal.core.text import Message, tr
from terminal.desk.link import LinkState
from terminal.ui.kit import Label, Token, Workbench, short_symbol, tooltip

_LINKS = {
    LinkState.CONNECTING: (Message("○ Connecting…"), Token.WARNING),
    LinkState.UP: (Message("● Connected"), Token.OK),
    LinkState.DOWN: (Message("✕ Link down, trying again"), Token.ERROR),
    LinkState.REFUSED: (Message("✕ Sign-in refused"), Token.ERROR),
}

_COMING = {
    Phase.CLOSED: Message("closes"),
    Phase.PRE_OPEN: Message("pre-open"),
    Phase.OPEN: Message("opens"),
}


class Mark(Label):
    """PRACTICE or LIVE. Until the exchange has spoken, it shows what the profile expects."""

    def show_kind(self, practice: bool) -> None:
        if practice:
            self.say(tr("PRACTICE"), Token.WARNING, solid=True)
        else:
            self.say(tr("● LIVE"), Token.OK, solid=True)


class StatusBar(QStatusBar):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._shown: object = None
        self.mark = Mark()
        self.link, self.prices, self.held, self.user, self.phase = (Label() for _ in range(5))
        self.clock = Label(bold=True)
        self.setSizeGripEnabled(False)
        self.setContentsMargins(3, 0, 0, 1)
        for widget in (self.mark, self.link, self.prices, self.held):
            self.addWidget(widget)
        for widget in (self.user, self.phase, self.clock):
            self.addPermanentWidget(widget)
        for widget in (self.link, self.prices, self.held, self.user, self.phase, self.clock):
            widget.setMinimumWidth(1)
        self.clock.setToolTip(tooltip(tr("The exchange's clock")))
        self.held.setToolTip(
            tooltip(tr("Kawase holds or renews these orders, so they stop when it is closed."))
        )
        bench.frame.connect(self._refresh)

    def _refresh(self) -> None:
        bench, desk = self._bench, self._bench.desk
        now = desk.clock.now().replace(microsecond=0)
        stamp = (now, desk.state.version, desk.link.state, desk.prices.flowing, bench.symbol)
        if (stamp, bench.zone) == self._shown:
            return
        self._shown = stamp, bench.zone
        self.link.say(*_LINKS[desk.link.state])
        self.link.setToolTip(tooltip(desk.link.cause))
        held = len(desk.state.held)
        self.held.say(tr("Orders that need Kawase running: {count}", count=held), Token.WARNING)
        self.held.setVisible(held > 0)
        stale = desk.link.state is not LinkState.CONNECTING and desk.prices.is_stale(bench.symbol)
        self.prices.say(tr("⚠ Prices are stale"), Token.WARNING)
        self.prices.setVisible(stale)
        if desk.link.welcome:
            self.user.say(f"{desk.user.name} · {label(desk.user.role)}", Token.MUTED)
            self.clock.say(f"{now.astimezone(bench.zone):%Y-%m-%d  %H:%M:%S %Z}")
            self._show_phase()

    def _show_phase(self) -> None:
        desk, contract = self._bench.desk, self._bench.contract
        now, product = desk.clock.now(), short_symbol(contract.symbol)
        session, halted = desk.venues.session(contract, now), desk.books.is_halted(contract)
        if session.until is None:
            text = tr("{product}: expired", product=product)
        elif halted:
            text = tr("{product}: halted", product=product)
        else:
            text = tr(
                "{product}: {phase} · {next} in {time}",
                product=product,
                phase=label(session.phase),
                next=_COMING[desk.venues.session(contract, session.until).phase],
                time=countdown(session.until - now),
            )
        trading = session.phase is Phase.OPEN and not halted
        self.phase.say(text, None if trading else Token.WARNING)
        day = session.trading_day
        self.phase.setToolTip(tooltip(day and tr("Trading day {day}", day=day)))


def countdown(left: timedelta) -> str:
    minutes, seconds = divmod(-(-left // timedelta(seconds=1)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
