"""What a running terminal holds: the data folder, the log, its exchange and its desk."""

import argparse
import asyncio
import logging
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from terminal import __version__
from terminal.cli.choice import PRACTICE_OPTIONS, chosen_profiles, journal_for
from terminal.cli.options import add_options
from terminal.cli.practice_process import PracticeProcess
from terminal.core.accounts import User
from terminal.core.clock import RunningClock
from terminal.core.text import InputError, tr
from terminal.files.credentials import Credentials
from terminal.files.folder import DataFolder
from terminal.files.logs import logging_to
from terminal.files.profiles import Profile
from terminal.gateways.secrets import Keyring
from terminal.gateways.tls import needs_secret

# The desk and the gateway are imported late, so that the practice exchange starts meanwhile.
if TYPE_CHECKING:
    from terminal.cli.connection import CheckedGateway, Site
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

_log = logging.getLogger(__name__)


def add_connection_options(parser: argparse.ArgumentParser) -> None:
    add_options(parser, at=True, output=False)
    parser.add_argument(
        "--profile",
        action="append",
        metavar="NAME",
        help="a connection profile's name or file; repeat it for several connections",
    )
    add = parser.add_argument_group("with no profile, on the built-in exchange").add_argument
    add("--quotes", type=Path, nargs="+", default=[], metavar="FILE", help="tick files to follow")
    add("--symbol", help="for a tick file that does not say")
    add("--zone", help="the time zone of a tick file that does not say")
    add("--settlements", type=Path, metavar="FILE", help="the exchange's daily download")
    add("--user", choices=PRACTICE_USERS, metavar="NAME", help=", ".join(PRACTICE_USERS))


@dataclass(slots=True)
class _End:
    """This end of one connection."""

    profile: Profile
    credentials: Credentials | None = None
    site: "Site | None" = None
    gateway: "CheckedGateway | None" = None
    is_current: bool = False  # the gateway has these credentials


