import datetime
import io
import os
import socket
import tomllib
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import varcore
from tests.workspace.examples import AWKWARD, simulated_prices, zipped
from varcore import InputError, Workspace
from varcore.cases.case import Case
from varcore.data.options import ReadOptions
from varcore.data.source import Source, Upload
from varcore.portfolio.holdings import Bond, Holdings, Position
from varcore.workspace import archive
from varcore.workspace.entries import Entry
from varcore.workspace.workspace import as_bytes, from_bytes

VERSION_1 = Path(__file__).with_name("version-1.zip")
ONE = 'version = 1\n[[portfolios]]\nname = "One"\nmethod = "normal"\n'
SAMPLE = ONE + 'data = "sample:sp500"\n'

words = st.text(st.characters(categories="LNPS"), min_size=1, max_size=12) | st.sampled_from(
    AWKWARD
)
amounts = st.floats(0.01, 1e12)
uploads = st.builds(
    Upload,
    words,
    st.binary(max_size=20),
    st.builds(
        ReadOptions, decimal=st.sampled_from([None, ","]), columns=st.none() | st.tuples(words)
    ),
)
sources = st.builds(
    Source, st.tuples(words), st.lists(uploads, max_size=2).map(tuple), st.none() | st.dates()
)
terms = st.builds(
    lambda *settings, **more: Case(*settings, **more),
    st.sampled_from(["normal", "garch:dist=t,seed=7"]),
    st.floats(0.8, 0.999),
    st.integers(1, 252),
    st.sampled_from([None, 500, "expanding"]),
    position=amounts,
)
holdings = st.builds(
    Holdings,
    st.lists(st.builds(Position, words, st.floats(-1e9, 1e9)), max_size=2).map(tuple),
    bonds=st.lists(st.builds(Bond, words, amounts, st.dates()), max_size=1).map(tuple),
)
cases = st.builds(replace, terms, source=sources, asset=words) | st.builds(
    replace,
    terms,
    source=sources,
    holdings=holdings,
    curve=st.none() | uploads,
    portfolio=st.just(True),
)
views = st.builds(
    replace, terms, source=sources, asset=words, holdings=holdings, portfolio=st.booleans()
)
entries = st.lists(
    st.builds(Entry, words, cases, st.none() | amounts), max_size=3, unique_by=lambda e: e.name
)


def refusal(content):
    with pytest.raises(InputError) as caught:
        from_bytes(content.encode() if isinstance(content, str) else content, "file.zip")
    return str(caught.value)


@given(entries.map(tuple), st.none() | views)
def test_whatever_is_saved_comes_back_the_same(entries, view):
    workspace = Workspace(entries, view)
    content = as_bytes(workspace)
    assert from_bytes(content, "w.zip") == workspace
    assert as_bytes(from_bytes(content, "w.zip")) == content
    for member in zipfile.ZipFile(io.BytesIO(content)).namelist():
        assert member == "workspace.toml" or (member.count("/"), member.count(".")) == (1, 1)


def test_the_version_1_file_still_opens_with_its_numbers():
    workspace = Workspace.load(VERSION_1)
    assert workspace.names == ("One asset", "Long and short", "Bonds")
    assert workspace.view.portfolio
    assert workspace.entries[2].case.holdings.bonds[0].maturity == datetime.date(2023, 6, 15)
    file = io.BytesIO(zipfile.Path(VERSION_1, "data/1-prices.csv").read_bytes())
    close = pd.read_csv(file, sep=";", decimal=",", index_col=0)
    # The 99% normal VaR with zero mean, by hand.
    returns = np.log(close["A"]).diff().to_numpy()[-250:]
    one = 2e6 * -np.expm1(-2.3263478740 * returns.std(ddof=1))
    pnl = (close.pct_change() @ [6e5, -2e5]).to_numpy()[-250:]
    table = varcore.monitor(workspace)
    assert table["var"]["One asset"] == pytest.approx(one, rel=5e-3)
    assert table["var"]["Long and short"] == pytest.approx(2.3263478740 * pnl.std(ddof=1), rel=5e-3)
    assert table["status"].to_dict() == {
        "One asset": "breach",
        "Long and short": "ok",
        "Bonds": "no limit",
    }


