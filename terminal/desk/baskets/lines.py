"""A basket's rows."""

import base64
import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from datetime import datetime
from decimal import Decimal
from itertools import count

from terminal.core.orders import OrderRequest
from terminal.desk.gate import Verdict
from terminal.files.orders import OrderRow, OrderSheet
from terminal.venues.registry import Venues


@dataclass(eq=False, slots=True)
class Line:
    sheet: OrderSheet
    row: OrderRow  # as it was last read
    number: int = 0  # its place in the basket, from 1
    edits: dict[str, str] = field(default_factory=dict)  # not yet read
    again: bool = False  # the dealer knows that the same order has gone before
    order: str | None = None  # the id that it was sent under

    # Worked out by a review.
    request: OrderRequest | None = None
    parent: "Line | None" = None  # If-Done: the row whose fills release it
    verdict: Verdict | None = None

    def cell(self, column: str) -> str:
        """As written."""
        return self.edits.get(column, self.row.source.cells.get(column, ""))

    def read(self) -> OrderRow:
        if self.edits:
            self.row, self.edits = self.sheet.mend(self.row.number, self.edits), {}
        return self.row


def fingerprint(request: OrderRequest, venues: Venues, at: datetime) -> str:
    """The same for the same terms on the same trading day, at any terminal."""
    session = venues.session(venues.contract(request.symbol), at)
    day = session.trading_day or at.astimezone(venues[request.symbol].zone).date()
    terms = (getattr(request, term.name) for term in fields(request))
    text = "|".join(str(t.normalize() if isinstance(t, Decimal) else t) for t in (day, *terms))
    return base64.b32encode(hashlib.sha256(text.encode()).digest())[:10].decode()


def order_ids(fingerprint: str) -> Iterator[str]:
    """Ids that come from the terms show what has gone, even after a crash."""
    return (f"B-{fingerprint}-{n}" for n in count(1))
