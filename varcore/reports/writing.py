"""`report`: a case, written to a file in the format that its name asks for."""

from collections.abc import Callable
from pathlib import Path

from varcore.cases.case import Case
from varcore.cases.job import Job
from varcore.data.prices import Prices
from varcore.disk import PathLike, check_writable, checked_path, write_atomically
from varcore.errors import InputError
from varcore.limits import DEFAULT_POSITION
from varcore.methods.registry import DEFAULT_METHOD
from varcore.parallel import Progress, no_progress
from varcore.portfolio.portfolio import Portfolio
from varcore.reports.dossier import Dossier
from varcore.reports.page import html_report
from varcore.reports.workbook import excel_report

WRITERS: dict[str, Callable[[Dossier], bytes]] = {".html": html_report, ".xlsx": excel_report}


def report(
    prices: Prices | Portfolio,
    path: PathLike,
    method: str = DEFAULT_METHOD,
    level: float = 0.99,
    horizon: int = 1,
    window: int | None = 1000,
    test_size: int | None = 1000,
    refit_every: int = 1,
    *,
    name: str = "",
    position: float = DEFAULT_POSITION,
    progress: Progress | None = None,
) -> None:
    """Write the forecast, its backtest and, for a portfolio, its decomposition and stress tests.

    `path` ends in .html or .xlsx. `position` is the money held in one asset, negative if short. The
    other arguments are those of `backtest`.
    """
    write = writer_for(path)
    case = Case(method, level, horizon, refit_every=refit_every, position=position)
    job = Job.of(prices, case.sized(window, test_size), name)
    write_atomically(path, write(Dossier.of(job, progress=progress or no_progress)))


def writer_for(path: PathLike) -> Callable[[Dossier], bytes]:
    if (writer := WRITERS.get(checked_path(path, "report").suffix.lower())) is None:
        raise InputError(f"A report's name ends in .html or .xlsx, unlike {Path(path).name!r}.")
    check_writable(path)
    return writer
