"""What follows an option trade: confirmation, give-ups, premium and reports."""

from terminal.api.giveups import GiveUpTrade, InviteGiveUp
from terminal.api.trades import ConfirmTrades
from terminal.core.text import Message
from terminal.desk.aftertrade.giveups import GiveUps
from terminal.desk.aftertrade.reports import PositionReports
from terminal.desk.aftertrade.trades import OptionTrades
from terminal.desk.desk import Desk
from terminal.ui.aftertrade import actions
from terminal.ui.kit import Group, PanelSpec, Workbench, lazy


def _reaches_options(desk: Desk) -> bool:
    return any(desk.link.to(venue.code) for venue in desk.venues.with_options)


PANELS = (
    PanelSpec(
        "option-trades",
        Message("Option trades"),
        lazy(f"{__name__}.trades:OptionTradesPanel"),
        Group.CLEARING,
        available=lambda desk: desk.link.offers(ConfirmTrades),
        actions=actions.TRADES,
    ),
    PanelSpec(
        "give-ups",
        Message("Give-ups"),
        lazy(f"{__name__}.giveups:GiveUpsPanel"),
        Group.CLEARING,
        available=lambda desk: desk.link.offers(GiveUpTrade),
        actions=actions.GIVE_UPS,
    ),
    PanelSpec(
        "premiums",
        Message("Premium due"),
        lazy(f"{__name__}.premiums:PremiumsPanel"),
        Group.CLEARING,
        available=_reaches_options,
        actions=actions.PREMIUMS,
    ),
    PanelSpec(
        "option-reports",
        Message("Option reports"),
        lazy(f"{__name__}.reports:ReportsPanel"),
        Group.CLEARING,
        available=_reaches_options,
        actions=actions.REPORTS,
    ),
)


def install(bench: Workbench) -> None:
    desk = bench.desk
    for feature in (OptionTrades, GiveUps, PositionReports):
        desk.feature(feature)

    async def invite() -> None:
        command = InviteGiveUp(id=desk.new_id(), account=_taker(bench), symbol=_series(bench))
        if not await desk.request(command):
            bench.open_panel("give-ups", tab="inbox")

    bench.commands.add(
        actions.INVITE,
        invite,
        enabled=lambda: (
            bench.account and desk.link.offers(InviteGiveUp) and desk.user.may(InviteGiveUp.right)
        ),
    )


def _taker(bench: Workbench) -> str:
    """The current account, unless only another has an agreement to take trades up."""
    in_force = bench.desk.feature(GiveUps).register.in_force
    ids = [bench.account, *(account.id for account in bench.accounts)]
    return next((id for id in ids if any(t.clearing_account == id for t in in_force(id))), ids[0])


def _series(bench: Workbench) -> str:
    """The current product if it is an option, or else the priced one nearest the money."""
    desk, marks = bench.desk, bench.desk.prices.marks()
    priced = (desk.venues.find(symbol) for symbol in marks.depths if marks.mid(symbol))
    near = [
        (abs(series.strike - future), series.symbol)
        for series in priced
        if series and series.strike and (future := marks.mid(series.underlying or ""))
    ]
    return min(near)[1] if near and not bench.contract.option else bench.symbol
