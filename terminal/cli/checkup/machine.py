"""The checks of the computer, the data folder and the administrator's presets."""

import argparse
import asyncio
import importlib
import os
import shutil
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from terminal.cli.checkup import Finding, Health
from terminal.cli.preset_limits import preset_limits
from terminal.cli.wiring import venues_for
from terminal.core.clock import EARLIEST, LATEST
from terminal.core.text import tr
from terminal.desk.audit.reader import journals
from terminal.desk.audit.verification import verify
from terminal.files import presets
from terminal.files.amendments import read_amendments
from terminal.files.folder import DataFolder
from terminal.gateways.secrets import Keyring

_KEYRING_SECONDS = 10
_CLOCK_SLACK = timedelta(minutes=1)
_LOW_SPACE_MB = 500


def keyring() -> Finding:
    if asyncio.run(Keyring(patience=_KEYRING_SECONDS).exists()):
        return Finding(Health.OK, tr("The system has a keyring for tokens."))
    text = tr("There is no usable keyring, so the token is asked for at each start.")
    return Finding(Health.WARNING, text)


def clock(folder: DataFolder, now: datetime) -> Finding:
    """By what is on this computer alone: no time server is asked."""
    tokyo = ZoneInfo("Asia/Tokyo")
    shown = f"{now.astimezone(tokyo):%Y-%m-%d %H:%M:%S}"
    if not EARLIEST <= now < LATEST:
        return Finding(Health.FAILED, tr("The clock says {time}. Set it.", time=shown))
    for path in journals(folder):
        if datetime.fromtimestamp(path.stat().st_mtime, tokyo) > now + _CLOCK_SLACK:
            text = tr(
                "The clock says {time} in Tokyo, which is before {file} was written. Check it.",
                time=shown,
                file=path.name,
            )
            return Finding(Health.WARNING, text)
    return Finding(Health.OK, tr("It is {time} in Tokyo by this computer's clock.", time=shown))


def data_folder(folder: DataFolder) -> Finding:
    root = folder.root.absolute()
    nearest = next((path for path in (root, *root.parents) if path.exists()), root)
    if cause := _why_unwritable(nearest):
        text = tr(
            "{folder}: this cannot be used as the data folder ({cause}).", folder=root, cause=cause
        )
        return Finding(Health.FAILED, text)
    free = shutil.disk_usage(nearest).free // 10**6
    text = tr("{folder} can be written, with {free} MB free.", folder=root, free=f"{free:,}")
    return Finding(Health.OK if free >= _LOW_SPACE_MB else Health.WARNING, text)


def journal(arguments: argparse.Namespace) -> Finding:
    paths = journals(DataFolder(arguments.data_dir))
    if not paths:
        return Finding(Health.OK, tr("There is no journal yet."))
    venues = venues_for(arguments)
    verdicts = [verify(path, venues) for path in paths]
    if faults := [f"{v.journal}: {v.summary}" for v in verdicts if v.faults]:
        return Finding(Health.FAILED, " ".join(faults))
    text = tr(
        "Every journal is whole. Journals: {journals}. Entries: {entries}.",
        journals=len(paths),
        entries=f"{sum(verdict.count for verdict in verdicts):,}",
    )
    return Finding(Health.OK, text)


def rulebooks(arguments: argparse.Namespace) -> Finding:
    text = tr(
        "Exchanges: {venues}. Amendments: {amendments}.",
        venues=", ".join(venue.code for venue in venues_for(arguments)),
        amendments=len(presets.amendments_for(arguments.data_dir)),
    )
    return Finding(Health.OK, text)


def profiles(folder: DataFolder) -> Finding:
    found = presets.profiles_for(folder)
    names = [found.find(name).name for name in found.names()]
    return Finding(Health.OK, tr("Profiles: {names}.", names=", ".join(names) or "-"))


def machine_presets(arguments: argparse.Namespace, now: datetime) -> Finding:
    folder = presets.machine_folder()
    inside = sorted(folder.glob("[!.]*"))
    fixed = [presets.preset(name) for name in (presets.LIMITS, presets.PROFILES, presets.RULEBOOKS)]
    limits = preset_limits(venues_for(arguments), now)
    unread = [path for path in inside if path not in fixed]
    unread += sorted(folder.glob("*/[!.]*.toml.txt"))  # as Notepad names them
    if strays := [path.name for path in unread]:
        text = tr("{folder}: Kawase does not read {names}.", folder=folder, names=", ".join(strays))
        return Finding(Health.WARNING, text)
    if not inside:
        return Finding(Health.OK, tr("There are none in {folder}.", folder=folder))
    text = tr(
        "From {folder}. Limits: {limits}. Profiles: {profiles}. Amendments: {amendments}.",
        folder=folder,
        limits=len(limits),
        profiles=len(list(folder.glob(f"{presets.PROFILES}/*.toml"))),
        amendments=len(read_amendments(folder)),
    )
    if any(map(_can_change, (folder, *folder.rglob("*")))):
        warning = tr("This user can change them, which a dealer must not be able to do.")
        return Finding(Health.WARNING, f"{text} {warning}")
    return Finding(Health.OK, text)


def fix() -> Finding:
    try:
        importlib.import_module("quickfix")
    except ModuleNotFoundError:
        return Finding(Health.WARNING, tr("The FIX engine is not installed. Only FIX needs it."))
    return Finding(Health.OK, tr("The FIX engine loads."))


def _why_unwritable(folder: Path) -> str | None:
    """By trying, as Windows' access lists do not show in a file's mode."""
    probe = folder / f".kawase-doctor-{os.getpid()}"
    try:
        probe.touch(exist_ok=False)
    except OSError as error:
        return error.strerror or str(error)
    probe.unlink()
    return None


def _can_change(path: Path) -> bool:
    if path.is_dir():
        return _why_unwritable(path) is None
    try:
        path.open("r+b").close()
    except OSError:
        return False
    return True
