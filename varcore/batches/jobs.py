"""One backtest of a batch, and the row that it gives."""

from typing import Any

from varcore.cases.case import Case
from varcore.cases.job import Job
from varcore.data.prices import Prices
from varcore.errors import InputError
from varcore.forecasting.budget import Allowance, bytes_held
from varcore.forecasting.subject import as_subject
from varcore.portfolio.portfolio import Portfolio
from varcore.presentation.exports import plain_data
from varcore.validation.comparison.losses import quantile_loss
from varcore.validation.tests.traffic_light import BASEL_DAYS, traffic_light
from varcore.validation.verdict import judge

Row = dict[str, Any]
DONE, REFUSED, FAULT = "ok", "refused", "fault"
KEYS = ["asset", "method", "horizon"]
COLUMNS = {
    "status": "str",
    "origin": "str",
    "var": "float64",
    "es": "float64",
    "forecasts": "Int64",
    "violations": "Int64",
    "expected": "float64",
    "verdict": "str",
    "p_value": "float64",
    "zone": "str",
    "mean_var": "float64",
    "quantile_loss": "float64",
    "note": "str",
}


def key_of(case: Case) -> tuple[str | None, str, int]:
    return case.asset, case.method, case.horizon


def by_differences(subject: Prices | Portfolio, case: Case) -> bool:
    """Whether it is one series whose figures are money, and so depend on its size."""
    return isinstance(subject, Prices) and bool(case.moves or subject.moves)


def run_job(case: Case, subject: Prices | Portfolio, allowance: Allowance | None = None) -> Row:
    """Plain JSON values, so that a row read back from a journal equals a fresh one."""
    try:
        job = Job.of(subject, case)
        with (allowance or Allowance()).holding(_bytes_needed(job)):
            outcome = _figures(job)
    except InputError as error:
        outcome = {"status": REFUSED, "note": str(error)}
    except Exception as error:
        return fault_row(case, error)
    return plain_data(dict(zip(KEYS, key_of(case), strict=True)) | outcome)


def fault_row(case: Case, error: BaseException) -> Row:
    note = f"It stopped with {type(error).__name__}: {error}"
    return dict(zip(KEYS, key_of(case), strict=True)) | {"status": FAULT, "note": note}


def _bytes_needed(job: Job) -> int:
    origins, window = min(job.case.test_size, job.returns), job.window or job.returns
    return bytes_held(as_subject(job.subject), job.method, origins, window, job.case.horizon)


def _figures(job: Job) -> Row:
    run, now = job.backtest(), job.forecast()
    record = run.track_record
    verdict = judge(record)
    return {
        "status": DONE,
        "origin": str(plain_data(now.origin)),
        "var": now.var,
        "es": now.es,
        "forecasts": record.size,
        "violations": record.count,
        "expected": record.expected,
        "verdict": verdict.label,
        "p_value": verdict.p_value,
        "zone": traffic_light(record, BASEL_DAYS).zone,
        "mean_var": record.var.mean(),
        "quantile_loss": quantile_loss(record).mean(),
        "note": " ".join(dict.fromkeys([*job.notes, *run.notes, *now.notes])),
    }
