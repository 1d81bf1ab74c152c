"""`kawase doctor`: whether this computer can run Kawase, and what to mend if not."""

import argparse
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path

from terminal.cli.checkup import Finding, Health, machine, outcome, screen
from terminal.cli.checkup.bundle import write_bundle
from terminal.cli.checkup.trade import practice_trade
from terminal.cli.options import FINE, REFUSED, add_options, print_json, print_table
from terminal.core.text import tr
from terminal.files.folder import DataFolder


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--bundle", type=Path, metavar="FILE", help="also write a zip file to send to support"
    )
    parser.add_argument(screen.PROBE, action="store_true", help=argparse.SUPPRESS)
    add_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.probe:
        screen.probe()
        return FINE
    found = examine(arguments)
    well = all(finding.health is not Health.FAILED for finding in found.values())
    rows = [(name, finding.health, finding.detail) for name, finding in found.items()]
    header = ("check", "status", "detail")
    report = {"ok": well, "checks": [dict(zip(header, row, strict=True)) for row in rows]}
    if arguments.json:
        print_json(report)
    else:
        print_table(header, rows)
    if arguments.bundle:
        write_bundle(arguments.bundle, DataFolder(arguments.data_dir), report)
        if not arguments.json:
            print(tr("The support bundle is {file}.", file=arguments.bundle))
    return FINE if well else REFUSED


def examine(arguments: argparse.Namespace) -> dict[str, Finding]:
    folder, now = DataFolder(arguments.data_dir), datetime.now(UTC)
    checks: dict[str, Callable[[], Finding]] = {
        "keyring": machine.keyring,
        "clock": lambda: machine.clock(folder, now),
        "data-folder": lambda: machine.data_folder(folder),
        "journal": lambda: machine.journal(arguments),
        "rulebooks": lambda: machine.rulebooks(arguments),
        "profiles": lambda: machine.profiles(folder),
        "presets": lambda: machine.machine_presets(arguments, now),
        "fix": machine.fix,
        "trade": practice_trade,
    }
    with ThreadPoolExecutor(1) as pool:
        on_screen = pool.submit(screen.screen_findings, arguments.lang or "en")
        found = {name: outcome(check) for name, check in checks.items()}
        return on_screen.result() | found
