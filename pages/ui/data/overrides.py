"""How each file was read, with a box to override every guess."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from pages.ui import show
from pages.ui.controls import bound
from pages.ui.data.loader import PLACE
from pages.ui.source_picker import with_options
from pages.ui.sources import current_loaded, current_source, last_failure, request_source
from pages.ui.text import escape
from varcore.data.files import FileError, Reading, Upload
from varcore.data.options import CHOICES
from varcore.data.source import Source
from varcore.presentation.controls import OPTION_TITLES
from varcore.presentation.reading import (
    preview_table,
    reading_sentence,
    spelled,
)

_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "iso8859-2", "mac-roman", "cp850")
_MOST_SENTENCES = 5


def readings() -> None:
    every, source = current_loaded().readings, current_source()
    request, error = last_failure() or (None, None)
    if request and isinstance(error, FileError):
        with st.expander(escape(f"Say how to read {error.upload.name}")):
            # If it failed under an override, its earlier reading still knows its columns.
            earlier = (r for r in every if r.upload and r.upload.content is error.upload.content)
            _boxes(request.source, error.upload, next(earlier, None), error)
        return
    for reading in every[:_MOST_SENTENCES]:
        sentence = escape(reading_sentence(reading))
        st.markdown(f":material/description: **{escape(reading.name)}**: {sentence}")
    if not every:
        return
    with st.expander("See the first rows, or change how it was read"):
        reading = every[0]
        if len(every) > 1:
            place = st.selectbox("Table", range(len(every)), format_func=lambda at: every[at].name)
            reading = every[place]
            st.caption(escape(reading_sentence(reading)))
        show.table(preview_table(reading))
        if reading.upload:
            _boxes(source, reading.upload, reading, None)


def _boxes(
    source: Source, upload: Upload, reading: Reading | None, error: FileError | None
) -> None:
    guesses = reading.guesses if reading else {}
    labels = reading.labels if reading else ()
    offered: dict[str, Sequence[Any]] = {
        "sheet": reading.sheets if reading else (),
        "encoding": _ENCODINGS,
        "header_row": range(101),
        "date_column": labels,
        "asset_column": ("", *labels) if labels else (),
        "columns": labels,
        **{option: tuple(choices) for option, choices in CHOICES.items()},
    }
    if error and error.option and error.choices and error.option not in CHOICES:
        offered[error.option] = error.choices
    of_format = ("sheet", "encoding", "separator")
    shown = [o for o in vars(upload.options) if not reading or o not in of_format or o in guesses]
    with st.container(horizontal=True):
        for option in shown:

            def change(value: Any, option: str = option) -> None:
                request_source(with_options(source, upload, **{option: value}), PLACE)

            _box(option, offered[option], getattr(upload.options, option), guesses, change)


def _box(
    option: str,
    offered: Sequence[Any],
    chosen: Any,
    guesses: dict[str, Any],
    change: Callable[[Any], None],
) -> None:
    guessed = chosen is None and option in guesses
    title = OPTION_TITLES.get(option, option.capitalize())
    common: dict[str, Any] = {
        "placeholder": f"Auto: {spelled(option, guesses[option])}" if guessed else "Automatic",
        "accept_new_options": not offered,
        "help": f"The option `{option}`. Clear the box to leave it to the reader.",
        "width": 215,
    }
    if option == "columns":
        picked = list(chosen or ())
        choices = list(dict.fromkeys([*offered, *picked]))
        st.multiselect(title, choices, **common, **bound(option, picked, change))
        return
    st.selectbox(
        title,
        list(dict.fromkeys([*offered, *([] if chosen is None else [chosen])])),
        index=None,
        format_func=lambda value: spelled(option, value),
        **common,
        **bound(option, chosen, change),
    )
