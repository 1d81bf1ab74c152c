"""Positions, margin, accounts, the firm's limits and breaks."""

from terminal.core.accounts import Right
from terminal.core.text import Message
from terminal.desk.shortfalls import Shortfalls
from terminal.ui.kit import Action, Group, PanelSpec, Workbench, lazy
from terminal.ui.risk import actions
from terminal.ui.risk.closing import Target, close


def _spec(name: str, title: Message, commands: tuple[Action, ...]) -> PanelSpec:
    factory = lazy(f"{__name__}.{name}:{name.title()}Panel")
    return PanelSpec(name, title, factory, Group.RISK, actions=commands)


PANELS = (
    _spec("positions", Message("Positions"), actions.POSITIONS),
    _spec("margin", Message("Margin"), actions.MARGIN),
    _spec("accounts", Message("Accounts"), actions.ACCOUNTS),
    _spec("limits", Message("Limits"), actions.LIMITS),
    _spec("breaks", Message("Breaks"), actions.BREAKS),
)


def install(bench: Workbench) -> None:
    desk = bench.desk
    desk.feature(Shortfalls)

    def can_close() -> bool:
        ledger = desk.books.ledgers.get(bench.account)
        return bool(ledger and ledger.positions) and desk.user.may(Right.TRADE)

    bench.commands.add(
        actions.CLOSE_ACCOUNT, lambda: close(bench, [Target(bench.account)]), enabled=can_close
    )
    bench.commands.add(actions.SHORTFALLS, lambda: bench.open_panel("accounts", short=True))
