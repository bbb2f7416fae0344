"""A shop that sells plays of songs. SQLite keeps its sales and counters, and `xrml` decides. See docs/service.md."""

import json
import sqlite3
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

XRML = "xrml query --trust-issuer Shop --batch - --no-proof --format json"
TABLES = """
    CREATE TABLE IF NOT EXISTS changes (number INTEGER PRIMARY KEY, line TEXT);
    CREATE TABLE IF NOT EXISTS state (license TEXT PRIMARY KEY, user TEXT, uses INTEGER DEFAULT 0, first_use TEXT);
"""
RECORDS = {
    "count-use": "UPDATE state SET uses = uses + 1 WHERE license = :license",
    "record-first-use": "UPDATE state SET first_use = :now WHERE license = :license",
}


def quoted(name: str) -> str:
    """A string of the notation. Whatever the name holds, it stays one name."""
    return '"' + "".join(c if c.isalnum() else f"\\u{{{ord(c):x}}}" for c in name) + '"'


class Worker:
    """One of the shop's processes. Each has its own `xrml`, and all share the database."""

    def __init__(self, database: Path) -> None:
        self.database = sqlite3.connect(database, timeout=60)
        self.database.executescript(TABLES)
        self.xrml = subprocess.Popen(XRML.split(), stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8")
        self.changes_sent = 0

    def close(self) -> None:
        self.xrml.communicate()
        self.database.close()

    def send(self, line: str) -> dict[str, Any]:
        assert self.xrml.stdin and self.xrml.stdout
        print(line, file=self.xrml.stdin, flush=True)
        reply: dict[str, Any] = json.loads(self.xrml.stdout.readline())
        if "error" in reply:
            raise ValueError(reply["error"])
        return reply

    def begin(self) -> None:
        """Takes the write lock, so that no counter moves until the commit, and catches up with the other workers."""
        self.database.execute("BEGIN IMMEDIATE")
        news = self.database.execute("SELECT number, line FROM changes WHERE number > ? ORDER BY 1", [self.changes_sent])
        for number, line in news.fetchall():
            self.send(line)
            self.changes_sent = number

    def change(self, change: dict[str, str]) -> None:
        """A line that is refused raises an error, and so is never stored."""
        line = json.dumps(change)
        self.send(line)
        self.database.execute("INSERT INTO changes (line) VALUES (?)", [line])

    def sell(self, order: int, user: str, song: str, plays: int) -> None:
        license_id, limit = f"urn:shop:{order}", f'sx:exerciseLimit(sx:count("{plays}"))'
        grant = f"{limit} -> Perm({quoted(user)}, play, {quoted(song)})"
        with self.database:
            self.begin()
            self.database.execute("INSERT INTO state (license, user) VALUES (?, ?)", [license_id, user])
            self.change({"add": f'license "{license_id}" (Shop, {grant});'})

    def refund(self, order: int) -> None:
        with self.database:
            self.begin()
            self.change({"revoke": f"urn:shop:{order}"})

    def play(self, user: str, song: str) -> bool:
        with self.database:
            self.begin()
            rows = self.database.execute("SELECT license, uses, first_use FROM state WHERE user = ?", [user])
            facts = {"licenses": {license_id: {"uses": uses, "first_use": first} for license_id, uses, first in rows}}
            now = datetime.now(UTC).isoformat()
            reply = self.send(json.dumps({"principal": user, "right": "play", "resource": song, "at": now, "facts": facts}))
            if reply["answer"] != "yes":
                return False
            for duty in reply.get("duties", []):
                self.database.execute(RECORDS[duty["do"]], {"license": duty["license"], "now": now})
            return True


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, closing(Worker(Path(folder, "shop.db"))) as till:

        def request(_: int) -> bool:
            with closing(Worker(Path(folder, "shop.db"))) as worker:
                return worker.play('Ann "A" Lee', "song")

        till.sell(17, 'Ann "A" Lee', "song", plays=3)
        with ThreadPoolExecutor(8) as pool:
            print(f"{sum(pool.map(request, range(8)))} of 8 requests at once got a play")
        till.sell(18, "Bob", "song", plays=3)
        print("Bob may play:", till.play("Bob", "song"))
        till.refund(18)
        print("after a refund:", till.play("Bob", "song"))


if __name__ == "__main__":
    main()