class Workplace:
    """Start with `prepare`, then `open`, and always end with `close`."""

    def __init__(
        self, arguments: argparse.Namespace, profiles: Sequence[Profile], held: ExitStack
    ) -> None:
        self.folder = DataFolder(arguments.data_dir)
        self.profile = profiles[0] if profiles else None  # None on the built-in practice exchange
        self.keyring = Keyring()
        self._arguments, self._held = arguments, held
        self._process: PracticeProcess | None = None
        self._desk: Desk | None = None
        self._clock = RunningClock(arguments.at)
        self._ends = [_End(profile) for profile in profiles] or [self._start_practice()]
        for end in self._ends:
            if not needs_secret(end.profile):
                end.credentials = Credentials("", optional=True)

    @classmethod
    def prepare(cls, arguments: argparse.Namespace) -> "Workplace":
        """Quick. Raises InputError if the options are unusable or another copy has the folder."""
        folder = DataFolder(arguments.data_dir)
        profiles = chosen_profiles(arguments, folder)
        with ExitStack() as held:
            held.enter_context(folder.held())
            held.enter_context(logging_to(folder.log))
            where = ", ".join(profile.address for profile in profiles) or "its own exchange"
            _log.info("Kawase %s starts on %s", __version__, where)
            workplace = cls(arguments, profiles, held)
            workplace._held = held.pop_all()
        return workplace

    @property
    def practice(self) -> bool:
        return self._ends[0].profile.practice

    @property
    def lacking(self) -> list[Profile]:
        """Those whose credentials `open` must be given, or find in the keyring."""
        return [end.profile for end in self._ends if end.credentials is None]

    @property
    def needs_token(self) -> bool:
        return bool(self.lacking)

    @property
    def refused(self) -> Profile | None:
        """One whose sign-in was refused, and which another secret might mend."""
        links = self._desk.link if self._desk and self.profile else ()
        ends = (
            end for end, link in zip(self._ends, links, strict=False) if link.state == "refused"
        )
        return next((end.profile for end in ends if needs_secret(end.profile)), None)

    @property
    def problem(self) -> str | None:
        """Why the built-in exchange will not run, once that is known."""
        return self._process.problem if self._process else None

    @property
    def journal_path(self) -> Path:
        if self.profile is None:
            return self.folder.journal(None, self._ends[0].profile.user, practice=True)
        return journal_for([end.profile for end in self._ends], self.folder)

    def arguments_for(self, profile: Profile | None) -> argparse.Namespace:
        """For preparing the next workplace in this folder, once this one is closed."""
        options = vars(self._arguments) | dict.fromkeys((*PRACTICE_OPTIONS, "at"))
        options.update(quotes=[], profile=[str(profile.path.absolute())] if profile else None)
        return argparse.Namespace(**options)

    def admit(self, profile: Profile, credentials: Credentials) -> None:
        """For the next `open`."""
        end = next(end for end in self._ends if end.profile is profile)
        end.credentials, end.is_current = credentials, False

    async def open(self, token: Credentials | str | None = None) -> "Desk":
        """The desk, started but not yet connected. Called again, it signs in with a new token."""
        if token:
            profile = self.refused or next(iter(self.lacking), self._ends[0].profile)
            given = Credentials(token, self._passphrase()) if isinstance(token, str) else token
            self.admit(profile, given)
        for end in self._ends:
            if not end.is_current:
                await self._connect(end)
        self._desk = self._desk or await self._start_desk()
        self._desk.link.retry()
        return self._desk

    async def verify(self, token: str) -> User:
        """Signs a colleague in beside the dealer, for one act. Raises InputError if refused."""
        from terminal.cli.connection import visit
        from terminal.desk.gateway import LinkError

        profile = self._ends[0].profile
        if profile.fix:
            raise InputError(tr("FIX knows no users, so a second person cannot sign in over it."))
        if self._desk is None or self._desk.link.welcome is None:
            raise InputError(tr("A second person can sign in only once the link has been up."))
        credentials = Credentials(token, self._passphrase())
        try:
            user = (await visit(profile, credentials, as_anyone=True)).welcome.user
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
            else:
                await asyncio.gather(*(end.gateway.close() for end in self._ends if end.gateway))
            if self._process:
                await asyncio.to_thread(self._process.stop)

    def _passphrase(self) -> str | None:
        credentials = self._ends[0].credentials
        return credentials.passphrase if credentials else None

    async def _connect(self, end: _End) -> None:
        from terminal.cli.connection import CheckedGateway, Site, gateway_for

        credentials = end.credentials or await self.keyring.recall(end.profile)
        if credentials is None:
            raise InputError(tr("Enter the token."))
        # The desk's clock follows its first connection, and the other connections follow that.
        follows = self._arguments.at or end is not self._ends[0]
        end.site = end.site or (Site(self.folder, self._clock) if follows else Site(self.folder))
        gateway = await gateway_for(end.profile, credentials, end.site)
        end.credentials, end.is_current = credentials, True
        if end.gateway:
            await end.gateway.swap(gateway)
        else:
            end.gateway = CheckedGateway(end.profile, gateway)

    def _start_practice(self) -> _End:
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
        profile = Profile(Path("built-in"), "http", process.url, user, practice=True)
        return _End(profile, Credentials(process.token))

    async def _start_desk(self) -> "Desk":
        from terminal.cli.connection import check_exchanges
        from terminal.cli.desk_features import DESK_FEATURES
        from terminal.cli.preset_limits import preset_limits
        from terminal.cli.wiring import venues_for
        from terminal.desk.desk import Desk
        from terminal.desk.gateway import Connection
        from terminal.desk.journal import FileJournal
        from terminal.desk.limits import PRACTICE_LIMITS
        from terminal.desk.settings import DeskSettings

        venues = await asyncio.to_thread(venues_for, self._arguments)
        preset, connections = preset_limits(venues, self._clock.now()), list[Connection]()
        for end in self._ends:
            profile = end.profile
            assert end.gateway and end.site
            check_exchanges(profile, venues)
            name, title = (
                profile.name if connections else "",
                profile.name if self._ends[1:] else "",
            )
            traffic = end.site.traffic if profile.fix else None
            connections.append(Connection(end.gateway, name, title, profile.exchanges, traffic))
        journal = FileJournal(self.journal_path)
        state = await asyncio.to_thread(journal.load, venues)
        settings = DeskSettings(user=self._ends[0].profile.user)
        desk = Desk(state, journal, connections, self._clock, settings)
        desk.gate.preset = preset
        if self.practice:
            desk.controls.start_with(PRACTICE_LIMITS)
        for feature in DESK_FEATURES:
            desk.feature(feature)
        desk.start()
        return desk
