"""Puts the parts together for the commands."""

import argparse
from datetime import UTC, datetime

from terminal.files.presets import amendments_for
from terminal.venues.editions import keep_time
from terminal.venues.registry import Venues
from terminal.venues.rulebooks import load_venues


def venues_for(arguments: argparse.Namespace) -> Venues:
    """With the firm's amendments, which the terminal's own practice exchange shares."""
    folder = arguments.data_dir.parent if getattr(arguments, "child", None) else arguments.data_dir
    venues = load_venues(amendments_for(folder))
    keep_time(venues, lambda: getattr(arguments, "at", None) or datetime.now(UTC))
    return venues
