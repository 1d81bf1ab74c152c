"""The least that sending an order can cost: one durable insert, and one POST."""

import json
import sqlite3
import sys
import time

import httpx

from tests.benchmarks.keys import TOKEN

_BODY = json.dumps({"order_id": "B-1", "chain": "B-1", "request": "x" * 250})


def main():
    database = sqlite3.connect("bare.sqlite")
    database.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
        "CREATE TABLE IF NOT EXISTS entries (n INTEGER PRIMARY KEY, body TEXT)"
    )
    client = httpx.Client(
        headers={"Authorization": f"Bearer {TOKEN}"},
        limits=httpx.Limits(keepalive_expiry=None),
        trust_env=False,
    )
    marks = {}
    trace = {"trace": lambda name, _: marks.update({name: time.monotonic()})}
    for _ in sys.stdin:
        start = time.monotonic()
        with database:
            database.execute("INSERT INTO entries (body) VALUES (?)", (_BODY,))
        written = time.monotonic()
        client.post(f"{sys.argv[1]}/bare", content=_BODY, extensions=trace).raise_for_status()
        spans = {
            "insert": written - start,
            "to_wire": marks["http11.send_request_body.complete"] - start,
            "whole": time.monotonic() - start,
        }
        print(json.dumps(spans), flush=True)


if __name__ == "__main__":
    main()
