"""Turns the ready-made workspaces, which are data, into layouts for the docks."""

import tomllib
from collections.abc import Callable
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from terminal.core.resources import resource
from terminal.core.text import Message
from terminal.ui.shell.docks import Layout

TITLES = {
    "fx": Message("FX dealing"),
    "futures": Message("Futures"),
    "options": Message("Options"),
    "back-office": Message("Back office"),
    "blocks": Message("Block trades"),
    "charts": Message("Charts"),
    "baskets": Message("Baskets"),
}

_WIDE = 1700  # pixels
_PIXELS_A_SHARE = 100  # large, so that the splitter scales shares down and keeps their ratios


def ready_made(
    name: str, width: int, knows: Callable[[str], bool], nearest: Callable[[str], str | None]
) -> tuple[Layout, str | None]:
    """The layout and the contract to show in it. `nearest` finds a product's front month."""
    plans = tomllib.loads(resource("workspaces.toml").read_text("utf-8"))[name]
    plan = plans.get("wide", plans["layout"]) if width >= _WIDE else plans["layout"]
    root = Element("QtAdvancedDockingSystem", Version="1", UserVersion="0", Containers="1")
    container = SubElement(root, "Container", Floating="0")
    container.append(_splitter(plan, knows, across=True))
    ids, states = [each.attrib["Name"] for each in root.iter("Widget")], plans.get("panels", {})
    panels: dict[str, Any] = {id: states.get(id, {}) for id in ids}
    for state in panels.values():
        if symbol := nearest(state.pop("product", "")):
            state["symbol"] = symbol
    layout = {"docks": f'<?xml version="1.0"?>{tostring(root, "unicode")}', "panels": panels}
    return layout, nearest(plans.get("product", ""))


def _splitter(parts: list[Any], knows: Callable[[str], bool], *, across: bool) -> Element:
    splitter, sizes = Element("Splitter", Orientation="|" if across else "-"), []
    for part in parts:
        share, *contents = part.split() if isinstance(part, str) else part
        if isinstance(part, str):
            child = _area(list(filter(knows, contents)))
        else:
            child = _splitter(contents, knows, across=not across)
        if child.find(".//Widget") is not None:
            splitter.append(child)
            sizes.append(str(int(share) * _PIXELS_A_SHARE))
    splitter.set("Count", str(len(sizes)))
    SubElement(splitter, "Sizes").text = " ".join(sizes)
    return splitter


def _area(ids: list[str]) -> Element:
    area = Element("Area", Tabs=str(len(ids)), Current=ids[0] if ids else "")
    area.extend([Element("Widget", Name=id, Closed="0") for id in ids])
    return area
