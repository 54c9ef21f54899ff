import json

import pytest

from varcore.cli import main


@pytest.fixture
def forecast(tmp_path, capsys):
    def run(text, *flags):
        (tmp_path / "held.csv").write_text(text)
        held = ["--positions", str(tmp_path / "held.csv"), "--method", "normal", "--json"]
        code = main(["forecast", *held, *flags])
        output = capsys.readouterr()
        return output.err if code else json.loads(output.out)

    return run


def exposures(result):
    return [row["exposure"] for row in result["decomposition"]]


def test_a_question_names_the_flag_that_answers_it(forecast):
    text = "Ticker,Amount,Side,Desk\nsp500,600,D,North\nnasdaq,200,Cr,North\n"
    assert "--positions-answer short=D" in forecast(text)
    assert exposures(forecast(text, "--positions-answer", "short=Cr")) == [600, -200]
    assert exposures(forecast(text, "--positions-answer", "short=Cr", "--by", "desk")) == [400]


def test_a_line_with_a_value_and_a_quantity_is_held_at_its_value(forecast):
    text = "Ticker,Quantity,Value\nsp500,1,600\n"
    assert exposures(forecast(text)) == [600]
    assert exposures(forecast(text, "--positions-answer", "hold=quantity")) == exposures(
        forecast("sp500 1 share\n")
    )
