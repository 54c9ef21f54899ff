"""Run as a script: a workbook on standard input, one JSON line per sheet on standard output.

The workbook library allocates a sheet's whole rectangle, up to gigabytes, and aborts if it cannot.
One stray cell far from the table would then end the server. Here it ends only this process.
"""

import datetime
import io
import json
import re
import sys
import zipfile
from collections import defaultdict
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError, SheetVisibleEnum


def _column(cells: tuple[Any, ...]) -> dict[str, list[Any]]:
    """The cells by type, each as [row numbers, values]."""
    found: dict[str, list[Any]] = {"numbers": [[], []], "stamps": [[], []], "text": [[], []]}
    for row, cell in enumerate(cells):
        if type(cell) in (float, int):
            kind = "numbers"
        elif isinstance(cell, datetime.date):
            kind, cell = "stamps", cell.isoformat()
        elif cell != "":
            kind, cell = "text", str(cell)
        else:
            continue
        found[kind][0].append(row)
        found[kind][1].append(cell)
    return found


def _percent_rows(content: bytes, sheet: str) -> dict[int, list[int]]:
    """By column, the cells of an xlsx sheet that are shown as percentages. The library omits it."""
    rows: dict[int, list[int]] = defaultdict(list)
    with suppress(zipfile.BadZipFile, LookupError, ValueError, ElementTree.ParseError):
        archive = zipfile.ZipFile(io.BytesIO(content))

        def parts(file: str, path: str) -> list[dict[str, str]]:
            tree = ElementTree.fromstring(archive.read(f"xl/{file}"))
            found = (part.attrib.items() for part in tree.findall(path))
            return [{key.rpartition("}")[2]: text for key, text in items} for items in found]

        formats = {"9", "10"} | {
            part["numFmtId"]
            for part in parts("styles.xml", "{*}numFmts/*")
            if "%" in re.sub(r'"[^"]*"|[\\_].', "", part["formatCode"])
        }
        styles = enumerate(parts("styles.xml", "{*}cellXfs/*"))
        if wanted := "|".join(str(at) for at, style in styles if style.get("numFmtId") in formats):
            link = {part["name"]: part["id"] for part in parts("workbook.xml", "{*}sheets/*")}[
                sheet
            ]
            paths = {part["Id"]: part["Target"] for part in parts("_rels/workbook.xml.rels", "*")}
            cells = archive.read("xl/" + paths[link].removeprefix("/xl/"))
            pattern = rf'<(?:\w+:)?c(?=[^<>]* s="(?:{wanted})")[^<>]* r="([A-Z]{{1,3}})(\d+)"'
            for letters, row in re.findall(pattern.encode(), cells):
                column = sum((code - 64) * 26**at for at, code in enumerate(reversed(letters)))
                rows[column - 1].append(int(row) - 1)
    return rows


def _sheets(limits: dict[str, Any]) -> None:
    content = sys.stdin.buffer.read()
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    print(json.dumps({"sheets": workbook.sheet_names}))
    cells = characters = 0
    for about in workbook.sheets_metadata:
        hidden = about.visible != SheetVisibleEnum.Visible
        if about.name != limits["sheet"] and (hidden or limits["sheet"] is not None):
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        if sheet.end is None:
            continue
        cells += (sheet.end[0] + 1) * (sheet.end[1] + 1)
        if cells > limits["cells"]:
            raise MemoryError
        rows = sheet.to_python(skip_empty_area=False)
        percent = _percent_rows(content, about.name)
        columns = [
            _column(column) | {"percent": percent[at]}
            for at, column in enumerate(zip(*rows, strict=True))
        ]
        line = json.dumps({"name": about.name, "height": len(rows), "columns": columns})
        characters += len(line)
        if characters > limits["characters"]:
            raise MemoryError
        print(line)


def main() -> None:
    limits = json.loads(sys.argv[1])
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # macOS refuses, and a lower cap may stand already
            resource.setrlimit(resource.RLIMIT_AS, (limits["memory"], limits["memory"]))
    try:
        _sheets(limits)
    except PasswordError:
        sys.exit("password")


if __name__ == "__main__":
    main()
