"""Turns a theme into Qt's palette and style sheet."""

from importlib.resources import files
from string import Template

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QApplication

from terminal.core.resources import resource
from terminal.ui.kit.theme import Theme, Token

_Role = QPalette.ColorRole
_PALETTE = {
    Token.SURFACE: (_Role.Window, _Role.Base),
    Token.RAISED: (_Role.Button, _Role.AlternateBase, _Role.ToolTipBase, _Role.Light),
    Token.BORDER: (_Role.Mid, _Role.Midlight, _Role.Dark, _Role.Shadow),
    Token.SELECTION: (_Role.Highlight,),
    Token.TEXT: (
        _Role.WindowText,
        _Role.Text,
        _Role.ButtonText,
        _Role.ToolTipText,
        _Role.HighlightedText,
    ),
    Token.FAINT: (_Role.PlaceholderText,),
    Token.ACCENT: (_Role.Accent, _Role.Link),
}
_TEXT_TONE = Template('QLabel[tone="$name"], QCheckBox[tone="$name"] { color: $colour; }\n')
_COLOUR_TONE = Template("""
QLineEdit[tone="$name"], QComboBox[tone="$name"] { border-color: $colour; }
QFrame[banner="true"][tone="$name"] { background: $wash; border-left: 3px solid $colour; }
QLabel[solid="true"][tone="$name"] { background: $colour; color: $on; }
QAbstractButton[tone="$name"]:enabled { color: $colour; }
QPushButton[tone="$name"]:enabled, QToolButton[tone="$name"]:enabled {
    background: $wash; border: 1px solid $edge; }
QPushButton[tone="$name"]:hover, QPushButton[tone="$name"]:focus,
QToolButton[tone="$name"]:hover { border-color: $colour; }
QPushButton[tone="$name"]:checked, QToolButton[tone="$name"]:checked,
QPushButton[solid="true"][tone="$name"]:enabled, QToolButton[solid="true"][tone="$name"]:enabled {
    background: $colour; border-color: $colour; color: $on; font-weight: bold; }
QPushButton[solid="true"][tone="$name"]:focus, QPushButton[solid="true"][tone="$name"]:hover,
QPushButton[tone="$name"]:checked:focus { border-color: $text; }
""")
_MARK = Template("""
QLabel[solid="true"][tone="warning"] { background: $amber; color: $ink; }
#top[practice="true"] { border-top-color: $amber; }
""")


def apply_theme(theme: Theme) -> None:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    sheet = _sheet(theme)
    if application.styleSheet() == sheet:
        return
    if not application.styleSheet():
        application.setStyle("Fusion")
    palette = QPalette()
    for token, roles in _PALETTE.items():
        for role in roles:
            palette.setColor(role, theme.colour(token))
    for role in _PALETTE[Token.TEXT]:
        palette.setColor(QPalette.ColorGroup.Disabled, role, theme.colour(Token.FAINT))
    application.setPalette(palette)
    application.setFont(theme.font())
    application.setStyleSheet(sheet)


def _sheet(theme: Theme) -> str:
    colours = {token.value: theme.colour(token).name() for token in Token}
    sheet = Template(files(__package__).joinpath("style.qss").read_text("utf-8")).substitute(
        colours,
        icons=resource("icons").as_posix(),
        hover=theme.wash(Token.TEXT, 12).name(),
        height=f"{theme.font_size + 6}px",
        small=f"{theme.font_size - 1}px",
        large=f"{theme.font_size + 4}px",
    )
    tokens = list(Token)
    for token in tokens[tokens.index(Token.TEXT) :]:
        sheet += _TEXT_TONE.substitute(name=token, colour=colours[token])
    for token in tokens[tokens.index(Token.ACCENT) :]:
        sheet += _COLOUR_TONE.substitute(
            name=token,
            colour=colours[token],
            wash=theme.wash(token, 13).name(),
            edge=theme.wash(token, 45).name(),
            on=colours[Token.ON_COLOUR],
            text=colours[Token.TEXT],
        )
    # The light theme's amber is dark enough to read as text, and so too dull to be a mark.
    amber, ink = (Theme().colour(token).name() for token in (Token.WARNING, Token.ON_COLOUR))
    return sheet + _MARK.substitute(amber=amber, ink=ink)
