"""Reportable positions, and a word of them at each close."""

from terminal.core.events import Event, Settled
from terminal.core.text import Message
from terminal.desk.blocks.feature import STALE_NEWS
from terminal.desk.desk import Desk
from terminal.desk.notes import Severity, Topic
from terminal.venues.aftertrade import AfterTradeVenue, NetOptions, after_trade

_MOST_NAMED = 10


def reporting_venues(desk: Desk) -> list[AfterTradeVenue]:
    return [venue for each in desk.venues if (venue := after_trade(each))]


def net_options(desk: Desk, *, at_close: bool = False) -> list[NetOptions]:
    """Of the accounts that the user sees, the nearest to being reportable first."""
    ledgers, now = desk.books.ledgers.values(), desk.clock.now()
    found = [row for v in reporting_venues(desk) for row in v.net_options(ledgers, now, at_close)]
    return sorted(found, key=lambda row: row.threshold - row.largest)


class PositionReports:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def apply(self, event: Event) -> None:
        desk = self._desk
        if not isinstance(event, Settled) or desk.clock.now() - event.at >= STALE_NEWS:
            return
        venue = after_trade(desk.venues[event.venue])
        rows = venue.net_options(desk.books.ledgers.values(), event.at, True) if venue else []
        if accounts := sorted({id for row in rows if row.is_reportable for id in row.accounts}):
            text = Message(
                "Option positions at the close of {day} must be reported to {venue}: {accounts}. "
                "See the Option reports panel.",
                day=event.day,
                venue=event.venue,
                accounts=", ".join(accounts[:_MOST_NAMED]) + "…" * (len(accounts) > _MOST_NAMED),
            )
            desk.notes.add(Topic.DEADLINE, text, Severity.WARNING, event.at)

    def tend(self) -> None:
        """The rulebook gives the report no deadline."""
