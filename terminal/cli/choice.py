"""Which connections a terminal is asked to open, and whether they can share a window."""

import argparse
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path

from terminal.core.text import InputError, tr
from terminal.files.decoding import open_binary
from terminal.files.folder import DataFolder
from terminal.files.presets import profiles_for
from terminal.files.profiles import Profile

PRACTICE_OPTIONS = ("quotes", "symbol", "zone", "settlements", "user")


def chosen_profiles(arguments: argparse.Namespace, folder: DataFolder) -> list[Profile]:
    """None for the built-in exchange. Their order is fixed, so that they find their journal."""
    if not arguments.profile:
        for path in filter(None, (*arguments.quotes, arguments.settlements)):
            with open_binary(path):
                pass
        return []
    found = map(profiles_for(folder).find, arguments.profile)
    profiles = sorted(found, key=lambda profile: (profile.fix is not None, profile.name))
    for one, other in combinations(profiles, 2):
        if cause := _clash(one, other):
            text = tr(
                "The profiles {one} and {other} cannot share a window. {cause}",
                one=one.name,
                other=other.name,
                cause=cause,
            )
            raise InputError(text)
    # Against a shared practice exchange, --at only sets the clock until the link is up.
    for option in PRACTICE_OPTIONS if profiles[0].practice else (*PRACTICE_OPTIONS, "at"):
        if getattr(arguments, option):
            text = tr(
                "--{option} is for the built-in practice exchange, so it cannot go with --profile.",
                option=option,
            )
            raise InputError(text)
    return profiles


def journal_for(profiles: Sequence[Profile], folder: DataFolder) -> Path:
    """Each combination has its own."""

    def name(profile: Profile) -> str:
        # Files elsewhere may share a name, so each goes by its whole path.
        at_home = profile.path.parent.resolve() == folder.profiles.resolve()
        return profile.name if at_home else f"{profile.name} {profile.path.resolve()}"

    first = profiles[0]
    return folder.journal(" + ".join(map(name, profiles)), first.user, practice=first.practice)


def _clash(one: Profile, other: Profile) -> str | None:
    if one.practice != other.practice:
        return tr("One is for practice, and the other is live.")
    if one.name.casefold() == other.name.casefold():
        return tr("They have the same name.")
    if not (one.fix or other.fix):
        return tr("Only one may have protocol = “http”.")
    if one.exchanges is None or other.exchanges is None:
        return tr("Each must say which exchanges it reaches, under the key “exchanges”.")
    if shared := one.exchanges & other.exchanges:
        return tr("Both reach {exchanges}.", exchanges=", ".join(sorted(shared)))
    if one.fix and other.fix:
        sessions = [{session.name for session in fix.sessions} for fix in (one.fix, other.fix)]
        if sessions[0] & sessions[1]:
            return tr("They name the same FIX session.")
        if accounts := one.fix.accounts.keys() & other.fix.accounts.keys():
            return tr("Both have an account {account}. Rename one.", account=min(accounts))
    return None
