"""Reads the limits that an administrator has fixed for this computer."""

import unicodedata
from collections.abc import Collection
from datetime import datetime
from decimal import Decimal
from typing import NoReturn

from terminal.core.money import MAX_AMOUNT, ZERO, is_sane
from terminal.core.text import InputError, tr
from terminal.desk.limits import Limit, Measure
from terminal.files.amendments import read_toml
from terminal.files.presets import LIMITS, preset
from terminal.venues.registry import Venues, spelling

FORMAT = 1
_KEYS = ("measure", "value", "blocks", "dealer", "account", "product")


def preset_limits(venues: Venues, at: datetime) -> tuple[Limit, ...]:
    """Raises InputError at any doubt: a limit that is misread would bind nobody."""
    path = preset(LIMITS)
    if path is None:
        return ()
    table = read_toml(path)
    # An empty file is what a failed copy leaves. One that says only `format = 1` means no limits.
    rows = table.pop("limit", [] if "format" in table else None)
    version = table.pop("format", FORMAT)
    if version != FORMAT:
        _refuse(str(path), "format", tr("Write format = {format}, with no quotes.", format=FORMAT))
    if table or not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
        _refuse(str(path), next(iter(table), "limit"), tr("Start each limit with [[limit]]."))
    products = {f"{c.venue}:{c.product}" for c in venues.contracts(at)}
    return tuple(_limit(f"{path}: [[limit]] {n}", row, products) for n, row in enumerate(rows, 1))


def _limit(place: str, row: dict[str, object], products: Collection[str]) -> Limit:
    for key in row:
        if key not in _KEYS:
            _refuse(
                place, key, tr("There is no such key. The keys: {keys}.", keys=", ".join(_KEYS))
            )
    measures = {spelling(measure): measure for measure in Measure}
    measure = measures.get(spelling(_text(place, row, "measure") or ""))
    if measure is None:
        _refuse(place, "measure", tr("This must be one of {choices}.", choices=", ".join(Measure)))
    value = row.get("value", ZERO if measure is Measure.SELF_MATCH else None)
    value = Decimal(value) if type(value) is int else value
    if not (isinstance(value, Decimal) and is_sane(value, MAX_AMOUNT) and value >= 0):
        text = tr("This must be a number from 0 to {most}, with no quotes.", most=f"{MAX_AMOUNT:,}")
        _refuse(place, "value", text)
    if not isinstance(blocks := row.get("blocks", True), bool):
        _refuse(place, "blocks", tr("This must be true or false, with no quotes."))
    dealer, account = _text(place, row, "dealer"), _text(place, row, "account")
    if product := _text(place, row, "product"):
        product = {spelling(name): name for name in products}.get(spelling(product))
        if product is None:
            choices = ", ".join(sorted(products))
            _refuse(place, "product", tr("This must be one of {choices}.", choices=choices))
    return Limit(measure, value, blocks, dealer, account, product)


def _text(place: str, row: dict[str, object], key: str) -> str | None:
    value = row.get(key)
    if value is None:
        return None
    if not (isinstance(value, str) and value.strip() and value.isprintable()):
        _refuse(place, key, tr("This must be one line of text, in quotes."))
    return unicodedata.normalize("NFKC", value).strip()


def _refuse(place: str, key: str, cause: str) -> NoReturn:
    raise InputError(tr("{file}: {key}: {cause}", file=place, key=key, cause=cause))
