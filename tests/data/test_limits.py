"""Each limit is refused by name, without first taking the memory that the file asks for."""

import gzip
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

from tests.data.writing import bars, refusal

ROOT = Path(__file__).resolve().parents[2]
# The cap is 300 MB above what the process holds once it has loaded a small file.
CAPPED = """
import json, resource, sys, psutil, varcore
varcore.load("Date,Close\\n2020-01-02,1\\n2020-01-03,2\\n")
cap = psutil.Process().memory_info().data + 300 * 2**20
resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
for path in sys.argv[1:]:
    try:
        print(json.dumps(repr(varcore.load(path))))
    except varcore.InputError as error:
        print(json.dumps(str(error)))
"""


def zip_of_zeros(path, member):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(member, "w") as stream,
    ):
        for _ in range(501):
            stream.write(b"0" * 2**20)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_limits_are_refused_under_a_memory_cap(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(100 * 2**20 + 1)
    zip_of_zeros(tmp_path / "bomb.zip", "xl/workbook.txt")
    bomb = (tmp_path / "bomb.zip").read_bytes()
    (tmp_path / "bomb.xlsx").write_bytes(bomb.replace(b"workbook.txt", b"workbook.xml"))
    stated = (501 * 2**20).to_bytes(4, "little")
    (tmp_path / "liar.zip").write_bytes(bomb.replace(stated, (1000).to_bytes(4, "little")))
    (tmp_path / "nested.gz").write_bytes(gzip.compress(bomb))
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"0" * 2**20) * 2000)
    (tmp_path / "rows.csv").write_bytes(b"1,2\n" * 5_100_000)
    (tmp_path / "columns.csv").write_bytes(b"1," * 2_000_000)
    (tmp_path / "sparse.csv").write_bytes(b"1," * 5_000 + b"\n" * 1_000_000 + b"1")
    pd.DataFrame({"Close": False}, pd.RangeIndex(5_100_000)).to_parquet(tmp_path / "rows.parquet")
    with xlsxwriter.Workbook(tmp_path / "corner.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    expected = {
        "large.csv": "limit of 100 MB",
        "bomb.zip": "limit of 500 MB",
        "bomb.xlsx": "limit of 500 MB",
        "liar.zip": "damaged",
        "nested.gz": "limit of 500 MB",
        "bomb.gz": "limit of 500 MB",
        "rows.csv": "limit of 5,000,000 rows",
        "columns.csv": "limit of 3,000 assets",
        "sparse.csv": "limit of 60,000,000 cells",
        "rows.parquet": "limit of 5,000,000 rows",
        "corner.xlsx": "limit of 10,000,000 cells",
    }
    command = [sys.executable, "-c", CAPPED, *(str(tmp_path / name) for name in expected)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for (name, limit), line in zip(expected.items(), done.stdout.splitlines(), strict=True):
        assert limit in json.loads(line), name


def test_more_than_three_thousand_assets_are_refused():
    wide = pd.DataFrame(1.5, bars(3).index, [f"S{number}" for number in range(3001)])
    for table in (wide, wide.melt(var_name="Ticker", ignore_index=False)):
        assert "3,001 assets, past the limit of 3,000" in str(refusal(table))
