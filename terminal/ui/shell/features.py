"""The feature packages. Each has `PANELS`, and may have `install(bench)`."""

from importlib import import_module

from terminal.ui.kit import PanelSpec, Workbench

PACKAGES = (
    "terminal.ui.trading",
    "terminal.ui.charts",
    "terminal.ui.baskets",
    "terminal.ui.making",
    "terminal.ui.risk",
    "terminal.ui.blocks",
    "terminal.ui.futures",
    "terminal.ui.options",
    "terminal.ui.aftertrade",
    "terminal.ui.records",
    "terminal.ui.notices",
    "terminal.ui.connections",
    "terminal.ui.shell.general",
)


def panels() -> list[PanelSpec]:
    return [spec for name in PACKAGES for spec in import_module(name).PANELS]


def install(bench: Workbench) -> None:
    for name in PACKAGES:
        if hook := getattr(import_module(name), "install", None):
            hook(bench)
