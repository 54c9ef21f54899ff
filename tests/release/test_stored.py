"""What users keep on disk: the workspace and the batch journal, both of version 1."""

import json

import pandas as pd
import pytest

import varcore
from tests.release.recording import FITTED, Names, bare_workspace, check, stored

NAMES = ("Defaults", "Oil", "Ações", "Sheet", "Book", "Fetched")
BATCH = {"methods": ["historical", "ewma"], "horizons": [1, 10], "window": 120, "test_size": 20}


@pytest.mark.parametrize("form", ["zip", "bare", "saved again"])
def test_a_workspace_opens_whole(form, tmp_path):
    path = stored("workspace.zip")
    if form == "bare":
        path = bare_workspace(tmp_path)
    elif form == "saved again":
        varcore.Workspace.load(path).save(path := tmp_path / "again.zip")
    workspace = varcore.Workspace.load(path)
    table = varcore.monitor(workspace)
    assert workspace.names == NAMES
    figures = {
        "columns": Names(table.reset_index().columns),
        "order": table.index,
        **table.drop(columns="note").to_dict("list"),
        "Book": workspace.subject("Book").exposures.to_dict(),
    }
    check("stored", "workspace", figures, FITTED)


def test_a_missing_file_fails_its_own_portfolio_alone(tmp_path):
    path = bare_workspace(tmp_path)
    (tmp_path / "data" / "fund.xlsx").unlink()
    workspace = varcore.Workspace.load(path).remove("Defaults")
    table = varcore.monitor(workspace)
    assert table.index[table["status"] == "error"].tolist() == ["Sheet"]
    assert table.loc["Sheet", "note"]


@pytest.mark.parametrize(
    "text",
    ["version = 999", 'version = 1\n[[portfolios]]\nname = "A"\ndata = "sample:wti"\nlimt = 5'],
    ids=["newer", "misspelt"],
)
def test_a_workspace_that_is_not_understood_is_refused(text, tmp_path):
    (tmp_path / "workspace.toml").write_text(text)
    with pytest.raises(varcore.InputError):
        varcore.Workspace.load(tmp_path / "workspace.toml")


def test_a_workspace_built_in_python(as_released):
    empty, positions = varcore.Workspace(), [{"asset": "sp500", "size": 1e6}]
    workspace = empty.add("Technology", data="sample:nasdaq", limit=50_000)
    workspace = workspace.add("Held", holdings={"positions": positions}, method="ewma")
    workspace = workspace.add(
        "All", data="sample:wti", method="normal", window=None, test_size=None
    )
    assert empty.names == ()
    assert isinstance(workspace.subject("Technology"), varcore.Prices)
    assert isinstance(workspace.subject("Held"), varcore.Portfolio)
    as_released(varcore.monitor(workspace)["var"].to_dict(), FITTED)


@pytest.fixture
def subjects(tmp_path):
    """Read from files, so that their digests are the same on every processor. The books have
    nothing to remark on, since their digests hold the wording of remarks."""
    bare_workspace(tmp_path)
    yields = pd.read_csv(tmp_path / "data" / "yields.csv", index_col=0, parse_dates=True)
    both = varcore.load(["sample:sp500", "sample:nasdaq"], start="2017-01-01")
    return {
        "prices": both,
        "portfolio": varcore.Portfolio(both, {"sp500": 1e6}, quantities={"nasdaq": -50}, cash=1e5),
        "bonds": varcore.Portfolio(
            varcore.load(tmp_path / "data" / "prices.csv"),
            {"BOLT": 2e5},
            currencies={"BOLT": "EUR"},
            base="USD",
            exchange_rates={"EUR": "fixing"},
            bonds=[{"name": "Note", "amount": 1e6, "maturity": "2022-05-16", "coupon": 4.0}],
            curve=yields,
            conventions={"currency": "USD"},
        ),
    }


@pytest.mark.parametrize("name", ["prices", "portfolio", "bonds"])
def test_an_interrupted_batch_resumes(name, subjects, tmp_path):
    def run(journal, **changes):
        return varcore.batch(subjects[name], **BATCH | changes, journal=journal)

    heading, *lines = stored(f"{name}.journal", run).read_text().splitlines()
    rows = [json.loads(line) for line in lines]
    # No run gives this figure, so it shows that the row was kept and not computed again.
    rows[0]["var"] = 12345.0
    journal = tmp_path / "batch.journal"
    journal.write_text("\n".join([heading, *map(json.dumps, rows[:-1]), lines[-1][:40]]))
    with pytest.raises(varcore.InputError):
        run(journal, level=0.95)

    keys = ["asset", "method", "horizon"]
    expected = pd.DataFrame(rows).drop(columns="note").set_index(keys)
    table = run(journal).set_index(keys).loc[expected.index, expected.columns]
    assert set(table["status"]) == {"ok"}
    pd.testing.assert_frame_equal(table, expected, check_dtype=False, rtol=1e-8)
