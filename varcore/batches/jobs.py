"""One backtest of a batch, and the row that it gives."""

from dataclasses import dataclass
from typing import Any

from varcore.data.prices import Prices
from varcore.errors import InputError
from varcore.portfolio.book import Portfolio
from varcore.presentation.case import Case, Terms
from varcore.presentation.exports import plain_data
from varcore.validation.losses import quantile_loss
from varcore.validation.record import Record
from varcore.validation.traffic_light import BASEL_DAYS, traffic_light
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


@dataclass(frozen=True)
class Job:
    asset: str
    terms: Terms

    @property
    def key(self) -> tuple[str, str, int]:
        return self.asset, self.terms.method, self.terms.horizon


def run_job(job: Job, subject: Prices | Portfolio) -> Row:
    """Plain JSON values, so that a row read back from a journal equals a fresh one."""
    try:
        outcome = _figures(Case.of(subject, job.terms))
    except InputError as error:
        outcome = {"status": REFUSED, "note": str(error)}
    except Exception as error:
        return fault_row(job, error)
    return plain_data(dict(zip(KEYS, job.key, strict=True)) | outcome)


def fault_row(job: Job, error: BaseException) -> Row:
    note = f"It stopped with {type(error).__name__}: {error}"
    return dict(zip(KEYS, job.key, strict=True)) | {"status": FAULT, "note": note}


def _figures(case: Case) -> Row:
    run, now = case.backtest(), case.outlook().forecast
    record = Record.of(run)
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
        "note": " ".join(dict.fromkeys([*case.notes, *run.notes, *now.notes])),
    }
