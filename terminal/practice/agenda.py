"""The venues' opens, closes and payments that are still to come."""

from datetime import datetime

from terminal.core.clock import LATEST
from terminal.venues.registry import Venues
from terminal.venues.venue import Appointment, Venue


class Agenda:
    def __init__(self, venues: Venues, after: datetime) -> None:
        self._venues = venues
        self._later = {venue.code: venue.agenda(after) for venue in venues}
        self._next = {code: next(later) for code, later in self._later.items()}

    def next_due(self) -> datetime:
        return min((appointment.at for appointment in self._next.values()), default=LATEST)

    def take(self, at: datetime) -> list[tuple[Venue, list[Appointment]]]:
        """Removes what is due by `at`."""
        taken: dict[str, list[Appointment]] = {}
        for code, later in self._later.items():
            while self._next[code].at <= at:
                taken.setdefault(code, []).append(self._next[code])
                self._next[code] = next(later)
        return [(self._venues[code], appointments) for code, appointments in taken.items()]
