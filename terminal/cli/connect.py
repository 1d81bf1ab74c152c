"""`kawase connect`: signs in with a profile, reports, and signs out."""

import argparse
import asyncio

from terminal.cli.connection import Site, visit
from terminal.cli.options import FINE, REFUSED, add_options, print_json, print_table
from terminal.cli.prompts import ask_credentials
from terminal.core.text import InputError, tr
from terminal.desk.gateway import LinkError, SignInError
from terminal.files.folder import DataFolder
from terminal.files.presets import profiles_for
from terminal.files.profiles import Profile
from terminal.gateways.secrets import Keyring
from terminal.gateways.tls import needs_secret

_KEYRING_SECONDS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a profile's file, or its name")
    choice = parser.add_mutually_exclusive_group().add_argument
    choice("--remember", action="store_true", help="ask for the token, and keep it in the keyring")
    choice("--forget", action="store_true", help="first take the token out of the keyring")
    parser.add_argument(
        "--sequence",
        type=int,
        nargs=2,
        metavar=("OUT", "IN"),
        help="over FIX: first set the next sequence numbers to send and to expect",
    )
    add_options(parser)


def run(arguments: argparse.Namespace) -> int:
    folder, numbers = DataFolder(arguments.data_dir), arguments.sequence
    profile = profiles_for(folder).find(arguments.file)
    if numbers and not (profile.fix and all(0 < number < 2**31 for number in numbers)):
        raise InputError(tr("--sequence takes two numbers above zero, and a FIX profile."))
    site = Site(folder, numbers=(numbers[0], numbers[1]) if numbers else None)
    keyring = Keyring(patience=_KEYRING_SECONDS)
    if arguments.forget:
        asyncio.run(keyring.forget(profile))
    try:
        connected, detail = _try(profile, site, keyring, remember=arguments.remember)
    except LinkError as error:
        connected, detail = False, tr("Not signed in: {cause}.", cause=error)
    if arguments.json:
        print_json({"connected": connected, "protocol": profile.protocol, "detail": detail})
    else:
        row = ("yes" if connected else "no", profile.protocol, detail)
        print_table(("connected", "protocol", "detail"), [row])
    return FINE if connected else REFUSED


def _try(profile: Profile, site: Site, keyring: Keyring, *, remember: bool) -> tuple[bool, str]:
    recalled = (
        None if remember or not needs_secret(profile) else asyncio.run(keyring.recall(profile))
    )
    credentials = recalled or ask_credentials(profile)
    try:
        # With no token it still shows whether the exchange is there, and is who it should be.
        detail = str(asyncio.run(visit(profile, credentials, site)))
    except SignInError as error:
        if recalled:
            text = tr("Not signed in: {cause}. --remember replaces the kept token.", cause=error)
            return False, text
        if credentials is None:
            return False, tr("Not signed in: {cause}. No token was given.", cause=error)
        raise
    if not (remember and credentials and needs_secret(profile)):
        return True, detail
    if asyncio.run(keyring.remember(profile, credentials)):
        return True, f"{detail} {tr('The token is now in the keyring.')}"
    return True, f"{detail} {tr('There is no usable keyring, so the token was not kept.')}"
