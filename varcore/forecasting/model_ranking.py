"""Rank GARCH models, orders and distributions on one window."""

from dataclasses import asdict, replace
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from varcore.data.prices import Prices
from varcore.errors import InputError
from varcore.forecasting.rolling import fit, latest_window
from varcore.forecasting.subject import Subject, as_subject
from varcore.limits import check_count
from varcore.methods.base import Method
from varcore.methods.garch.family import GarchFamily
from varcore.methods.garch.innovations import DISTRIBUTIONS
from varcore.methods.garch.models.garch import Garch
from varcore.methods.registry import DEFAULT_METHOD, METHODS, parse_method
from varcore.parallel import Progress, no_progress, parallel_map

_MAX_ORDER = 4
_SPECIAL_CASES = {
    "gjr": ("garch",),
    "aparch": ("garch", "gjr"),
    "t": ("normal",),
    "skewt": ("normal", "t"),
    "ged": ("normal",),
}


def rank_models(
    prices: Prices | Subject,
    method: str | Method = DEFAULT_METHOD,
    *,
    window: int | None = None,
    max_order: int = 2,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Fit every GARCH model and distribution with p and q up to `max_order`; best BIC first.

    The mean equation and all other options are those of `method`. Each row has a likelihood-ratio
    test against `nested`, the best-fitting candidate that is a special case of it. A candidate that
    cannot be fitted comes last, with the reason in `note`.
    """
    subject, base = as_subject(prices), parse_method(method)
    if not isinstance(base, GarchFamily):
        raise InputError(f"{base.name} is not a GARCH model. Name one, such as garch.", "method")
    orders = range(1, check_count("max_order", max_order, _MAX_ORDER) + 1)
    latest_window(subject, base, window, 1, 0.8)
    families = [family for family in METHODS.values() if issubclass(family, GarchFamily)]
    candidates = [
        _variant(base, family, dist, p, q)
        for family, dist, p, q in product(families, DISTRIBUTIONS, orders, [0, *orders])
    ]

    def row(candidate: GarchFamily) -> dict[str, object]:
        facts: dict[str, object] = {
            "model": candidate.name,
            "p": candidate.p,
            "q": candidate.q,
            "dist": candidate.dist,
        }
        facts["parameters"] = len(candidate.problem.space.bounds)
        try:
            fitted = fit(subject, candidate, window=window)
        except InputError as error:
            return {**facts, "loglik": np.nan, "aic": np.nan, "bic": np.nan, "note": str(error)}
        return {**facts, "loglik": fitted.loglik, "aic": fitted.aic, "bic": fitted.bic, "note": ""}

    rows = parallel_map(row, candidates, progress or no_progress, "Fitting each candidate")
    table = pd.DataFrame(rows, pd.Index(map(str, candidates), name="method"))
    if table["loglik"].isna().all():
        raise InputError(table["note"].iloc[0])
    tests = pd.DataFrame([_ratio_test(table, name) for name in table.index], table.index)
    table = table.join(tests)
    return table[[*table.columns.drop("note"), "note"]].sort_values("bic", kind="stable")


def simplest(method: GarchFamily) -> GarchFamily:
    """Normal GARCH(1,1) with the method's other options, which alone decide a ranking."""
    return _variant(method, Garch, "normal", 1, 1)


def _variant(
    method: GarchFamily, family: type[GarchFamily], dist: str, p: int, q: int
) -> GarchFamily:
    return replace(family(**asdict(method)), dist=dist, p=p, q=q)


def _ratio_test(table: pd.DataFrame, name: str) -> dict[str, object]:
    full = table.loc[name]
    nested = table[
        table["model"].isin([full["model"], *_SPECIAL_CASES.get(full["model"], ())])
        & table["dist"].isin([full["dist"], *_SPECIAL_CASES.get(full["dist"], ())])
        & (table["p"] <= full["p"])
        & (table["q"] <= full["q"])
        & (table["parameters"] < full["parameters"])
    ].dropna(subset="loglik")
    if nested.empty or np.isnan(full["loglik"]):
        return {"nested": "", "lr_statistic": np.nan, "lr_p_value": np.nan}
    # Of special cases that fit equally well, the one with the fewest parameters.
    rival = nested[nested["loglik"] > nested["loglik"].max() - 1e-3]["parameters"].idxmin()
    statistic = max(2 * (full["loglik"] - table.loc[rival, "loglik"]), 0.0)
    p_value = chdtrc(full["parameters"] - table.loc[rival, "parameters"], statistic)
    return {"nested": rival, "lr_statistic": statistic, "lr_p_value": p_value}
