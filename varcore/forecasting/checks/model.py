"""Figures that a method's own assumptions, or its own noise, have spoilt."""

from varcore.arrays import Floats
from varcore.data.wording import counted
from varcore.forecasting.checks.figure import Figure
from varcore.forecasting.checks.remedies import with_options, with_steadier_method
from varcore.limits import MAX_PATHS
from varcore.methods.base import Method
from varcore.methods.distributions.pareto import SHORTEST_SAMPLE
from varcore.methods.filtered import Filtered
from varcore.methods.historical import Historical
from varcore.notes import WARNING, Note

_MUCH_DRIFT = 0.25
_FEWEST_BEYOND = 2.5  # what Basel's 250 days leave at 99%
_NOISY = 0.07
_ENOUGH_PATHS_BEYOND = 100


def drift(figure: Figure) -> Note | None:
    """The expected gain offsets much of the distance from the median to the VaR."""
    evidence, method = figure.evidence, figure.method
    if not evidence.linear:
        return _by_decay("") if figure.var < -1e-12 else None
    if figure.var < -1e-12:
        cause = (
            "The VaR is negative: the window's average gain, carried forward, outweighs the risk."
        )
    elif (
        _drifting_options(method, evidence.horizon)
        and evidence.median > _MUCH_DRIFT * (risk := evidence.median + figure.var) > 0
    ):
        cause = (
            f"The window's average gain, carried forward, removes {evidence.median / risk:.0%} of "
            "the risk. Past gains say little about future ones."
        )
    else:
        return None
    return _without_drift(cause, method, evidence.horizon, evidence.window)


def negative_vars(
    var: Floats, method: Method, horizon: int, window: int, linear: bool
) -> tuple[Note, ...]:
    """For a backtest."""
    if not (gains := int((var < -1e-12).sum())):
        return ()
    if not linear:
        return (_by_decay(f" at {gains:,} of {len(var):,} origins"),)
    cause = (
        f"The VaR is negative at {gains:,} of {len(var):,} origins: the window's average gain, "
        "carried forward, outweighs the risk."
    )
    return (_without_drift(cause, method, horizon, window),)


def beyond_holdings(figure: Figure) -> Note | None:
    held = figure.evidence.largest_loss
    if not held or figure.es <= held * (1 + 1e-9):
        return None
    measure, loss = ("VaR", figure.var) if figure.var > held else ("expected shortfall", figure.es)
    cause = (
        f"The {measure} is {loss / held:.0%} of all that is held, and without a short position no "
        "more than 100% can be lost. The method lets values fall below zero."
    )
    return with_steadier_method(cause, "beyond holdings", figure.method, figure.evidence.window)


def thin_tail(figure: Figure) -> Note | None:
    """An ES that is the mean of one or two observations."""
    method, window = figure.method, figure.evidence.window
    has_tail = getattr(method, "tail", None) == "empirical"
    observed = has_tail or isinstance(method, Historical | Filtered)
    beyond = round(window * figure.p, 9)
    if not observed or figure.es_error is not None or beyond >= _FEWEST_BEYOND:
        return None
    few = counted(max(1, int(beyond)), "observation")
    cause = (
        f"At this level the expected shortfall rests on {few} of the window's {window:,}, and "
        "says little about losses beyond the VaR."
    )
    if has_tail and window >= SHORTEST_SAMPLE:
        return with_options(cause, "thin tail", "Fit a Pareto tail", method, tail="evt")
    return with_steadier_method(cause, "thin tail", method, window)


def few_paths(figure: Figure) -> Note | None:
    """More paths cure a thin sample of the tail. They do not cure paths that explode."""
    if figure.es_error is None or not 0 < _NOISY * figure.es < figure.es_error:
        return None
    method, noise = figure.method, figure.es_error / figure.es
    cause = (
        "A few simulated paths decide the expected shortfall: another seed would change it by "
        f"about {noise:.0%}."
    )
    paths = getattr(method, "paths", MAX_PATHS)
    wanted = min(MAX_PATHS, max(10_000, round(2 * _ENOUGH_PATHS_BEYOND / figure.p, -4)))
    if paths * figure.p < _ENOUGH_PATHS_BEYOND and noise * (paths / wanted) ** 0.5 < _NOISY / 2:
        advice = f"Simulate {wanted:,.0f} paths"
        return with_options(cause, "few paths", advice, method, paths=int(wanted))
    return with_steadier_method(cause, "few paths", method, figure.evidence.window)


def _by_decay(where: str) -> Note:
    """Options sold far from the money gain in nearly every scenario, and ruin in the rest."""
    text = (
        f"The VaR is negative{where}: what the options earn with time outweighs all but the rarest "
        "losses. Go by the expected shortfall and the stress tests."
    )
    return Note(text, "decay", WARNING)


def _drifting_options(method: Method, horizon: int) -> dict[str, object]:
    """The options that let in the window's average gain, each with the value that does not."""
    if isinstance(method, Historical):
        return {"multiday": "sqrt"} if horizon > 1 and method.multiday != "sqrt" else {}
    still = {"mean": "zero", "inmean": False, "ar": 0, "ma": 0}
    if not hasattr(method, "mean"):
        return {}
    return {name: value for name, value in still.items() if getattr(method, name, value) != value}


def _without_drift(cause: str, method: Method, horizon: int, window: int) -> Note:
    options = _drifting_options(method, horizon)
    # Only a simulation centres the window's own residuals.
    own_shocks = isinstance(method, Filtered) or getattr(method, "tail", "model") != "model"
    simulated = horizon > 1 and getattr(method, "multiday", "simulate") == "simulate"
    if options and (simulated or not own_shocks):
        advice = "Scale one day to the horizon" if "multiday" in options else "Use a zero mean"
        return with_options(cause, "drift", advice, method, **options)
    return with_steadier_method(cause, "drift", method, window)
