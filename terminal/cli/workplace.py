"""What a running terminal holds: the data folder, the log, its exchange and its desk."""

import argparse
import asyncio
import logging
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from terminal import __version__
from terminal.cli.options import add_options
from terminal.cli.practice_process import PracticeProcess
from terminal.core.accounts import User
from terminal.core.clock import RunningClock
from terminal.core.text import InputError, tr
from terminal.files.credentials import Credentials
from terminal.files.decoding import open_binary
from terminal.files.folder import DataFolder
from terminal.files.logs import logging_to
from terminal.files.profiles import Profile, Profiles
from terminal.gateways.secrets import Keyring

# The desk and the gateway are imported late, so that the practice exchange starts meanwhile.
if TYPE_CHECKING:
    from terminal.cli.connection import CheckedGateway
    from terminal.desk.desk import Desk

PRACTICE_USERS = (
    "supervisor",
    "dealer",
    "back-office",
    "market-maker",
    "viewer",
    "m2-supervisor",
    "m2-dealer",
)
_PRACTICE_OPTIONS = ("quotes", "symbol", "zone", "settlements", "user")

_log = logging.getLogger(__name__)


def add_connection_options(parser: argparse.ArgumentParser) -> None:
    add_options(parser, at=True, output=False)
    parser.add_argument("--profile", metavar="NAME", help="a connection profile's name or file")
    add = parser.add_argument_group("with no profile, on the built-in exchange").add_argument
    add("--quotes", type=Path, nargs="+", default=[], metavar="FILE", help="tick files to follow")
    add("--symbol", help="for a tick file that does not say")
    add("--zone", help="the time zone of a tick file that does not say")
    add("--settlements", type=Path, metavar="FILE", help="the exchange's daily download")
    add("--user", choices=PRACTICE_USERS, metavar="NAME", help=", ".join(PRACTICE_USERS))


