"""Every backtest in one table."""

from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass, fields
from functools import partial

import pandas as pd
from numpy.typing import ArrayLike

from varcore.validation.tests import coverage, density, durations, markov, shortfall, traffic_light
from varcore.validation.tests.dynamic_quantile import dynamic_quantile
from varcore.validation.tests.finding import Finding
from varcore.validation.track_record import TrackRecord
from varcore.validation.verdict import judge

OVERALL = "Does the model hold up?"
NUMBER = "Is the number of violations right?"
TIMING = "Are the violations independent?"
DISTRIBUTION = "Is the whole distribution right?"
DEPTH = "Is the expected shortfall right?"
QUESTIONS = (NUMBER, TIMING, DISTRIBUTION, DEPTH)


@dataclass(frozen=True)
class Entry:
    question: str
    title: str
    run: Callable[[TrackRecord], Finding]


TESTS = {
    "overall": Entry(OVERALL, "Overall verdict", lambda record: judge(record).as_finding()),
    "kupiec": Entry(NUMBER, "Kupiec", coverage.kupiec),
    "binomial": Entry(NUMBER, "Binomial", coverage.binomial),
    "first_failure": Entry(NUMBER, "Time to first failure", coverage.first_failure),
    "traffic_light": Entry(NUMBER, "Traffic light, whole sample", traffic_light.whole_sample),
    "traffic_light_250": Entry(NUMBER, "Traffic light, last 250", traffic_light.last_year),
    "independence": Entry(TIMING, "Christoffersen independence", markov.independence),
    "conditional_coverage": Entry(TIMING, "Conditional coverage", markov.conditional_coverage),
    "duration": Entry(TIMING, "Weibull duration", durations.duration),
    "time_between_failures": Entry(
        TIMING, "Time between failures", durations.time_between_failures
    ),
    "time_between_failures_mixed": Entry(
        TIMING, "Time between failures, mixed", partial(durations.time_between_failures, mixed=True)
    ),
    "dynamic_quantile": Entry(TIMING, "Dynamic quantile", dynamic_quantile),
    "berkowitz": Entry(DISTRIBUTION, "Berkowitz", density.berkowitz),
    "jarque_bera": Entry(DISTRIBUTION, "Jarque-Bera", density.jarque_bera),
    **{
        f"berkowitz_tail_{cut}": Entry(
            DISTRIBUTION, f"Berkowitz, worst {cut}%", partial(density.berkowitz_tail, percent=cut)
        )
        for cut in density.TAIL_CUTS
    },
    "mcneil_frey": Entry(DEPTH, "McNeil-Frey", shortfall.mcneil_frey),
    "acerbi_szekely_z1": Entry(DEPTH, "Acerbi-Szekely Z1", shortfall.acerbi_szekely_z1),
    "acerbi_szekely_z2": Entry(DEPTH, "Acerbi-Szekely Z2", shortfall.acerbi_szekely_z2),
    "du_escanciano": Entry(DEPTH, "Du-Escanciano", shortfall.du_escanciano),
    "du_escanciano_conditional": Entry(
        DEPTH, "Du-Escanciano, conditional", shortfall.du_escanciano_conditional
    ),
}


def evaluate(
    realized: ArrayLike,
    var: ArrayLike,
    level: float = 0.99,
    horizon: int = 1,
    es: ArrayLike | None = None,
    pit: ArrayLike | None = None,
) -> pd.DataFrame:
    """Test any VaR series: a row per test with statistic, p_value, p_textbook, verdict, reading.

    Rows are consecutive origins, oldest first, so with `horizon` above 1 they overlap. `var` and
    `es` are positive for a loss, in the units of `realized`. A test that cannot be computed has
    the verdict "not computed", no numbers, and the reason as its reading.
    """
    return table_of(TrackRecord.checked(realized, var, level, horizon, es, pit))


def table_of(record: TrackRecord, names: Iterable[str] = TESTS) -> pd.DataFrame:
    index = pd.Index(list(names), name="test")
    rows = [astuple(TESTS[name].run(record)) for name in index]
    return pd.DataFrame(rows, index, [column.name for column in fields(Finding)])


def names_for(question: str) -> list[str]:
    return [name for name, entry in TESTS.items() if entry.question == question]
