"""The last look at a basket before it goes."""

from collections import Counter

from terminal.core.text import tr
from terminal.desk.baskets.basket import Plan
from terminal.desk.desk import Desk
from terminal.ui.kit import Workbench
from terminal.ui.trading.preview import needs_desk

_MOST_LISTED = 6


async def confirm(bench: Workbench, plan: Plan) -> bool:
    """The default is not to send, so that an Enter too many does no harm."""
    send = tr("Send anyway") if plan.tally.warned else tr("Send")
    text = "\n\n".join(_summary(bench.desk, plan))
    return await bench.ask(tr("Send this basket?"), text, [send, tr("Do not send")], 1) == 0


def _summary(desk: Desk, plan: Plan) -> list[str]:
    accounts = list(dict.fromkeys(parcel.request.account for parcel in plan.parcels))
    listed = ", ".join(accounts[:_MOST_LISTED] + ["…"] * (len(accounts) > _MOST_LISTED))
    lines = [
        tr(
            "Orders: {count}. Lots to buy: {bought}. Lots to sell: {sold}. Accounts: {accounts}.",
            count=f"{len(plan.parcels):,}",
            bought=f"{plan.tally.bought:,}",
            sold=f"{plan.tally.sold:,}",
            accounts=listed,
        )
    ]
    warned = [(parcel.line, warning) for parcel in plan.parcels for warning in parcel.warnings]
    kinds = Counter(warning.message.template for _, warning in warned)
    for line, warning in warned:
        if count := kinds.pop(warning.message.template, 0):
            first = tr("Row {row}: {why}", row=line.number, why=warning.message)
            rest = tr("Other rows with this warning: {count}.", count=f"{count - 1:,}")
            lines.append(f"⚠ {first} {rest}" if count > 1 else f"⚠ {first}")
    samples = {(p.request.symbol, p.request.duration, bool(p.line.parent)): p for p in plan.parcels}
    held = (
        needs_desk(desk, parcel.request, hold=False, follows=follows)
        for (_, _, follows), parcel in samples.items()
    )
    return lines + list(filter(None, dict.fromkeys(held)))
