"""One user's share of the exchange's events and books."""

from collections.abc import Sequence
from datetime import datetime
from typing import cast

from terminal.api.catalog import AnyEvent
from terminal.api.messages import EventBatch, Numbered
from terminal.core.accounts import User
from terminal.core.events import Event
from terminal.venues.books import Books, BooksImage

MOST_EVENTS = 500  # in one batch
_MOST_SCANNED = 20_000  # for one batch, so that no user's catching up holds the others back


def event_batch(
    events: Sequence[Event], books: Books, user: User, after: int, now: datetime
) -> EventBatch:
    """Asked for more than there is, it answers from the head, which shows the asker as much."""
    after = through = max(0, min(after, len(events)))
    seen: list[Numbered] = []
    for event in events[after : after + _MOST_SCANNED]:
        if len(seen) == MOST_EVENTS:
            break
        through += 1
        account = event.audience()
        ledger = None if account is None else books.ledgers.get(account)
        if account is None or (ledger and user.sees(ledger.account)):
            seen.append(Numbered(number=through, event=cast(AnyEvent, event)))
    return EventBatch(after=after, through=through, now=now, events=tuple(seen))


def books_image(books: Books, user: User, now: datetime) -> BooksImage:
    seen = {name for name, ledger in books.ledgers.items() if user.sees(ledger.account)}
    return books.image.of_accounts(seen.__contains__).for_snapshot(now)
