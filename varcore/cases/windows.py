"""The window that suits the data, for front ends that must show a result without asking."""

DEFAULT_WINDOW = 1000
_FEWEST_FORECASTS = 100


def suitable_window(returns: int, horizon: int, shortest: int) -> int | None:
    """The default, or half of a history too short for it; never less than the method needs.

    None, all the history, where no window fits: a refusal then names the method's own need.
    """
    if shortest + horizon > returns:
        return None
    roomy = returns - horizon - DEFAULT_WINDOW + 1 >= _FEWEST_FORECASTS
    return max(shortest, DEFAULT_WINDOW if roomy else (returns - horizon) // 2)


def window_note(window: int | None, returns: int) -> str | None:
    """Why a window chosen by `suitable_window` is not the default."""
    if window is None:
        return "The history is too short for a moving window, so all of it is used."
    if window < DEFAULT_WINDOW:
        return (
            f"The data has {returns:,} returns, so the window was shortened from "
            f"{DEFAULT_WINDOW:,} to {window:,} to leave some for the backtest."
        )
    if window > DEFAULT_WINDOW:
        return f"The window was lengthened to {window:,} returns, the fewest these settings need."
    return None


def window_leaving(forecasts: int, returns: int, shortest: int) -> int | None:
    """The longest window that leaves this many one-period forecasts, if the method can use it."""
    return returns - forecasts if returns - forecasts >= shortest else None
