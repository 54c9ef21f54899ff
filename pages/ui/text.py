"""The one place where text from files, URLs and error messages is made safe for a page.

Labels, captions, messages, help and the cells of `st.table` are all Markdown. The cells of
`st.dataframe` and the options of a select box are not. For charts, see `charts.theme.plain`.
"""

import re

_MARKUP = re.compile(r"[\\`*_\[\]<>$~|#&]|:(?=\S)|^[-+=]")
_LIST_NUMBER = re.compile(r"^(\d+)([.)])(?= |$)")
# Links, icons and emoji are found after backslashes are resolved: an invisible joiner stops them.
_SHORTCUT = re.compile(r":(?=//|material[/_]|[\w+-]+:)|www(?=\.)|@(?=\w)", re.IGNORECASE)


def escape(text: object) -> str:
    """`text` on one line, shown as it is: no Markdown, LaTeX, HTML, link or emoji."""
    line = _SHORTCUT.sub("\\g<0>\N{WORD JOINER}", " ".join(str(text).split()))
    return _LIST_NUMBER.sub(r"\1\\\2", _MARKUP.sub(r"\\\g<0>", line))
