"""Chooses the window's language, and gives Qt's own words in it."""

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, QTranslator

from terminal.core.resources import resource
from terminal.core.text import LANGUAGES, use_language


def chosen(preference: str, system: list[str]) -> str:
    """`system` is the desktop's languages, best first, such as `ja-JP`."""
    codes = (preference, *(tag.partition("-")[0] for tag in system))
    return next((code for code in codes if code in LANGUAGES), "en")


def speak(application: QCoreApplication, preference: str = "") -> None:
    """Call it before any widget is made."""
    language = chosen(preference, QLocale.system().uiLanguages())
    use_language(language)
    if language != "en":
        QLocale.setDefault(QLocale(language))
        folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
        for file in (f"{folder}/qtbase_{language}", resource("translations", language, "qt.qm")):
            translator = QTranslator(application)
            if translator.load(str(file)):
                application.installTranslator(translator)
