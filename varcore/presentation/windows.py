"""The window that suits the data, for front ends that must show a result without asking."""

DEFAULT_WINDOW = 1000
_FEWEST_FORECASTS = 100


def suitable_window(returns: int, horizon: int, shortest: int) -> int:
    """The default, or half of a history too short for it; never less than the method needs."""
    roomy = returns - horizon - DEFAULT_WINDOW + 1 >= _FEWEST_FORECASTS
    return max(shortest, DEFAULT_WINDOW if roomy else (returns - horizon) // 2)


def window_note(window: int, returns: int) -> str | None:
    """Why a window chosen by `suitable_window` is not the default."""
    if window < DEFAULT_WINDOW:
        return (
            f"The data has {returns:,} returns, so the window was shortened from "
            f"{DEFAULT_WINDOW:,} to {window:,} to leave some for the backtest."
        )
    if window > DEFAULT_WINDOW:
        return f"The window was lengthened to {window:,} returns, the fewest these settings need."
    return None
