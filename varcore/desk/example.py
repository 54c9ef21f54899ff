"""A desk in memory, for where the server keeps none."""

import datetime
from dataclasses import replace

from varcore.cases.job import Job
from varcore.cases.loading import load_subject
from varcore.desk.database import Database
from varcore.desk.running import Run
from varcore.parallel import Progress, no_progress
from varcore.portfolio.holdings import Holdings
from varcore.workspace.entries import Entry
from varcore.workspace.standing import dates_of

REPLAYED_DAYS = 250
# Days before the last: the share of today's first position, and of today's limit. One is missed.
_STORY = {8: (0.7, 0.8), 7: (0.7, 0.8), 6: (0.85, 0.8), 5: (0.85, 1), 3: (0.85, 1)}
_STORY |= {2: (1, 1), 1: (1, 1), 0: (1, 1)}
_NEW_METHOD_FROM = 2


def replayed_desk(entry: Entry, progress: Progress = no_progress) -> Database:
    """Today's record, after a year of the same positions."""
    database = Database()
    Run(database, read_files=False, backfill=REPLAYED_DAYS).of_workspace([entry], progress)
    return database


def example_desk(entry: Entry, progress: Progress = no_progress) -> Database:
    """Made-up days that end as the portfolio is: trades, a new limit, a missed run, a new method.
    Each is a real run on the sample's prices."""
    database, case = Database(), entry.case
    dates = dates_of(Job.of(load_subject(case), case))
    for step, (back, (size, limit)) in enumerate(_STORY.items()):
        progress(step / len(_STORY), "Recording the example's days")
        day: datetime.date = dates[-1 - back].date()
        then = replace(case, source=replace(case.source, end=day)) if back else case
        if back > _NEW_METHOD_FROM:
            then = replace(then, method="normal" if case.method == "ewma" else "ewma")
        if case.holdings is None:
            then = replace(then, position=size * case.position)
        else:
            held = case.holdings.to_data()
            held["positions"][0]["size"] *= size
            then = replace(then, holdings=Holdings.from_data(held))
        run = Run(database, read_files=False, backfill=REPLAYED_DAYS, today=day)
        own_limit = entry.limit and round(limit * entry.limit)
        run.of_workspace([replace(entry, case=then, limit=own_limit)], no_progress)
    return database
