"""The latest entry of each figure, after the margin rates that are missing."""

from terminal.api.entered import EnterFigures, Figure, Kind
from terminal.core.money import ZERO
from terminal.core.text import Message, tr
from terminal.desk.entered import Entered, Standing
from terminal.ui.connections import ENTER, IMPORT
from terminal.ui.connections.columns import figure_columns
from terminal.ui.connections.forms import FigureForm, import_figures
from terminal.ui.kit import Column, Panel, Table, Token, Workbench, button


class EnteredPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._entered = self.desk.feature(Entered)
        columns: list[Column[Standing]] = [
            *figure_columns(lambda x: x.figure, lambda x: x.entry is not None),
            Column(
                Message("Time"),
                lambda x: bench.time(x.entry.at) if x.entry else "",
                value=lambda x: x.entry.at if x.entry else None,
            ),
            Column(Message("User"), lambda x: x.entry.by if x.entry else ""),
            Column(
                Message("Source"),
                _source,
                tone=lambda x: None if x.entry else Token.WARNING,
                stretch=True,
            ),
        ]
        self.table = Table(
            bench,
            columns,
            key=lambda standing: standing.key,
            name=Message("Entered figures"),
            empty=Message(
                "This counterparty sends no positions, cash, settlement prices or margin rates. "
                "Import them from a file, or type them in."
            ),
        )
        enter = self.bind(ENTER, self._enter, enabled=self._may)
        load = self.bind(IMPORT, self._import, enabled=self._may)
        self.buttons = [button(enter, tr("Enter…")), button(load, tr("Import…"))]
        for each in self.buttons:
            self.table.toolbar.addWidget(each)
        self.table.menu_actions += [enter, load]
        self.table.activated.connect(enter.trigger)
        self.body.addWidget(self.table)
        self.setFocusProxy(self.table)

    def refresh(self) -> None:
        missing = [
            Standing(Figure(kind=Kind.MARGIN, subject=symbol, value=ZERO), None)
            for symbol in self._entered.unrated()
        ]
        self.table.set_rows([*missing, *self._entered.latest.values()])

    def _may(self) -> bool:
        able = (link for link in self.desk.link if link.offers(EnterFigures))
        return any(link.user.may(EnterFigures.right) for link in able)

    async def _enter(self) -> None:
        chosen = self.table.current()
        await FigureForm(self.bench, chosen.figure if chosen else None).ask()

    async def _import(self) -> None:
        kinds = tr("Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)")
        for path in await self.bench.choose_files(IMPORT.title, kinds):
            await import_figures(self.bench, path)


def _source(standing: Standing) -> str | Message:
    if standing.entry is None:
        return Message("⚠ Missing: no margin is reckoned for what is held")
    return standing.entry.source or Message("Typed in")
