"""Builds the venues from their rulebook data. A new exchange is one more line here."""

import tomllib
from typing import Any

from terminal.core.resources import resource
from terminal.venues.hkex.venue import Hkex
from terminal.venues.ice.venue import Ice
from terminal.venues.registry import Venues
from terminal.venues.tfx.venue import Tfx


def rulebook(name: str) -> dict[str, Any]:
    return tomllib.loads(resource("rulebooks", f"{name}.toml").read_text(encoding="utf-8"))


def load_venues() -> Venues:
    return Venues([Tfx(rulebook("tfx")), Hkex(rulebook("hkex")), Ice(rulebook("ice"))])
