"""A futures product's own rows on its contract sheet."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

from terminal.core.text import Message
from terminal.venues.futures.products import Product
from terminal.venues.traits import Row


def rows(product: Product, expiry: Message, zone: ZoneInfo) -> Iterator[Row]:
    yield Message("Months listed"), _months(product)
    yield Message("Expiry rule"), expiry
    yield (
        Message("Close on the last day"),
        Message("{time} ({zone})", time=f"{product.last_close:%H:%M}", zone=zone.key),
    )


def _months(product: Product) -> Message:
    calendar, quarter = product.row["calendar_months"], product.row["quarter_months"]
    if not calendar:
        return Message("The next {quarter} of March, June, September and December", quarter=quarter)
    return Message(
        "{calendar} calendar months from the spot month, then {quarter} quarter months",
        calendar=calendar,
        quarter=quarter,
    )
