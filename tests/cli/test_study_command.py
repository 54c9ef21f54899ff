import io
import json

import pandas as pd
import pytest

import varcore
from varcore.cli import main
from varcore.studies.catalogue import PAPERS


def test_every_form_holds_the_figures_of_the_api(capsys):
    result = varcore.study("busic")
    counts = result.tables["violations"]["violations"].tolist()
    printed = []
    for form in ([], ["--json"], ["--csv"]):
        assert main(["study", "busic", *form]) == 0
        printed.append(capsys.readouterr().out)
    assert f"{counts[0]} (19)" in printed[0]
    record = json.loads(printed[1])
    assert [row["violations"] for row in record["tables"]["violations"]] == counts
    assert record["tables"]["violations"][-1]["paper_violations"] is None
    assert record["findings"] == list(result.findings)
    assert pd.read_csv(io.StringIO(printed[2]))["violations"].tolist() == counts


def test_a_file_of_several_series_needs_a_choice(capsys, tmp_path):
    path = tmp_path / "rates.csv"
    varcore.load(["sample:usdbrl", "sample:eurbrl", "sample:gbpbrl"]).close.to_csv(path)
    assert main(["study", "busic", str(path)]) == 2
    assert "--asset" in capsys.readouterr().err
    assert main(["study", "busic", str(path), "--columns", "usdbrl", "--columns", "gbpbrl"]) == 0
    assert "This run uses usdbrl and gbpbrl" in " ".join(capsys.readouterr().out.split())


def test_a_flag_about_a_file_is_refused_without_one(capsys):
    assert main(["study", "busic", "--start", "2020"]) == 2
    assert "--start needs a source" in capsys.readouterr().err


def test_help_lists_every_study_and_market(capsys):
    with pytest.raises(SystemExit):
        main(["study", "--help"])
    text = capsys.readouterr().out
    assert [name for name in (*PAPERS, *PAPERS["maia"].markets) if name not in text] == []
