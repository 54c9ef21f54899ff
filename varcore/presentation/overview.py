"""Every asset of the data under one case, a row each."""

import pandas as pd

from varcore.cases.case import Case
from varcore.cases.job import Job
from varcore.data.prices import Prices
from varcore.errors import InputError
from varcore.notes import warnings_in
from varcore.parallel import Progress, no_progress, parallel_map
from varcore.presentation.controls import in_words
from varcore.presentation.outlook import Outlook
from varcore.validation.tests.traffic_light import BASEL_DAYS, traffic_light

_FIGURES = ["var", "es", "var_money", "es_money"]
_COLUMNS = ["name", "date", *_FIGURES, "zone", "violations", "tested", "warnings"]


def overview(prices: Prices, case: Case, progress: Progress = no_progress) -> pd.DataFrame:
    """The largest VaR first, with `var` and `es` as shares. An asset that cannot be measured, or
    tested, has the reason among its `warnings`."""

    def row(asset: str) -> dict[str, object]:
        cells: dict[str, object] = {"name": prices.title(asset)}
        said: list[str] = []
        try:
            job = Job.of(prices.select(asset), case)
            now = Outlook.of_job(job)
            cells |= {"date": now.forecast.origin, "var": now.var_share, "es": now.es_share}
            cells |= {"var_money": now.var_money, "es_money": now.es_money}
            said += warnings_in(now.forecast.notes)
            # With rarer refits the first origin sets their dates, so the test size must stay.
            size = min(case.test_size, BASEL_DAYS) if case.refit_every == 1 else case.test_size
            light = traffic_light(job.but(test_size=size).backtest().track_record, BASEL_DAYS)
            cells |= {"zone": light.zone, "violations": light.violations, "tested": light.size}
        except InputError as error:
            said.append(str(error))
        return cells | {"warnings": " ".join(map(in_words, said))}

    rows = parallel_map(row, prices.assets, progress, "Measuring each asset")
    table = pd.DataFrame(rows, pd.Index(prices.assets, name="asset"), _COLUMNS)
    kinds = dict.fromkeys(_FIGURES, "float64") | {"violations": "Int64", "tested": "Int64"}
    return table.astype(kinds).sort_values(["var", "var_money"], ascending=False, kind="stable")
