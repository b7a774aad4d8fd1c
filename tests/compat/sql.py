"""The tables, views and columns of a new archive, and which of them `throng query` reads."""

import contextlib
import sqlite3


def connect(checkout, archive):
    """With the `positions` extension loaded."""
    db = sqlite3.connect(archive)
    db.enable_load_extension(True)
    db.load_extension(str(checkout.lib / "throng_positions"))
    return contextlib.closing(db)


def tables(db):
    """And views."""
    return ["positions", *(name for (name,) in db.execute(
        "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite%'"
    ))]


def columns(db, table):
    """Each one's place, name and declared type."""
    return db.execute("SELECT cid, name, type FROM pragma_table_info(?)", [table]).fetchall()


def read(checkout):
    with checkout.daemon() as daemon, connect(checkout, daemon.folder / "throng.db") as db:
        yield "application_id", hex(*db.execute("PRAGMA application_id").fetchone())
        for table in tables(db):
            for place, name, kind in columns(db, table):
                yield f"column {table}.{name}", f"number {place + 1} {kind}".strip()
            answer = daemon.attempt(f"query 'SELECT * FROM {table} LIMIT 0' --csv -")
            for name in answer.stdout.strip().split(",") if answer.returncode == 0 else []:
                yield f"column {table}.{name} in `throng query`", ""
