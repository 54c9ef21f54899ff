"""The product's limits and defaults, and the checks that refuse input beyond them."""

from numbers import Integral, Real

from varcore.errors import InputError

MAX_UPLOAD_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_ROWS = 5_000_000
MAX_ASSETS = 3_000
MAX_HORIZON = 252
MIN_LEVEL = 0.80
MAX_LEVEL = 0.999
MAX_PATHS = 200_000
# Of one forecast, backtest or comparison.
MAX_RUN_BYTES = 900 * 10**6
MAX_RETURNS_READ = 2 * 10**9
MAX_SIMULATED_STEPS = 2 * 10**11
DEFAULT_METHOD = "gjr:dist=skewt,tail=empirical"
DEFAULT_POSITION = 1_000_000.0
MIN_POSITION, MAX_POSITION = 0.01, 1e15


def check_position(amount: object) -> float:
    if not isinstance(amount, Real) or not MIN_POSITION <= abs(float(amount)) <= MAX_POSITION:
        raise InputError(
            f"The position must be an amount from {MIN_POSITION} to {MAX_POSITION:,.0f}, not "
            f"{amount!r}. A short position has a minus sign.",
            "position",
        )
    return float(amount)


def check_level(level: object) -> float:
    # By way of its shortest spelling, so that a 32-bit 0.99 is 0.99.
    value = float(str(level)) if isinstance(level, Real) and hasattr(level, "dtype") else level
    if not isinstance(value, Real) or not MIN_LEVEL <= float(value) <= MAX_LEVEL:
        raise InputError(
            f"The level must lie between {MIN_LEVEL:.2f} and {MAX_LEVEL}, not {level!r}. "
            "Write 99% as 0.99.",
            "level",
        )
    return float(value)


def check_count(name: str, value: object, most: int | None = None) -> int:
    """A whole number of at least 1."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        count = int(value)
        if count >= 1 and (most is None or count <= most):
            return count
    span = "of at least 1" if most is None else f"from 1 to {most:,}"
    raise InputError(f"The {name} must be a whole number {span}, not {value!r}.", name)


def check_horizon(horizon: object) -> int:
    return check_count("horizon", horizon, MAX_HORIZON)


def tail_probability(level: float) -> float:
    """1 - level, rounded so that a rank such as p * 500 comes out whole."""
    return round(1.0 - level, 12)
