"""Tables set out with spaces, which also occur inside their dates and labels."""

import re

import numpy as np

from varcore.data.tables.labels import read_label

_KEPT = b"\x00"  # stands for a space inside a cell; decoding has refused any text that holds one
_NAMED_DATE = re.compile(
    rb"(?m)^ *(?:\d\d?\.? [^\s\d]{3,12} \d{4}|[^\s\d]{3,12} \d\d?, \d{4})(?= )"
)
_LARGEST_ALIGNED = 2**22  # bytes
_WIDEST_ALIGNED = 1_000
_TITLE_LINES = 30


def spaces_to_tabs(text: bytes) -> bytes:
    # A clock belongs to the date before it, and Adj to the word after it.
    text = re.sub(rb"(?i)(?<=\d) (?=\d\d?:\d\d)|(?<=\badj) (?=close)", _KEPT, text)
    text = re.sub(rb"(?<=:\d\d) (?=[AP]M\b)", _KEPT, text)
    words = [read_label(word).meanings for word in text[:300].decode(errors="ignore").split()]
    if {"date"} in words and {"time"} in words:
        text = re.sub(rb"(?<=\d)\x00(?=\d)", b" ", text)
    if _NAMED_DATE.search(text, 0, 10_000):
        text = _NAMED_DATE.sub(lambda match: re.sub(rb"(?<=\S) ", _KEPT, match[0]), text)
    if len(text) <= _LARGEST_ALIGNED and (aligned := _by_position(text)):
        return aligned.replace(_KEPT, b" ")
    text = re.sub(rb"(?m)^[ \t]+", b"", text)
    if b'"' in text:
        text = re.sub(rb'("[^"\n]*")|[ \t]+', lambda match: match[1] or b"\t", text)
    else:
        text = re.sub(rb"[ \t]+", b"\t", text)
    return text.replace(_KEPT, b" ")


def aligned_to_tabs(text: bytes) -> bytes | None:
    """A printed list, whose columns stand two or more spaces apart and hold several words."""
    if len(text) > _LARGEST_ALIGNED or re.search(rb"\t|[;|]|  [,\"]|[,\"]  ", text):
        return None
    lines = text.decode().split("\n")
    cells = {line: re.split(" {2,}", line.strip()) for line in lines}
    body = [line for line in lines if len(cells[line]) > 2]
    width = max(map(len, body), default=0)
    if 2 * len(body) <= sum(map(bool, lines)) or width > _WIDEST_ALIGNED:
        return None
    inked = _ink(body, width)
    inked[1:-1] |= inked[:-2] & inked[2:]
    starts = _starts(inked)
    if len(starts) >= max(len(cells[line]) for line in body):
        spans = list(zip(starts, [*starts[1:], width], strict=True))
        lined = (line for line in lines if len(cells[line]) > 1 and len(line) <= width)
        cells |= {line: [line[a:b].strip() for a, b in spans] for line in lined}
    return "\n".join("\t".join(cells[line]) for line in lines).encode()


def _by_position(text: bytes) -> bytes | None:
    """Where the columns line up, a cell may be blank and a label may have several words."""
    if b'"' in text or b"\t" in text:
        return None
    lines = text.decode().split("\n")
    body = [line for line in lines if re.match(r" *\S*\d\S* +\S", line)]
    width = max(map(len, lines))
    if len(body) < 3 or width > _WIDEST_ALIGNED or width * len(body) > 2 * _LARGEST_ALIGNED:
        return None
    inked = _ink(body, width)
    count = len(_starts(inked))
    if count != max(len(line.split()) for line in body):
        return None
    fitting = set(body)
    for line in reversed(lines[: lines.index(body[0])][-_TITLE_LINES:]):
        wider = inked | _ink([line], width)
        if len(_starts(wider)) == count:
            inked = wider
            fitting.add(line)
    starts = _starts(inked)
    spans = list(zip(starts, [*starts[1:], width], strict=True))
    rows = ([x[a:b].strip() for a, b in spans] if x in fitting else x.split() for x in lines)
    return "\n".join(map("\t".join, rows)).encode()


def _ink(lines: list[str], width: int) -> np.ndarray:
    """The positions at which any of the lines has a character."""
    codes = np.frombuffer("".join(x.ljust(width) for x in lines).encode("utf-32-le"), np.uint32)
    return (codes.reshape(-1, width) != ord(" ")).any(axis=0)


def _starts(inked: np.ndarray) -> list[int]:
    return np.flatnonzero(inked & ~np.append(False, inked[:-1])).tolist()
