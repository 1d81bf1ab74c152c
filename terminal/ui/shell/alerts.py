"""Draws the dealer's eye to a note: a passing card, a chime, and a notice on the desktop."""

import html
import sys
from collections import deque

from PySide6.QtCore import QElapsedTimer, QObject, QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication, QFrame, QSystemTrayIcon, QVBoxLayout, QWidget

from terminal.core.text import Message
from terminal.desk.link import LinkState
from terminal.desk.notes import Note, Severity, Topic
from terminal.files.settings import Settings
from terminal.ui.kit import Label, Token, Workbench, icon, set_tone
from terminal.ui.shell import sounds
from terminal.ui.shell.messages import TONES, heading

KINDS = {
    Topic.FILL: Message("Fills"),
    Topic.REJECTION: Message("Rejections"),
    Topic.MARGIN: Message("Margin"),
    Topic.DEADLINE: Message("Deadlines"),
    Topic.PRICE: Message("Prices"),
}
CARD, SOUND, DESKTOP = "card", "sound", "desktop"
WAYS = {CARD: Message("In the window"), SOUND: Message("Sound"), DESKTOP: Message("Desktop notice")}

_MOST_CARDS = 3
_LONGEST = 280  # characters; the log has the rest
_MILLISECONDS = {Severity.INFO: 4000, Severity.WARNING: 7000, Severity.ERROR: 9000}
_QUIET_MILLISECONDS = 400  # after a chime, so that a burst of fills is not a burst of noise


def wanted(settings: Settings, topic: Topic, way: str) -> bool:
    return settings.get(f"alert.{topic}.{way}", True)


def set_wanted(settings: Settings, topic: Topic, way: str, on: bool) -> None:
    settings.set(f"alert.{topic}.{way}", on)


class Card(QFrame):
    """It takes the click that dismisses it, so that nothing hidden beneath is hit."""

    def __init__(self, note: Note, parent: QWidget, width: int) -> None:
        super().__init__(parent)
        self.note = note
        tone = TONES.get(note.severity, Token.OK if note.topic is Topic.FILL else Token.ACCENT)
        self.setProperty("banner", True)
        self.setProperty("card", True)
        set_tone(self, tone)
        self.setAccessibleName(f"{heading(note)}: {note.text}")
        lines = QVBoxLayout(self)
        lines.setContentsMargins(11, 6, 10, 7)
        lines.setSpacing(1)
        lines.addWidget(Label(heading(note), tone, size="small", bold=True))
        lines.addWidget(Label(_brief(note), wrap=True))
        self.ensurePolished()
        self.setFixedSize(width, self.heightForWidth(width))
        QTimer.singleShot(_MILLISECONDS[note.severity], self, self.hide)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        QTimer.singleShot(QApplication.doubleClickInterval(), self, self.hide)


class Alerts(QObject):
    def __init__(self, bench: Workbench, area: QWidget) -> None:
        super().__init__(area)
        self.cards: list[Card] = []
        self.sounds = sounds.Sounds()
        self._bench, self._area = bench, area
        self._waiting: deque[Note] = deque(maxlen=200)
        self._tray: QSystemTrayIcon | None = None
        self._since_chime = QElapsedTimer()
        self._waiting += (note for note in bench.desk.notes.recent if note.topic is Topic.FAULT)
        bench.desk.notes.listeners.append(self._noted)
        bench.frame.connect(self._announce)

    def _is_news(self, note: Note) -> bool:
        if note.topic in (Topic.CONTROL, Topic.FAULT):
            return True
        if self._bench.desk.link.state is LinkState.CONNECTING:
            return False  # the day so far, which a new terminal is catching up with
        return note.topic in KINDS or note.severity > Severity.INFO

    def _noted(self, note: Note) -> None:
        if self._is_news(note):
            self._waiting.append(note)

    def _announce(self) -> None:
        if self._waiting:
            notes, settings = list(self._waiting), self._bench.settings
            self._waiting.clear()
            notes.sort(key=lambda note: note.severity)  # in a burst, the gravest are the ones seen
            shown = [n for n in notes if n.topic is not Topic.LINK]  # the banner has that
            for note in [n for n in shown if wanted(settings, n.topic, CARD)][-_MOST_CARDS:]:
                self._add_card(note)
            loud = [n for n in notes if n.topic in KINDS or n.severity is Severity.ERROR]
            if heard := [n for n in loud if wanted(settings, n.topic, SOUND)]:
                self._chime(heard[-1])
            if sent := [n for n in loud if wanted(settings, n.topic, DESKTOP)]:
                self._notify(sent[-1])
        if self.cards:
            self._stack()

    def _add_card(self, note: Note) -> None:
        for card in self.cards:
            if card.note.text == note.text:
                card.hide()
        self.cards.append(Card(note, self._area, self._bench.theme.font_size * 29))
        self.cards[-1].show()
        showing = [card for card in self.cards if not card.isHidden()]
        if len(showing) > _MOST_CARDS:
            min(showing[:-1], key=lambda card: card.note.severity).hide()

    def _stack(self) -> None:
        bottom = self._area.height() - 4
        for card in list(self.cards):
            if card.isHidden():
                self.cards.remove(card)
                card.deleteLater()
            else:
                bottom -= card.height() + 5
                card.move(6, bottom)

    def _chime(self, note: Note) -> None:
        timer = self._since_chime
        too_soon = timer.isValid() and not timer.hasExpired(_QUIET_MILLISECONDS)
        if not too_soon and not self._bench.settings.get("muted", False):
            timer.start()
            usual = sounds.GOOD if note.topic is Topic.FILL else sounds.NOTICE
            self.sounds.play(sounds.BAD if note.severity is Severity.ERROR else usual)

    def _notify(self, note: Note) -> None:
        """Only while the dealer is in another program."""
        if QApplication.activeWindow() or not QSystemTrayIcon.isSystemTrayAvailable():
            return
        self._tray = self._tray or QSystemTrayIcon(icon("kawase"), self)
        self._tray.show()
        marked_up = sys.platform == "linux"  # its notice servers read a little HTML
        text = html.escape(_brief(note), quote=False) if marked_up else _brief(note)
        self._tray.showMessage(heading(note), text, icon("kawase"))


def _brief(note: Note) -> str:
    text = " ".join(str(note.text).split())
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"
