"""`kawase backup`: a verified copy of the data folder."""

import argparse
from pathlib import Path

from terminal.cli.options import FINE, REFUSED, add_options, print_json, print_table
from terminal.files.backup import back_up
from terminal.files.folder import DataFolder


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "destination",
        type=Path,
        nargs="?",
        metavar="DEST",
        help="a folder to make, or one to put the backup in; default backups/ in the data folder",
    )
    add_options(parser)


def run(arguments: argparse.Namespace) -> int:
    backup = back_up(DataFolder(arguments.data_dir), arguments.destination)
    if arguments.json:
        print_json({"path": str(backup.path), "files": backup.files, "damaged": backup.damaged})
    else:
        rows = ((name, "damaged" if name in backup.damaged else "ok") for name in backup.files)
        print_table(("file", "state"), rows)
        print(backup.summary)
    return REFUSED if backup.damaged else FINE
