"""One set of colour tokens, in a dark and a light theme."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from functools import cache

from PySide6.QtGui import QColor, QFont, QFontDatabase, QFontInfo, QFontMetrics

from terminal.core.orders import Side

FONT_SIZES = range(10, 21)
_FAMILIES = ("Inter", "Segoe UI", "Helvetica Neue", "Noto Sans", "Roboto", "Liberation Sans")
# Named before the system's fallbacks, which may draw kanji in their Chinese forms.
JAPANESE_FAMILIES = ("Yu Gothic UI", "Meiryo", "Hiragino Sans", "Noto Sans CJK JP", "IPAexGothic")


class Token(StrEnum):
    BACKGROUND = "background"  # between panels
    SURFACE = "surface"  # a panel
    RAISED = "raised"  # buttons, headers and menus
    FIELD = "field"
    BORDER = "border"
    SELECTION = "selection"
    TEXT = "text"
    MUTED = "muted"
    FAINT = "faint"  # disabled or stale
    ON_COLOUR = "on_colour"  # text on a solid fill of any token below
    ACCENT = "accent"
    BUY = "buy"
    SELL = "sell"
    GAIN = "gain"
    LOSS = "loss"
    OK = "ok"
    WARNING = "warning"
    ERROR = "error"


_BLUE, _RED, _GREEN = ("#5aa7ff", "#1560c4"), ("#ff7a75", "#c22a30"), ("#4cc790", "#0d7548")
_COLOURS = {  # dark, light
    Token.BACKGROUND: ("#0b0e13", "#dfe3ea"),
    Token.SURFACE: ("#141921", "#ffffff"),
    Token.RAISED: ("#1e2530", "#f0f2f6"),
    Token.FIELD: ("#0e1218", "#ffffff"),
    Token.BORDER: ("#2c3543", "#c9d0da"),
    Token.SELECTION: ("#22344d", "#dce9fb"),
    Token.TEXT: ("#dfe5ee", "#182030"),
    Token.MUTED: ("#95a1b3", "#566275"),
    Token.FAINT: ("#606c7e", "#919bab"),
    Token.ON_COLOUR: ("#0b0e13", "#ffffff"),
    Token.ACCENT: ("#7fb0f0", "#2f62ad"),
    Token.BUY: _BLUE,
    Token.SELL: _RED,
    Token.GAIN: _GREEN,
    Token.LOSS: _RED,
    Token.OK: _GREEN,
    Token.WARNING: ("#f0b849", "#935a00"),
    Token.ERROR: _RED,
}
_OTHER_SIDE = {Token.BUY: Token.SELL, Token.SELL: Token.BUY}


@dataclass(frozen=True, slots=True)
class Theme:
    dark: bool = True
    buy_red: bool = False  # as is usual in Japan
    font_size: int = 12  # pixels

    def colour(self, token: Token) -> QColor:
        if self.buy_red:
            token = _OTHER_SIDE.get(token, token)
        return QColor(_COLOURS[token][not self.dark])

    def wash(self, token: Token, percent: int = 16) -> QColor:
        """A little of the colour over the panel's surface, as a background for text."""
        over, under = self.colour(token), self.colour(Token.SURFACE)
        return QColor(
            under.red() + (over.red() - under.red()) * percent // 100,
            under.green() + (over.green() - under.green()) * percent // 100,
            under.blue() + (over.blue() - under.blue()) * percent // 100,
        )

    def font(self, scale: float = 1, *, bold: bool = False) -> QFont:
        """With figures of equal width."""
        font = QFont([_family(), *JAPANESE_FAMILIES])
        font.setPixelSize(round(self.font_size * scale))
        font.setBold(bold)
        font.setFeature(QFont.Tag("tnum"), 1)
        return font

    @property
    def row_height(self) -> int:
        return self.font_size * 7 // 4

    def width(self, digits: int) -> int:
        """The pixels that so many digits take."""
        return _width(self.font_size, digits)


def side_token(side: Side) -> Token:
    return Token.BUY if side is Side.BUY else Token.SELL


def sign_token(amount: Decimal | int | None) -> Token | None:
    """For a profit or a change. Show the sign too: colour alone is not enough."""
    if not amount:
        return None
    return Token.GAIN if amount > 0 else Token.LOSS


@cache
def _width(font_size: int, digits: int) -> int:
    return QFontMetrics(Theme(font_size=font_size).font()).horizontalAdvance("0" * digits)


@cache
def _family() -> str:
    # Its real name: an alias such as "Sans Serif" would lose to the Japanese families.
    system = QFontInfo(QFontDatabase.systemFont(QFontDatabase.SystemFont.GeneralFont)).family()
    return next(filter(QFontDatabase.hasFamily, _FAMILIES), system)
