"""Does for the sign-in dialog what a dialog may not do itself."""

from terminal.cli.connection import describe, visit
from terminal.core.text import InputError, tr
from terminal.desk.gateway import LinkError
from terminal.files.credentials import Credentials
from terminal.files.folder import DataFolder
from terminal.files.profiles import Profile, Profiles
from terminal.gateways.secrets import Keyring
from terminal.gateways.tls import needs_passphrase


class Doorman:
    def __init__(self, folder: DataFolder, keyring: Keyring | None = None) -> None:
        self.profiles = Profiles(folder.profiles)
        self.keyring = keyring or Keyring()

    def needs_passphrase(self, profile: Profile) -> bool:
        return needs_passphrase(profile)

    async def test(self, profile: Profile, credentials: Credentials) -> str:
        try:
            return describe(await visit(profile, credentials))
        except LinkError as error:
            raise InputError(tr("Not signed in: {cause}.", cause=error)) from None
