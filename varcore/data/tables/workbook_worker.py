"""Run as a script: a workbook on standard input, one JSON line per sheet on standard output.

The workbook library allocates a sheet's whole rectangle, up to gigabytes, and aborts if it cannot.
One stray cell far from the table would then end the server. Here it ends only this process.
"""

import datetime
import io
import json
import sys
from contextlib import suppress
from typing import Any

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


def _sheets(limits: dict[str, Any]) -> None:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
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
        columns = [_column(column) for column in zip(*rows, strict=True)]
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
