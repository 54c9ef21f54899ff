"""Bytes in any common encoding to UTF-8."""

import codecs
import re

from varcore.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Code pages differ in a few letters, too few for statistics. Words of a header tell them apart.
_TELLING_WORDS = re.compile(
    r"zamknięci|najwyższ|najniższ|wartość|paź|dzień|wrześ|zł\b|último|máxim|mínim|preço|cotação"
    r"|março|clôture|févr|août|déc|eröffn|höchst|stück|märz|mär\b|quantità|дата|цена|закр"
    r"|日期|代码|名称|数量|股数|市值|收盘|价格|证券|股票|代號|名稱|數量|股數|收盤|銘柄|日付|終値|評価"
    r"|コード|종목|수량|날짜|일자|종가|금액"
)
_SCRIPTS = ["cp1251", "gb18030", "cp932", "cp949", "big5"]
_CODE_PAGES = ("cp1252", "cp1250", "iso8859-2", "mac-roman", "cp850", "cp852", *_SCRIPTS)
_HEAD = 65_536


def to_utf8(content: bytes, encoding: str | None) -> tuple[bytes, str]:
    """The text with plain line ends, and the encoding in which it was read."""
    chosen = encoding or _detect(content)
    try:
        if chosen != "utf-8" or not content.isascii():
            errors = "strict" if encoding or chosen.startswith(("utf-16", "utf-32")) else "replace"
            content = content.decode(chosen, errors).replace("\ufeff", "").encode()
    except UnicodeError:
        raise InputError(
            f"It is not valid {chosen} text. Save it as UTF-8, or set the option `encoding`.",
            "encoding",
        ) from None
    content = content.rstrip(b"\x00\x1a")
    if b"\x00" in content:
        raise InputError(
            "It holds binary data, not a table that varcore knows. Save it as CSV, xlsx, xls, "
            "ods or Parquet."
        )
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content, chosen


def _detect(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:_HEAD]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > 0.4 * len(head) > 4 * head[1 - start :: 2].count(0):
            return encoding
    if content.isascii() or _is_mostly_utf8(content):
        return "utf-8"
    hits = {
        page: len(set(_TELLING_WORDS.findall(head.decode(page, "replace").lower())))
        for page in _CODE_PAGES
    }
    best = max(hits, key=hits.__getitem__)
    if hits[best] or not re.search(rb"[\x80-\xff]{4}", head):
        return best
    # Runs of high bytes are another script altogether.
    from charset_normalizer import from_bytes

    match = from_bytes(head[: head.rfind(b"\n") + 1 or None], cp_isolation=_SCRIPTS).best()
    return match.encoding if match else best


def _is_mostly_utf8(content: bytes) -> bool:
    """One stray byte does not make the rest another encoding."""
    text = content.decode(errors="replace")
    stray = text.count("\N{REPLACEMENT CHARACTER}")
    return len(text) - len(text.encode("ascii", "ignore")) >= 4 * stray
