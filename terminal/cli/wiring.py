"""Puts the parts together for the commands."""

import argparse

from terminal.venues.registry import Venues
from terminal.venues.rulebooks import load_venues


def venues_for(arguments: argparse.Namespace) -> Venues:
    return load_venues()
