"""A year of COTAHIST is mostly options, and far past the limits unless they are passed over."""

import gzip
import tracemalloc
import zipfile
from contextlib import contextmanager

import pytest

import varcore
from tests.data.test_files import cotahist
from tests.data.writing import assert_bars, bars, refusal, said
from varcore.data.tables import unpacking
from varcore.disk import read_file

BARS = bars(40)


@contextmanager
def opened(path):
    if path.suffix != ".ZIP":
        with (gzip.open if path.suffix == ".gz" else open)(path, "wb") as file:
            yield file
        return
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("COTAHIST_A2021.TXT", "w") as file,
    ):
        yield file


def write_year(path, options_a_day):
    with opened(path) as file:
        file.write(b"00COTAHIST.2021BOVESPA 20211230".ljust(245) + b"\r\n")
        for day in range(len(BARS)):
            file.write(cotahist(BARS[day : day + 1]).encode())
            file.write(cotahist(BARS[day : day + 1] / 2, "ABCDA10", "070").encode() * options_a_day)
        file.write(b"99COTAHIST.2021BOVESPA 20211230".ljust(245))
    return path


@pytest.mark.parametrize("suffix", [".ZIP", ".gz", ".TXT"])
@pytest.mark.parametrize("read", [lambda path: path, read_file], ids=["python", "command"])
def test_only_what_is_kept_counts(tmp_path, monkeypatch, suffix, read):
    path = write_year(tmp_path / f"year{suffix}", 500)
    monkeypatch.setattr(unpacking, "MAX_UPLOAD_BYTES", 200_000)
    monkeypatch.setattr(unpacking, "MAX_UNPACKED_BYTES", 200_000)
    prices = varcore.load(read(path))
    assert_bars(prices, BARS)
    assert said(prices, "20,000 records outside the cash market")


@pytest.mark.parametrize(
    ("limit", "cause"),
    [("MAX_UNPACKED_BYTES", "unpacks past"), ("_MOST_STREAMED_BYTES", "each year")],
)
def test_streaming_has_limits_too(tmp_path, monkeypatch, limit, cause):
    monkeypatch.setattr(unpacking, limit, 5_000)
    assert cause in str(refusal(write_year(tmp_path / "year.ZIP", 1)))


@pytest.mark.parametrize(
    "damage", [lambda text: text[:-400], lambda text: text[:-400] + b"0" * 900]
)
def test_a_broken_record_is_named_by_its_row(tmp_path, damage):
    content = write_year(tmp_path / "year.TXT", 500).read_bytes()
    assert "Row 20,041 is not a COTAHIST record" in str(refusal(damage(content)))


@pytest.mark.slow
def test_a_year_of_full_size_loads_in_little_memory(tmp_path):
    path = write_year(tmp_path / "year.ZIP", 66_000)
    assert zipfile.ZipFile(path).infolist()[0].file_size > 621 * 2**20
    tracemalloc.start()
    try:
        prices = varcore.load(path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert_bars(prices, BARS)
    assert peak < 150 * 2**20  # Python reserves the upload limit to read any file
