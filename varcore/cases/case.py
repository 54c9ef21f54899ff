"""The one description of a job. It loads no engine, so that `--help` answers at once."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

from varcore.errors import InputError
from varcore.limits import (
    DEFAULT_METHOD,
    DEFAULT_POSITION,
    MAX_ROWS,
    check_count,
    check_horizon,
    check_level,
    check_position,
)

if TYPE_CHECKING:
    from varcore.data.source import Source, Upload
    from varcore.portfolio.holdings import Holdings

DASHBOARD_METHOD = "pooled"  # for new visits, and so for what they add to the monitor
OF_DIFFERENCES = ("moves", "quantity", "duration")
EXPANDING = "expanding"
EVERY_ORIGIN = MAX_ROWS  # as a test size


@dataclass(frozen=True)
class Setting:
    """All that the link parameter, the flag and the workspace key need to know of a field."""

    parse: Callable[[str], Any]  # from text; raises ValueError
    check: Callable[[Any], Any]  # raises InputError
    placeholder: str
    help: str


def _setting(default: Any, *facts: Any) -> Any:
    return field(default=default, metadata={"setting": Setting(*facts)})


def _method(value: Any) -> str:
    from varcore.methods.registry import parse_method

    return str(parse_method(value))


def _count(name: str) -> Callable[[object], int]:
    return partial(check_count, name, most=MAX_ROWS)


def number_or_all(text: str) -> int | str:
    return EXPANDING if text in ("all", EXPANDING) else int(text)


def _window(value: Any) -> int | str | None:
    return value if value is None or str(value) == EXPANDING else _count("window")(value)


def _moves(value: Any) -> str | None:
    if value not in (None, "levels", "yields"):
        raise InputError(f"`moves` is levels or yields, not {value!r}.", "moves")
    return value


def _size(name: str, most: float) -> Callable[[Any], float | None]:
    def check(value: Any) -> float | None:
        if value is not None and not (isinstance(value, Real) and 0 < abs(float(value)) <= most):
            raise InputError(
                f"The {name} must be a number other than zero, up to {most:g}, not {value!r}.", name
            )
        return None if value is None else float(value)

    return check


def _no_source() -> "Source":
    from varcore.data.source import Source

    return Source()


@dataclass(frozen=True)
class Case:
    """All that it takes to get the same figures again. Nothing in it is an address."""

    method: str = _setting(
        DEFAULT_METHOD, str, _method, "M", "name[:key=value,...]; varcore methods lists them"
    )
    level: float = _setting(0.99, float, check_level, "L", "0.80 to 0.999")
    horizon: int = _setting(1, int, check_horizon, "H", "periods ahead")
    # None suits the window to the data.
    window: int | str | None = _setting(
        None, number_or_all, _window, "N", "returns behind each forecast, or all"
    )
    test_size: int = _setting(1000, int, _count("test size"), "N", "forecasts to test")
    refit_every: int = _setting(1, int, _count("refit interval"), "N", "periods between fits")
    position: float = _setting(
        DEFAULT_POSITION, float, check_position, "AMOUNT", "money in one asset; negative if short"
    )

    # These three are for one series that is no price, or that can be negative.
    moves: str | None = _setting(
        None, str, _moves, "KIND", "levels or yields: measure one series by its differences"
    )
    quantity: float | None = _setting(
        None,
        float,
        _size("quantity", 1e15),
        "N",
        "units held of levels or of a P&L; 1 if not given",
    )
    duration: float | None = _setting(
        None, float, _size("duration", 100), "YEARS", "of the position, where the series is a yield"
    )

    source: "Source" = field(default_factory=_no_source)
    asset: str | None = None
    holdings: "Holdings | None" = None
    curve: "Upload | None" = None
    portfolio: bool = False  # whether the holdings are measured, or the asset
    fault: str = ""  # why a file that a bare TOML names could not be read

    def __post_init__(self) -> None:
        for name, setting in SETTINGS.items():
            object.__setattr__(self, name, setting.check(getattr(self, name)))

    @property
    def settings(self) -> dict[str, Any]:
        """How it is measured, apart from what."""
        return {name: getattr(self, name) for name in SETTINGS}

    def sized(self, window: int | None, test_size: int | None) -> Self:
        """With these as the Python API means them: None is all there is."""
        window_or_all = EXPANDING if window is None else window
        size = EVERY_ORIGIN if test_size is None else test_size
        return replace(self, window=window_or_all, test_size=size)


SETTINGS: dict[str, Setting] = {f.name: f.metadata["setting"] for f in fields(Case) if f.metadata}
