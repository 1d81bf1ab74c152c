"""Does for the sign-in dialog what a dialog may not do itself."""

from terminal.cli.connection import Site, visit
from terminal.core.text import InputError, tr
from terminal.desk.gateway import LinkError
from terminal.files.credentials import Credentials
from terminal.files.folder import DataFolder
from terminal.files.presets import profiles_for
from terminal.files.profiles import Profile
from terminal.gateways.failures import InUseError
from terminal.gateways.secrets import Keyring
from terminal.gateways.tls import needs_passphrase


class Doorman:
    def __init__(self, folder: DataFolder, keyring: Keyring | None = None) -> None:
        self.profiles = profiles_for(folder)
        self.keyring = keyring or Keyring()
        self._folder = folder

    def needs_passphrase(self, profile: Profile) -> bool:
        return needs_passphrase(profile)

    async def test(self, profile: Profile, credentials: Credentials) -> str:
        try:
            return str(await visit(profile, credentials, Site(self._folder)))
        except InUseError:
            return tr("This FIX session is open already. It is tested when you connect.")
        except LinkError as error:
            raise InputError(tr("Not signed in: {cause}.", cause=error)) from None
