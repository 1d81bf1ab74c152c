"""The latest FIX messages, newest first, and the chosen one field by field."""

from PySide6.QtWidgets import QSplitter

from terminal.core.text import Message, tr
from terminal.desk.traffic import Line, Passage, Way
from terminal.ui.connections import PAUSE, ROUTINE
from terminal.ui.kit import Column, Kind, Panel, Table, Token, Workbench, button

_WAYS = {Way.IN: Message("← In"), Way.OUT: Message("→ Out")}
_FIELD_COLUMNS: list[Column[Line]] = [
    Column(Message("Tag"), lambda line: line[0], Kind.NUMBER),
    Column(Message("Field"), lambda line: line[1], tone=lambda _: Token.MUTED),
    Column(Message("Value", meaning="of a figure"), lambda line: line[2], stretch=True),
]


class MessagesPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._sources = [x.connection.traffic for x in self.desk.link if x.connection.traffic]
        self._routine = self._paused = False
        columns: list[Column[Passage]] = [
            Column(Message("Time"), lambda x: bench.time(x.at), value=lambda x: x.at),
            Column(Message("FIX session"), lambda x: x.session, tone=lambda _: Token.MUTED),
            Column(Message("Direction"), lambda x: _WAYS.get(x.way, "")),
            Column(Message("Seq."), lambda x: x.number, Kind.NUMBER),
            Column(Message("Type"), lambda x: x.kind, tone=_tone),
            Column(Message("Message"), lambda x: x.text, tone=_tone, stretch=True),
        ]
        self.table = Table(
            bench,
            columns,
            key=lambda passage: passage,
            name=Message("FIX messages"),
            empty=Message("Messages appear here as they are sent and received."),
        )
        self.fields = Table(
            bench,
            _FIELD_COLUMNS,
            key=id,
            name=Message("Fields"),
            empty=Message("Select a message to see its fields."),
            toolbar=False,
        )
        routine = self.bind(ROUTINE, self._toggle_routine, checked=lambda: self._routine)
        pause = self.bind(PAUSE, self._toggle_pause, checked=lambda: self._paused)
        self.routine_button = button(routine, tr("Heartbeats and prices"))
        self.pause_button = button(pause, tr("Pause"))
        for each in (self.routine_button, self.pause_button):
            self.table.toolbar.addWidget(each)
        self.table.selection_changed.connect(self._spell_out)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.table)
        splitter.addWidget(self.fields)
        splitter.setSizes([7000, 3000])
        self.body.addWidget(splitter)
        self.setFocusProxy(self.table)

    def stamp(self) -> object:
        """Prices never stop coming, so with them the list moves once a second."""
        notable = [source.version(routine=False) for source in self._sources]
        return notable, self._routine and self.desk.clock.now().second

    def refresh(self) -> None:
        if not self._paused:
            self._list()

    def _list(self) -> None:
        passages = [x for source in self._sources for x in source.passages(routine=self._routine)]
        if self._sources[1:]:
            passages.sort(key=lambda passage: passage.at)
        self.table.keep_up(reversed(passages))

    def _toggle_routine(self) -> None:
        self._routine = not self._routine
        self._list()

    def _toggle_pause(self) -> None:
        self._paused = not self._paused
        self._list()

    def _spell_out(self) -> None:
        passage = self.table.current()
        self.fields.set_rows(passage.lines() if passage else ())


def _tone(passage: Passage) -> Token | None:
    if passage.trouble or passage.way is Way.NOTE:
        return Token.WARNING
    return Token.MUTED if passage.routine else None
