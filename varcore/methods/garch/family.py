"""The class that each GARCH model extends: a specification that can report its own fit."""

import pandas as pd

from varcore.methods.base import Fit, History
from varcore.methods.garch.specification import Specification


class GarchFamily(Specification):
    def fit(self, history: History, dates: pd.Index) -> Fit:
        from varcore.methods.garch.inference import describe_fit  # a forecast needs none of it

        return describe_fit(self, history.rows(slice(-1, None)), dates)
