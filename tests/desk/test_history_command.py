import json

import pytest

from tests.desk.custody import DAYS
from varcore.cli import main


def test_every_view_of_the_history(custody, capsys):
    desk = ["--desk", str(custody.path)]
    assert main(["history", *desk]) == main(["monitor", *desk]) == 2
    assert not custody.path.exists()
    main(["monitor", str(custody.deliver(5, limit=1).workspace), *desk, "--backfill", "3"])
    custody.deliver(7, {"C": 10}, limit=1)
    capsys.readouterr()
    assert main([*desk, "monitor"]) == 3
    assert "from changes of position" in " ".join(capsys.readouterr().out.split())

    def shown(*flags):
        assert main(["history", "Fund", *desk, *flags]) == 0
        return capsys.readouterr().out

    history = custody.desk.history("Fund")
    rows = json.loads(shown("--json", "--start", str(DAYS[4].date())))["history"]
    assert [row["status"] for row in rows] == ["replayed", "breach", "missed", "breach"]
    assert rows[-1]["var"] == history["var"].iloc[-1]
    assert "Missed" in shown()
    assert "nan" not in shown("--revisions").lower()
    assert "is over the limit" in shown("--log")
    day = ["--date", str(DAYS[5].date())]
    assert json.loads(shown(*day, "--json"))["holdings"]["positions"][0]["size"] == 1000
    assert "Digest of the data" in " ".join(shown(*day).split())
    assert [json.loads(shown("--tests", "--json", *r))["size"] for r in ([], ["--replayed"])] == [
        1,
        4,
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("monitor", "Give a WORKSPACE"),
        ("monitor limits.toml --backfill 5", "--desk with --backfill"),
        ("monitor limits.toml --desk risk.db --backfill 0", "whole number"),
        ("monitor limits.toml --desk new.db -o new.db", "is the desk"),
        ("monitor limits.toml -o held.csv", "is an input"),
        ("monitor limits.toml --desk absent/risk.db", "cannot be opened"),
        ("history Other --desk risk.db", "holds 'Fund'"),
        ("history Fund --desk risk.db --date 1999-01-04", "has no record"),
        ("history Fund --desk risk.db --tests", "Record another day"),
        ("--desk limits.toml", "is no desk"),
    ],
)
def test_refusals(custody, capsys, monkeypatch, line, cause):
    monkeypatch.chdir(custody.deliver(0).folder)
    custody.run()
    assert main(line.split()) == 2
    assert cause in capsys.readouterr().err
