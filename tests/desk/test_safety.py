"""Kills, colleagues, bad files and what a browser may not do."""

import multiprocessing
import os
import random
import signal
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import pandas as pd
import pytest

import varcore
from tests.desk.custody import HELD, Custody
from varcore import InputError, Workspace
from varcore.cli import main
from varcore.desk import database as storage
from varcore.desk.database import Database
from varcore.desk.roster import Roster
from varcore.desk.running import Run
from varcore.parallel import no_progress
from varcore.workspace.entries import PositionsFile
from varcore.workspace.workspace import as_bytes, from_bytes

SECOND = '[[portfolios]]\nname = "B"\nfiles = "prices.csv"\nasset = "B"\nmethod = "normal"\n'


def seen(path):
    with Database(path).reading() as db:
        return {watched.entry.name: watched.entry for watched in Roster(db).all()}


def edit(path, old, by="", **changes):
    with Database(path).writing() as db:
        Roster(db, by).edit([old], [replace(old, **changes)])


def record(custody):
    entries = Workspace.load(custody.workspace).entries
    Run(Database(custody.path)).of_workspace(entries, no_progress)


def contents(desk, names=("Fund", "B")):
    histories = [desk.history(name, revisions=True).drop(columns="recorded_at") for name in names]
    return pd.concat(histories), pd.concat([desk.log(name).drop(columns="at") for name in names])


def record_until_killed(custody, statement):
    """Dies at that one of the statements that write, with changed pages already in the file."""
    connect, left = sqlite3.connect, [statement]

    def count(sql):
        left[0] -= sql.lstrip().startswith(("INSERT", "DELETE", "UPDATE", "CREATE", "COMMIT"))
        if left[0] == 0:
            os.kill(os.getpid(), signal.SIGKILL)

    def watched(*arguments, **options):
        db = connect(*arguments, **options)
        db.execute("PRAGMA cache_size = 1")
        db.set_trace_callback(count)
        return db

    sqlite3.connect = watched
    record(custody)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("kills", [2, pytest.param(50, marks=pytest.mark.slow)])
def test_kills_in_the_middle_of_a_run_lose_and_corrupt_nothing(custody, tmp_path, kills):
    (calm := Custody(tmp_path / "calm")).folder.mkdir()
    rng, killed, torn, day = random.Random(0), 0, 0, 0
    while killed < kills:
        for each in (calm, custody):
            each.deliver(day, HELD | {"C": 100 * day + 1}, more=SECOND, limit=1700 + 9 * day)
        record(calm)
        for _ in range(2):
            run = multiprocessing.get_context("fork").Process(
                target=record_until_killed, args=(custody, rng.randint(1, 32))
            )
            run.start()
            run.join()
            assert run.exitcode in (0, -signal.SIGKILL)
            killed += run.exitcode != 0
            torn += custody.path.with_name("risk.db-journal").exists()
            with closing(sqlite3.connect(custody.path)) as db:
                assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        record(custody)
        day += 1
    assert torn >= kills // 5
    for got, wanted in zip(contents(custody.desk), contents(calm.desk), strict=True):
        pd.testing.assert_frame_equal(got, wanted)


def test_cron_writes_while_five_visitors_edit(custody):
    """Each visitor raises one shared limit by 1, again and again, so a lost edit would show."""
    record(custody.deliver(0, more=SECOND, limit=5000))
    done, start = threading.Event(), threading.Barrier(5)

    def visitor(name):
        made = refused = 0
        while made < 2 or not done.is_set():
            old = seen(custody.path)["Fund"]
            if not made + refused:
                start.wait()
            try:
                edit(custody.path, old, name, limit=old.limit + 1 + int(name) / 8)
                made += 1
            except InputError as error:
                assert "Somebody else has changed the limit" in str(error)  # noqa: PT017
                refused += 1
            time.sleep(0.15)
        return made, refused

    with ThreadPoolExecutor(5) as pool:
        visitors = [pool.submit(visitor, str(number)) for number in range(5)]
        try:
            for day in range(1, 5):
                record(custody.deliver(day, {"A": 100 + day}, more=SECOND, limit=5000))
        finally:
            done.set()
        made, refused = zip(*(each.result() for each in visitors), strict=True)
    assert sum(refused) >= 4
    fund, log = seen(custody.path)["Fund"], custody.desk.log("Fund")
    assert fund.limit == 5000 + sum(count * (1 + n / 8) for n, count in enumerate(made))
    assert fund.case.holdings.positions[0].size == 104
    assert tuple(log[log["kind"] == "limit"]["by"].value_counts().sort_index()) == made
    assert custody.desk.history("Fund")["var"].notna().tolist() == [True] * 5


