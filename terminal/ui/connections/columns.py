"""How a figure is named and written, in the panel and before an import."""

from collections.abc import Callable
from typing import TypeVar

from terminal.api.entered import Figure
from terminal.api.entered import Kind as FigureKind
from terminal.core.text import Message
from terminal.ui.kit import Column, Kind

R = TypeVar("R")

NAMES = {
    FigureKind.POSITION: Message("Net position"),
    FigureKind.CASH: Message("Cash"),
    FigureKind.SETTLEMENT: Message("Settlement price"),
    FigureKind.SWAP: Message("Swap a long lot"),
    FigureKind.MARGIN: Message("Margin a lot"),
}


def figure_columns(
    figure_of: Callable[[R], Figure | None], has_value: Callable[[R], bool] = lambda row: True
) -> list[Column[R]]:
    def text(read: Callable[[Figure], str | Message]) -> Callable[[R], str | Message]:
        return lambda row: read(figure) if (figure := figure_of(row)) else ""

    value = text(lambda x: f"{x.value:+,f}" if x.kind is FigureKind.POSITION else f"{x.value:,f}")
    return [
        Column(Message("Figure"), text(lambda x: NAMES[x.kind])),
        Column(Message("Account"), text(lambda x: x.account)),
        Column(Message("Product or currency"), text(lambda x: x.subject)),
        Column(
            Message("Value", meaning="of a figure"),
            lambda row: value(row) if has_value(row) else "",
            Kind.NUMBER,
            bold=True,
        ),
        Column(Message("Price"), text(lambda x: f"{x.price:f}" if x.price else ""), Kind.NUMBER),
        Column(Message("Trading day"), text(lambda x: str(x.day or ""))),
    ]