class Workplace:
    """Start with `prepare`, then `open`, and always end with `close`."""

    def __init__(
        self, arguments: argparse.Namespace, profile: Profile | None, held: ExitStack
    ) -> None:
        self.folder = DataFolder(arguments.data_dir)
        self.profile = profile  # None on the built-in practice exchange
        self.keyring = Keyring()
        self._arguments, self._held = arguments, held
        self._process: PracticeProcess | None = None
        self._credentials: Credentials | None = None
        self._gateway: CheckedGateway | None = None
        self._desk: Desk | None = None
        self._target = profile or self._start_practice()

    @classmethod
    def prepare(cls, arguments: argparse.Namespace) -> "Workplace":
        """Quick. Raises InputError if the options are unusable or another copy has the folder."""
        folder = DataFolder(arguments.data_dir)
        profile = _chosen_profile(arguments, folder)
        with ExitStack() as held:
            held.enter_context(folder.held())
            held.enter_context(logging_to(folder.log))
            where = profile.address if profile else "its own exchange"
            _log.info("Kawase %s starts on %s", __version__, where)
            workplace = cls(arguments, profile, held)
            workplace._held = held.pop_all()
        return workplace

    @property
    def practice(self) -> bool:
        return self._target.practice

    @property
    def needs_token(self) -> bool:
        """Whether `open` must be given credentials, or find them in the keyring."""
        return self._credentials is None

    @property
    def problem(self) -> str | None:
        """Why the built-in exchange will not run, once that is known."""
        return self._process.problem if self._process else None

    @property
    def journal_path(self) -> Path:
        profile, name = self._target, None
        if self.profile:
            # Files elsewhere may share a name, so each goes by its whole path.
            at_home = profile.path.parent.resolve() == self.folder.profiles.resolve()
            name = profile.name if at_home else f"{profile.name} {profile.path.resolve()}"
        return self.folder.journal(name, profile.user, practice=profile.practice)

    def arguments_for(self, profile: Profile | None) -> argparse.Namespace:
        """For preparing the next workplace in this folder, once this one is closed."""
        options = vars(self._arguments) | dict.fromkeys((*_PRACTICE_OPTIONS, "at"))
        options.update(quotes=[], profile=str(profile.path.absolute()) if profile else None)
        return argparse.Namespace(**options)

    async def open(self, token: Credentials | str | None = None) -> "Desk":
        """The desk, started but not yet connected. Called again, it signs in with a new token."""
        from terminal.cli.connection import CheckedGateway, gateway_for
        from terminal.desk.gateway import SignInError

        given = Credentials(token, self._passphrase()) if isinstance(token, str) else token
        credentials = given or self._credentials or await self.keyring.recall(self._target)
        if credentials is None:
            raise InputError(tr("Enter the token."))
        try:
            gateway = await gateway_for(self._target, credentials)
        except SignInError as error:
            raise InputError(f"{self._target.path}: {error}") from None
        self._credentials = credentials
        if self._gateway:
            await self._gateway.swap(gateway)
        else:
            self._gateway = CheckedGateway(self._target, gateway)
        self._desk = self._desk or await self._start_desk(self._gateway)
        self._desk.link.retry()
        return self._desk

    async def verify(self, token: str) -> User:
        """Signs a colleague in beside the dealer, for one act. Raises InputError if refused."""
        from terminal.cli.connection import visit
        from terminal.desk.gateway import LinkError

        if self._desk is None or self._desk.link.welcome is None:
            raise InputError(tr("A second person can sign in only once the link has been up."))
        credentials = Credentials(token, self._passphrase())
        try:
            user = (await visit(self._target, credentials, as_anyone=True)).user
        except LinkError as error:
            raise InputError(tr("Not signed in: {cause}.", cause=error)) from None
        if user.member != self._desk.user.member:
            raise InputError(tr("{user} belongs to another member.", user=user.name))
        return user

    async def close(self) -> None:
        """Safe to call twice, and without `open`."""
        desk, self._desk = self._desk, None
        with self._held:
            if desk:
                await desk.close()
            elif self._gateway:
                await self._gateway.close()
            if self._process:
                await asyncio.to_thread(self._process.stop)

    def _passphrase(self) -> str | None:
        return self._credentials.passphrase if self._credentials else None

    def _start_practice(self) -> Profile:
        asked = self._arguments
        user = asked.user or PRACTICE_USERS[0]
        self._process = process = PracticeProcess(
            asked.data_dir,
            asked.at,
            asked.quotes,
            asked.symbol,
            asked.zone,
            asked.settlements,
            user,
        )
        self._held.callback(process.stop)
        self._credentials = Credentials(process.token)
        return Profile(Path("built-in"), "http", process.url, user, practice=True)

    async def _start_desk(self, gateway: "CheckedGateway") -> "Desk":
        from terminal.cli.desk_features import DESK_FEATURES
        from terminal.cli.wiring import venues_for
        from terminal.desk.desk import Desk
        from terminal.desk.journal import FileJournal
        from terminal.desk.limits import PRACTICE_LIMITS
        from terminal.desk.settings import DeskSettings

        journal = FileJournal(self.journal_path)
        state = await asyncio.to_thread(lambda: journal.load(venues_for(self._arguments)))
        clock = RunningClock(self._arguments.at)
        desk = Desk(state, journal, gateway, clock, DeskSettings(user=self._target.user))
        if self.practice:
            desk.controls.start_with(PRACTICE_LIMITS)
        for feature in DESK_FEATURES:
            desk.feature(feature)
        desk.start()
        return desk


def _chosen_profile(arguments: argparse.Namespace, folder: DataFolder) -> Profile | None:
    if arguments.profile is None:
        for path in filter(None, (*arguments.quotes, arguments.settlements)):
            with open_binary(path):
                pass
        return None
    profile = Profiles(folder.profiles).find(arguments.profile)
    # Against a shared practice exchange, --at only sets the clock until the link is up.
    for option in _PRACTICE_OPTIONS if profile.practice else (*_PRACTICE_OPTIONS, "at"):
        if getattr(arguments, option):
            text = tr(
                "--{option} is for the built-in practice exchange, so it cannot go with --profile.",
                option=option,
            )
            raise InputError(text)
    return profile