def test_a_bare_toml_finds_files_beside_it_and_a_saved_copy_needs_them_no_more(tmp_path):
    simulated_prices().to_csv(tmp_path / "prices.csv")
    (tmp_path / "w.toml").write_text(ONE + 'files = ["prices.csv"]\nasset = "B"')
    bare = Workspace.load(tmp_path / "w.toml")
    bare.add("Twin", files=[str(tmp_path / "prices.csv")], asset="A").save(tmp_path / "w.zip")
    (tmp_path / "prices.csv").unlink()
    saved = Workspace.load(tmp_path / "w.zip")
    pd.testing.assert_frame_equal(varcore.monitor(saved.remove("Twin")), varcore.monitor(bare))
    assert saved.subject("Twin").assets == ("A",)
    with zipfile.ZipFile(tmp_path / "w.zip") as opened:
        assert opened.namelist() == ["workspace.toml", "data/1-prices.csv"]
        assert tomllib.loads(opened.read("workspace.toml").decode())["version"] == 2
    with pytest.raises(InputError, match="without its data"):
        Workspace.load(tmp_path / "w.toml").save(tmp_path / "other.zip")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("version = 3\nnew = true", "Update varcore"),
        ("version = true", "no valid version"),
        ("", "no valid version"),
        ("date,close\n2020-01-01,1", "not valid TOML"),
        ("a = " + "[" * 5000, "cannot be opened"),
        (b"\xff\xfe\x00", "damaged"),
        (zipped({"prices.csv": "a"}), "no workspace.toml"),
        (zipped({"workspace.toml": SAMPLE})[:-30], "damaged"),
        (zipped({"workspace.toml": SAMPLE}, zipfile.ZIP_BZIP2), "compression"),
        (SAMPLE + "limt = 5", "'limt' means nothing"),
        (SAMPLE + "limit = -5", "limit of 'One' must lie between"),
        (SAMPLE + "limit = nan", "must be a number"),
        (SAMPLE + "level = 99", "Write 99% as 0.99"),
        (SAMPLE + "window = []", "window must be a whole number"),
        (SAMPLE + "start = 'soon'", "no date"),
        (SAMPLE + "asset = 'a'\nholdings = {}", "both an asset and holdings"),
        (SAMPLE + SAMPLE.partition("\n")[2], "Two portfolios are called 'One'"),
        (ONE, "nothing to measure"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_a_bad_file_is_refused_with_its_cause(content, cause):
    assert cause in refusal(content)


@given(st.data())
def test_a_changed_byte_is_refused_or_harmless(data):
    content = bytearray(VERSION_1.read_bytes())
    place = data.draw(st.integers(0, 400) | st.integers(len(content) - 220, len(content) - 1))
    content[place] ^= data.draw(st.integers(1, 255))
    try:
        opened = from_bytes(bytes(content), "w.zip")
    except InputError:
        return
    assert opened == Workspace.load(VERSION_1)


@pytest.mark.parametrize("value", ["1", "true", "[]", "[[1]]", "{a = 1}", "{path = 1}", "09:30:00"])
def test_no_key_crashes_on_a_value_of_the_wrong_kind(value):
    keys = "limit data files start asset holdings curve method level horizon window position"
    holdings = "positions base value exchange_rates bonds conventions"
    for key in [*keys.split(), *(f"holdings.{key}" for key in holdings.split())]:
        data = "" if key == "data" else 'data = "sample:sp500"'
        text = f'version = 1\n[[portfolios]]\nname = "One"\n{data}\n{key} = {value}'
        try:
            assert from_bytes(text.encode(), "w.toml").names == ("One",)
        except InputError:
            continue


def test_what_comes_from_a_browser_reads_no_file(tmp_path, monkeypatch):
    path = tmp_path / "secret.csv"
    simulated_prices(["A"]).to_csv(path)
    monkeypatch.chdir(tmp_path)
    for name in (path, "secret.csv", f"../{tmp_path.name}/secret.csv"):
        for line in (f"files = ['{name}']", f"curve = '{name}'\nholdings = {{}}"):
            assert "never read" in refusal(ONE + line)
            assert "not inside" in refusal(zipped({"workspace.toml": ONE + line}))
    # Nor does a zip on disk, whoever opens it.
    Path("w.zip").write_bytes(zipped({"workspace.toml": ONE + "files = ['secret.csv']"}))
    with pytest.raises(InputError, match="not inside"):
        Workspace.load("w.zip")


def test_a_path_or_address_given_as_a_ticker_reads_nothing(tmp_path):
    path = tmp_path / "secret.csv"
    simulated_prices(["A"]).to_csv(path)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        for name in (path, path.as_uri(), f"http://127.0.0.1:{listener.getsockname()[1]}/a.csv"):
            for line in (f"data = '{name}'", f"holdings.positions = [{{asset='{name}', size=1}}]"):
                row = varcore.monitor(from_bytes((ONE + line).encode(), "w.toml")).iloc[0]
                assert row["status"] == "error"
                assert "neither a sample nor a ticker" in row["note"] or "no prices" in row["note"]
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_the_limits_hold_for_opening_and_for_saving(monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 2**20)
    assert "unpacks past" in refusal(zipped({"workspace.toml": SAMPLE, "a": bytes(2**20)}))
    large = Case(source=Source(uploads=(Upload("a.csv", bytes(2**20)),)))
    with pytest.raises(InputError, match="could not be reopened"):
        as_bytes(Workspace((Entry("Large", large),)))
    many = "".join(f'[[portfolios]]\nname = "{n}"\ndata = "sample:wti"\n' for n in range(101))
    assert "may hold 100" in refusal("version = 1\n" + many)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path, old = tmp_path / "w.zip", Workspace().add("Old", data="sample:sp500")
    old.save(path)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        old.add("New", data="sample:wti").save(path)
    assert (Workspace.load(path), list(tmp_path.iterdir())) == (old, [path])


def test_add_takes_python_values(tmp_path):
    path = tmp_path / "prices.csv"
    simulated_prices(["A"]).to_csv(path)
    workspace = Workspace().add("My  book", files=path, asset=None, limit=None, window=None)
    assert workspace.subject("My  book").assets == ("A",)
    assert workspace.entries[0].case.window == "expanding"
    with pytest.raises(InputError, match="name it in files"):
        workspace.add("Frame", data=simulated_prices())


@pytest.mark.parametrize("path", [None, 3, b"w.zip", io.BytesIO(), "", "a\0.html"])
def test_what_is_no_path_is_refused(path, sp500):
    calls = [Workspace.load, Workspace().save, varcore.monitor, lambda p: varcore.report(sp500, p)]
    calls.append(lambda p: varcore.batch(sp500, "normal", journal=p or ""))
    for call in calls:
        with pytest.raises(InputError, match="path"):
            call(path)
    with pytest.raises(InputError, match=r"Workspace\.load"):
        Workspace(path)
