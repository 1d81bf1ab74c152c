"""The checks that need Qt. They run in a child process, since Qt aborts when it has no display."""

import importlib
import json
import os
import pkgutil
import subprocess
import sys
import tempfile

import terminal
from terminal.cli.checkup import Finding, Health, outcome
from terminal.cli.program import NO_CONSOLE, own_command, own_environment, own_text
from terminal.core.resources import resource
from terminal.core.text import tr

PROBE = "--probe"
_ANSWER = "findings: "
_PATIENCE_SECONDS = 120
_SMALLEST_SCREEN = (1366, 768)
_NOT_SCREENS = ("offscreen", "minimal")


def screen_findings(language: str) -> dict[str, Finding]:
    found, complaint = _ask_child(language, {})
    if found:
        return found
    text = tr("The window cannot open: {cause}", cause=complaint)
    unseen, _ = _ask_child(language, {"QT_QPA_PLATFORM": "offscreen"})
    return unseen | {"display": Finding(Health.FAILED, text)}


def probe() -> None:
    """The child's side."""
    from PySide6.QtWidgets import QApplication

    application = QApplication(["kawase"])
    checks = {"display": _display, "fonts": _fonts, "program": _program}
    found = {name: outcome(check) for name, check in checks.items()}
    rows = {name: [finding.health, finding.detail] for name, finding in found.items()}
    print(_ANSWER + json.dumps(rows), flush=True)
    application.shutdown()


def _ask_child(language: str, settings: dict[str, str]) -> tuple[dict[str, Finding], str]:
    environment = own_environment() | settings
    displays = map(environment.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    if sys.platform not in ("win32", "darwin") and not any(displays):
        return {}, tr("neither DISPLAY nor WAYLAND_DISPLAY is set.")
    # A file, not a pipe, which a desktop service that Qt starts would inherit and hold open.
    with tempfile.TemporaryFile() as output:
        try:
            status = subprocess.call(
                own_command("doctor", PROBE, f"--lang={language}"),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env=environment,
                timeout=_PATIENCE_SECONDS,
                creationflags=NO_CONSOLE,
            )
        except subprocess.TimeoutExpired:
            return {}, tr("no answer in {seconds} s", seconds=_PATIENCE_SECONDS)
        output.seek(0)
        lines = own_text(output.read()).strip().splitlines() or [str(status)]
    answers = [line.removeprefix(_ANSWER) for line in lines if line.startswith(_ANSWER)]
    if not answers:
        return {}, lines[-1] if lines[0].startswith("Traceback") else lines[0]
    rows = json.loads(answers[0])
    return {name: Finding(Health(health), detail) for name, (health, detail) in rows.items()}, ""


def _display() -> Finding:
    from PySide6.QtGui import QGuiApplication

    system, screens = QGuiApplication.platformName(), QGuiApplication.screens()
    if system in _NOT_SCREENS or not screens:
        text = tr("Qt is drawing on “{system}”, so no window can be seen.", system=system)
        return Finding(Health.WARNING, text)
    sizes = [(screen.size().width(), screen.size().height()) for screen in screens]
    shown = ", ".join(f"{width}x{height}" for width, height in sizes)
    text = tr("Screens on {system}: {sizes}.", system=system, sizes=shown)
    wide, high = _SMALLEST_SCREEN
    if any(width >= wide and height >= high for width, height in sizes):
        return Finding(Health.OK, text)
    small = tr("Kawase is laid out for {size} or more.", size=f"{wide}x{high}")
    return Finding(Health.WARNING, f"{text} {small}")


def _fonts() -> Finding:
    from PySide6.QtGui import QFontDatabase

    if not QFontDatabase.families(QFontDatabase.WritingSystem.Latin):
        return Finding(Health.FAILED, tr("No font is installed, so no text can be shown."))
    if japanese := QFontDatabase.families(QFontDatabase.WritingSystem.Japanese):
        return Finding(Health.OK, tr("Japanese can be shown, in {font}.", font=japanese[0]))
    text = tr("No Japanese font is installed, so Japanese shows as boxes, in PDFs too.")
    return Finding(Health.WARNING, text)


def _program() -> Finding:
    """Panels and commands are loaded on first use, so a missing one would show only then."""
    from PySide6.QtGui import QIcon, QImage

    names = [module.name for module in pkgutil.walk_packages(terminal.__path__, "terminal.")]
    for name in names:
        if not name.endswith("__main__"):
            importlib.import_module(name)
    icon = os.fspath(resource("icons", "kawase.svg"))
    if QImage(icon).isNull() or QIcon(icon).pixmap(16).isNull():
        return Finding(Health.FAILED, tr("Qt cannot draw the icons. Install Kawase again."))
    text = tr("Kawase {version}: all {n} modules load.", version=terminal.__version__, n=len(names))
    return Finding(Health.OK, text)
