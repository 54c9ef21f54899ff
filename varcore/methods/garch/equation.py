"""A fitted model as LaTeX."""

import pandas as pd

from varcore.methods.garch.innovations import DISTRIBUTIONS
from varcore.methods.garch.specification import Specification, lag_terms

_TERMS_PER_LINE = 4


def typeset(model: Specification, params: pd.Series) -> str:
    constant = [(params["mu"], "")] if "mu" in params else []
    in_mean = [(params["inmean"], r"\sigma_t")] if "inmean" in params else []
    arma = [*lag_terms(params, "ar", "u_{t-#}"), *lag_terms(params, "ma", "e_{t-#}")]
    lines = [f"r_t &= {_sum([*constant, *in_mean], 'u_t' if arma else 'e_t')}"]
    if arma:
        lines.append(f"u_t &= {_sum(arma, 'e_t')}")
    left, terms = model.variance_equation(params)
    lines.append(f"{left} &= {_sum([(params['omega'], ''), *terms])}")
    shapes = [rf"\{name} = {params[name]:.4g}" for name in ("nu", "xi") if name in params]
    law = DISTRIBUTIONS[model.dist]
    shocks = rf"e_t &= \sigma_t z_t, \quad z_t \sim \text{{{law}}}"
    shocks += f"({', '.join(shapes)})" if shapes else ""
    lines.append(shocks + (rf", \quad \delta = {params['delta']:.4g}" if "delta" in params else ""))
    return r"\begin{aligned}" + r" \\ ".join(lines) + r"\end{aligned}"


def _sum(terms: list[tuple[float, str]], last: str = "") -> str:
    parts = [
        (r"\\ &\quad " if place and place % _TERMS_PER_LINE == 0 else "")
        + rf"{'-' if value < 0 else '+'} {_number(abs(value))}\,{term}"
        for place, (value, term) in enumerate(terms)
    ]
    return " ".join([*parts, f"+ {last}"] if last else parts).removeprefix("+ ")


def _number(value: float) -> str:
    digits, _, power = f"{value:.4g}".partition("e")
    return rf"{digits} \times 10^{{{int(power)}}}" if power else digits
