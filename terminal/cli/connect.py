"""`kawase connect`: signs in with a profile, reports, and signs out."""

import argparse
import asyncio

from terminal.cli.connection import describe, require_gateway, visit
from terminal.cli.options import FINE, REFUSED, add_options, print_json, print_table
from terminal.cli.prompts import ask_credentials
from terminal.core.text import tr
from terminal.desk.gateway import LinkError, SignInError
from terminal.files.folder import DataFolder
from terminal.files.profiles import Profile, Profiles
from terminal.gateways.secrets import Keyring

_KEYRING_SECONDS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a profile's file, or its name")
    choice = parser.add_mutually_exclusive_group().add_argument
    choice("--remember", action="store_true", help="ask for the token, and keep it in the keyring")
    choice("--forget", action="store_true", help="first take the token out of the keyring")
    add_options(parser)


def run(arguments: argparse.Namespace) -> int:
    profile = Profiles(DataFolder(arguments.data_dir).profiles).find(arguments.file)
    keyring = Keyring(patience=_KEYRING_SECONDS)
    if arguments.forget:
        asyncio.run(keyring.forget(profile))
    try:
        connected, detail = _try(profile, keyring, remember=arguments.remember)
    except LinkError as error:
        connected, detail = False, tr("Not signed in: {cause}.", cause=error)
    if arguments.json:
        print_json({"connected": connected, "protocol": profile.protocol, "detail": detail})
    else:
        row = ("yes" if connected else "no", profile.protocol, detail)
        print_table(("connected", "protocol", "detail"), [row])
    return FINE if connected else REFUSED


def _try(profile: Profile, keyring: Keyring, *, remember: bool) -> tuple[bool, str]:
    require_gateway(profile)
    recalled = None if remember else asyncio.run(keyring.recall(profile))
    credentials = recalled or ask_credentials(profile)
    try:
        # With no token it still shows whether the exchange is there, and is who it should be.
        detail = describe(asyncio.run(visit(profile, credentials)))
    except SignInError as error:
        if recalled:
            text = tr("Not signed in: {cause}. --remember replaces the kept token.", cause=error)
            return False, text
        if credentials is None:
            return False, tr("Not signed in: {cause}. No token was given.", cause=error)
        raise
    if not (remember and credentials):
        return True, detail
    if asyncio.run(keyring.remember(profile, credentials)):
        return True, f"{detail} {tr('The token is now in the keyring.')}"
    return True, f"{detail} {tr('There is no usable keyring, so the token was not kept.')}"
