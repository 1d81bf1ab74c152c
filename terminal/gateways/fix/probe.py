"""What `kawase connect` says of a FIX profile's second sessions and symbols."""

import asyncio
from contextlib import suppress

from terminal.core.text import tr
from terminal.gateways.fix.gateway import FixGateway

_PATIENCE_SECONDS = 3
_LOOK_SECONDS = 0.02
_MOST_NAMED = 10


async def findings(gateway: FixGateway) -> list[str]:
    """For one that has just signed in."""
    lines, prices = list(gateway.lines.values()), gateway.prices

    def silent() -> set[str]:
        return set(prices.requests.values()) - prices.quoted

    def is_settled() -> bool:
        dialled = all(line.is_up or line.has_failed for line in lines)
        return dialled and silent() <= prices.refused

    with suppress(TimeoutError):
        async with asyncio.timeout(_PATIENCE_SECONDS):
            while not (is_settled() and gateway.has_asked_for_prices):  # noqa: ASYNC110
                await asyncio.sleep(_LOOK_SECONDS)
    found = [
        tr("The FIX session {name} is up.", name=line.session.name)
        if line.is_up
        else tr(
            "The FIX session {name} is down: {cause}.", name=line.session.name, cause=line.failure
        )
        for line in lines
    ]
    if asked := len(prices.requests):
        text = tr("Contracts with prices: {n} of {asked}.", n=len(prices.quoted), asked=asked)
        found.append(text)
    if missing := sorted(silent())[:_MOST_NAMED]:
        found.append(tr("No prices came for {symbols}.", symbols=", ".join(missing)))
    return found
