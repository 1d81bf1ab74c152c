"""Builds the venues from their rulebook data. A new exchange is one more line here."""

import tomllib
from collections.abc import Callable, Sequence
from typing import Any

from terminal.core.notices import DayChange
from terminal.core.resources import resource
from terminal.core.text import Message
from terminal.venues.amendments import Amendment, Data, amend
from terminal.venues.hkex.venue import Hkex
from terminal.venues.ice.venue import Ice
from terminal.venues.jpx.venue import Jpx
from terminal.venues.registry import Venues
from terminal.venues.tfx.venue import Tfx
from terminal.venues.venue import Venue

_EXCHANGES: dict[str, Callable[[Data], Venue]] = {
    "TFX": Tfx,
    "HKEX": Hkex,
    "ICE": Ice,
    "JPX": Jpx,
}


def rulebook(name: str) -> dict[str, Any]:
    return tomllib.loads(resource("rulebooks", f"{name}.toml").read_text(encoding="utf-8"))


def load_venues(amendments: Sequence[Amendment] = ()) -> Venues:
    """Raises InputError for an amendment that is wrong."""
    for amendment in amendments:
        if amendment.venue not in _EXCHANGES:
            text = Message("Choose from {codes}.", codes=", ".join(_EXCHANGES))
            amendment.refuse(("venue",), text)
    data = {code: rulebook(code.lower()) for code in _EXCHANGES}

    def build(code: str, noticed: Sequence[DayChange] = ()) -> Venue:
        own = [amendment for amendment in amendments if amendment.venue == code]
        return amend(
            lambda edition: _EXCHANGES[code]({**edition, "noticed": noticed}), data[code], own
        )

    return Venues(map(build, _EXCHANGES), build)
