"""Alerts through Apprise. An address is never stored, logged or quoted in a refusal."""

import hashlib
import logging
import os
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from varcore.data.wording import counted
from varcore.desk import log
from varcore.desk.database import Database
from varcore.errors import InputError

VARIABLE = "VARCORE_NOTIFY"
_TITLES = {
    log.BREACH: ("Limit breached", "Breach cleared"),
    log.VIOLATION: ("VaR violation", "Violation cleared"),
    log.FAILURE: ("Run failed", "Failure cleared"),
    log.STALE: ("Stale data", "Stale data cleared"),
}
_MARKUP = re.compile(r"[<>&*_`~@\[\]\\]")
_ALERTING = ", ".join(f"'{kind}'" for kind in log.CONDITIONS)
# A run that dies while sending leaves its claim, which the next respects for so long.
_CLAIM_SECONDS = 300


@dataclass(frozen=True)
class Alert:
    portfolio: str
    kind: str
    cleared: bool
    date: str | None
    text: str

    @property
    def title(self) -> str:
        """Apprise escapes only the body, so a name that could pass for markup is left to it."""
        event = _TITLES[self.kind][self.cleared]
        return event if _MARKUP.search(self.portfolio) else f"{event}: {self.portfolio}"

    @property
    def body(self) -> str:
        """Whole in itself, since some services drop the title."""
        when = f", {self.date}" if self.date else ""
        return f"{_TITLES[self.kind][self.cleared]}: {self.portfolio}{when}. {self.text}"


class Channel:
    def __init__(self, address: str, place: int) -> None:
        try:
            import apprise
        except ImportError:
            raise InputError('Alerts need Apprise: pip install "varcore[alerts]".') from None
        self._address, self.name = address, f"address {place}"
        with _unlogged():
            self._service: Any = apprise.Apprise()
            if not self._service.add(address):
                raise InputError(
                    f"Apprise does not understand {self.name} for alerts. Write it as its manual "
                    "says, such as mailto://, slack:// or json://host/path."
                )

    def key(self, salt: bytes) -> str:
        """Tells this address from others in one desk. Slow, since it may hold a password."""
        return hashlib.pbkdf2_hmac("sha256", os.fsencode(self._address), salt, 100_000, 12).hex()

    def send(self, alert: Alert) -> bool:
        tone = "success" if alert.cleared else "warning" if alert.kind == log.STALE else "failure"
        try:
            with _unlogged():
                # Declared as text, so that Apprise escapes it for services that read markup.
                sent = self._service.notify(alert.body, alert.title, tone, body_format="text")
        except Exception:  # its message could hold the address
            return False
        return bool(sent)


def channels(addresses: Sequence[str]) -> list[Channel]:
    """Those of the command, and then those of the environment."""
    given = dict.fromkeys([*addresses, *os.environ.get(VARIABLE, "").split()])
    return [Channel(address, place) for place, address in enumerate(given, 1)]


def subscribe(database: Database, channel: Channel) -> str:
    """Call it before the run. A new address hears of what still holds, but not of the past."""
    with database.reading() as db:
        (salt,) = db.execute("SELECT salt FROM desk").fetchone()
    key = channel.key(salt)
    with database.writing() as db:
        query = "INSERT OR IGNORE INTO channels VALUES (?, ?)"
        if db.execute(query, (key, log.last_event(db))).rowcount:
            db.execute("INSERT INTO outbox SELECT ?, id, 0 FROM events WHERE open", (key,))
    return key


def deliver(database: Database, channel: Channel, key: str) -> str | None:
    """Send, in order, what this address has not had. Says what went wrong, if anything did."""
    with database.writing() as db:
        new = f"""INSERT INTO outbox SELECT key, id, 0 FROM events JOIN channels ON id > queued_to
            WHERE key = ? AND kind IN ({_ALERTING})"""
        if db.execute(new, (key,)).rowcount:
            db.execute("UPDATE channels SET queued_to = ? WHERE key = ?", (log.last_event(db), key))
    while claimed := _claim(database, key):
        event, alert = claimed
        sent = channel.send(alert)
        with database.writing() as db:
            change = "DELETE FROM outbox" if sent else "UPDATE outbox SET claimed_until = 0"
            db.execute(f"{change} WHERE channel = ? AND event = ?", (key, event))
            (left,) = db.execute("SELECT count(*) FROM outbox WHERE channel = ?", (key,)).fetchone()
        if not sent:
            return f"{undelivered(left, channel)} The next run tries again."
    return None


def undelivered(count: int, channel: Channel) -> str:
    return f"{counted(count, 'alert')} could not be delivered to {channel.name}."


def _claim(database: Database, key: str) -> tuple[int, Alert] | None:
    """The next alert, unless another run is sending it."""
    query = """SELECT event, claimed_until, name, kind, clears IS NOT NULL, date, text FROM outbox
        JOIN events ON events.id = event JOIN portfolios ON portfolios.id = portfolio
        WHERE channel = ? ORDER BY event LIMIT 1"""
    with database.writing() as db:
        row = db.execute(query, (key,)).fetchone()
        if row is None or row["claimed_until"] > time.time():
            return None
        claim = "UPDATE outbox SET claimed_until = ? WHERE channel = ? AND event = ?"
        db.execute(claim, (time.time() + _CLAIM_SECONDS, key, row["event"]))
    return row["event"], Alert(*row[2:])


@contextmanager
def _unlogged() -> Iterator[None]:
    """Apprise and the libraries under it log the addresses that they call."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)