def test_two_runs_at_once_make_one_record(custody):
    record(custody.deliver(0, limit=1))
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(record, [custody.deliver(1, limit=1)] * 3))
    assert custody.desk.history("Fund", revisions=True)["revision"].tolist() == [1, 1]


def test_edits_of_different_things_merge_and_of_the_same_thing_are_refused(custody):
    record(custody.deliver(0, limit=5000))
    old = seen(custody.path)["Fund"]
    edit(custody.path, old, limit=1.0)
    edit(custody.path, old, case=replace(old.case, method="ewma"))
    now = seen(custody.path)["Fund"]
    assert (now.limit, now.case.method, now.positions_file) == (1, "ewma", old.positions_file)
    with pytest.raises(InputError, match="changed the limit"):
        edit(custody.path, old, limit=2.0)
    with pytest.raises(InputError, match="Somebody else"), Database(custody.path).writing() as db:
        Roster(db).edit([old], [])
    edit(custody.path, now, name="Renamed")
    with pytest.raises(InputError, match="renamed or removed"):
        edit(custody.path, now, limit=3.0)

    row = custody.deliver(1, limit=5000).run().loc["Renamed"]
    assert (row["limit"], row["method"]) == (1, "ewma")
    assert "stands in place of the workspace's" in row["note"]
    assert custody.deliver(2, limit=6000).run().loc["Renamed", "limit"] == 6000
    assert len(custody.desk.history("Renamed")) == 3


def spoil(path, how):
    if how == "text":
        path.write_text("Date,Close\n" * 500)
    elif how == "cut short":
        path.write_bytes(path.read_bytes()[:20_000])
    elif how == "a page lost":
        path.write_bytes(path.read_bytes()[:-8192] + b"\xff" * 8192)
    elif how == "read-only":
        path.chmod(0o444)
    else:
        pragma = f"user_version = {storage.VERSION + 1}" if how == "newer" else "application_id = 0"
        with closing(sqlite3.connect(path)) as db:
            db.execute(f"PRAGMA {pragma}")


@pytest.mark.parametrize(
    ("how", "cause"),
    [
        *((how, "is damaged") for how in ("text", "cut short", "a page lost", "another program's")),
        ("newer", "Update varcore"),
        ("read-only", "is read-only"),
    ],
)
def test_an_unusable_desk_is_refused_and_left_untouched(custody, capsys, how, cause):
    record(custody.deliver(0))
    spoil(custody.path, how)
    before = custody.deliver(1).path.read_bytes(), sorted(custody.folder.iterdir())
    assert main(["monitor", str(custody.workspace), "--desk", str(custody.path)]) == 2
    error = capsys.readouterr().err
    assert (cause in error, "Traceback" in error) == (True, False)
    assert (custody.path.read_bytes(), sorted(custody.folder.iterdir())) == before
    if how == "read-only":
        assert len(custody.desk.history("Fund")) == 1


def test_nothing_from_a_browser_names_a_file(custody, web):
    secret = custody.deliver(0).folder / "held.csv"
    toml = f"version = 2\n[[portfolios]]\nname = 'X'\npositions_file = '{secret}'\n"
    with pytest.raises(InputError, match="never read"):
        from_bytes(toml.encode(), "w.toml")

    Workspace.load(custody.workspace).save(saved := custody.folder / "saved.zip")
    custody.deliver(0, {"C": 5})
    assert Workspace.load(saved).subject("Fund").exposures.index.tolist() == ["C"]
    (entry,) = from_bytes(saved.read_bytes(), "saved.zip").entries
    assert (entry.positions_file, entry.paths) == (None, ())
    assert [position.asset for position in entry.case.holdings.positions] == ["A", "B"]
    sent = custody.folder / "sent.zip"
    sent.write_bytes(as_bytes(Workspace.load(saved)))
    assert Workspace.load(sent).entries[0].positions_file is None

    # Even if a path got that far, a visitor's edit would not store it.
    named = {"positions_file": PositionsFile(str(secret), entry.case.holdings), "paths": ("x",)}
    with Database(custody.path).writing() as db:
        Roster(db).edit([], [replace(entry, **named)])
    edit(custody.path, entry, limit=5.0, **named)
    stored = seen(custody.path)["Fund"]
    assert (stored.limit, stored.positions_file, stored.paths) == (5, None, ())
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(custody.folder)
        for name in (str(secret), secret.as_uri()):
            workspace = Workspace().add("A", data="sample:wti", method="normal", benchmark=name)
            assert "No comparison" in varcore.monitor(workspace)["note"].item()
