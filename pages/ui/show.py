"""Charts, tables, notes and errors, drawn the same way on every page."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui.choices import apply_remedy
from pages.ui.text import escape
from varcore.data.wording import counted
from varcore.errors import InputError
from varcore.notes import WARNING, as_notes, warnings_in
from varcore.presentation.controls import in_words
from varcore.presentation.exports import csv_file
from varcore.presentation.formats import MISSING

_CHART_TOOLS = {
    "displaylogo": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
    "toImageButtonOptions": {"filename": "varcore", "scale": 2},
}


def chart(figure: go.Figure, key: str, alt: str | None = None) -> None:
    """`alt` describes the chart to a screen reader. Tests find it by `key`."""
    st.plotly_chart(figure, key=key, alt=alt, config=_CHART_TOOLS)


def table(frame: pd.DataFrame, **options: Any) -> Any:
    """`st.dataframe`, with a dash for what is missing or infinite and dates without midnight."""
    shown = frame.replace([np.inf, -np.inf], np.nan)
    dated = [name for name, column in shown.items() if _holds_days(column)]
    dated += ["_index"] if _holds_days(shown.index) else []
    columns = {str(name): st.column_config.DateColumn(format="YYYY-MM-DD") for name in dated}
    columns |= options.pop("column_config", {})
    return st.dataframe(shown, placeholder=MISSING, column_config=columns, **options)


def worded(sentence: object) -> str:
    """Escaped, and with the settings that it names spelled as their controls are."""
    return escape(in_words(sentence))


def message(*sentences: str) -> None:
    if sentences:
        st.info("  \n".join(map(worded, dict.fromkeys(sentences))), icon=":material/info:")


def warnings(sentences: Iterable[str | None], key: str = "remedy") -> None:
    """For beside the figure, each with its remedy."""
    for place, note in enumerate(warnings_in(sentences)):
        st.warning(worded(note), icon=":material/warning:")
        if note.remedy:
            st.button(note.remedy[0], f"{key}_{place}", on_click=apply_remedy, args=note.remedy[1:])


def folded(sentences: Iterable[str | None]) -> None:
    """The notes that are no warnings."""
    if rest := [note for note in as_notes(sentences) if note.severity != WARNING]:
        with st.expander(counted(len(rest), "note"), icon=":material/notes:"):
            st.markdown("\n".join(f"- {worded(note)}" for note in rest))


def notes(sentences: Sequence[str | None], key: str = "remedy") -> None:
    warnings(sentences, key)
    folded(sentences)


def lazy_tabs(labels: Sequence[str], key: str = "tab") -> tuple[str, DeltaGenerator]:
    """The open tab's label and container; draw that one alone. The URL holds it as `key`."""
    tabs = st.tabs(labels, key=key, on_change="rerun", bind="query-params")
    opened = next((place for place, tab in enumerate(tabs) if tab.open), 0)
    return labels[opened], tabs[opened]


def lazy_expander(label: str, key: str) -> DeltaGenerator | None:
    """Its container while it is open. What is folded away then costs a redraw nothing."""
    box = st.expander(label, key=key, on_change="rerun")
    return box if box.open else None


def link(page: str, label: str, icon: str, **query: str) -> None:
    # The page's own tooltip would cover the widget above the link.
    st.page_link(
        f"pages/{page}.py", label=label, icon=f":material/{icon}:", help="", query_params=query
    )


def csv_download(label: str, text: str | Callable[[], str], name: str, **more: Any) -> None:
    icon = ":material/download:"
    file = (lambda: csv_file(text())) if callable(text) else csv_file(text)
    st.download_button(label, file, name, "text/csv", icon=icon, on_click="ignore", **more)


def refusal(error: InputError) -> None:
    st.error(worded(error), icon=":material/error:")


@contextmanager
def boundary() -> Iterator[None]:
    """Turn a failure in the block into a message, and go on with the rest of the page."""
    try:
        yield
    except InputError as error:
        refusal(error)
    except Exception:
        logging.getLogger("varcore").exception("A page failed")
        st.error(
            "This could not be shown because of a fault in varcore. Your data and settings are "
            "kept. Try other settings; the server's log has the details.",
            icon=":material/bug_report:",
        )


def _holds_days(values: pd.Series | pd.Index) -> bool:
    return values.dtype.kind == "M" and pd.DatetimeIndex(values).dropna().is_normalized
