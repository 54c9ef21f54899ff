"""Simulated bars, and the ways in which tests write them down."""

import io

import numpy as np
import pandas as pd
import pytest

import varcore


def bars(count=60, seed=0, level=1500.0, start="2021-03-01", frequency="B"):
    random = np.random.default_rng(seed)
    close = level * np.exp(random.normal(0, 0.01, count).cumsum())
    opens = np.append(level, close[:-1]) * np.exp(random.normal(0, 0.002, count))
    high = np.maximum(opens, close) * (1 + random.uniform(0.001, 0.01, count))
    low = np.minimum(opens, close) * (1 - random.uniform(0.001, 0.01, count))
    dates = pd.date_range(start, periods=count, freq=frequency, name="Date", unit="ns")
    return pd.DataFrame({"Open": opens, "High": high, "Low": low, "Close": close}, dates).round(2)


def panel(count=60, names=("AAA", "BBB", "CCC")):
    return pd.DataFrame({name: bars(count, seed)["Close"] for seed, name in enumerate(names)})


def workbook(sheets, engine="xlsxwriter", **options):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine=engine) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, **options)
    return file.getvalue()


def named(name, content):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = name
    return file


def assert_bars(prices, expected, fields=("Open", "High", "Low", "Close")):
    assert len(prices.assets) == 1
    assert list(prices.close.index) == list(expected.index)
    for field in fields:
        np.testing.assert_allclose(
            getattr(prices, field.lower()).iloc[:, 0], expected[field], 1e-12
        )


def assert_panel(prices, expected):
    assert sorted(prices.assets) == sorted(expected.columns)
    assert list(prices.close.index) == list(expected.index)
    np.testing.assert_allclose(prices.close[list(expected.columns)], expected, 1e-12)


def refusal(source, **options):
    with pytest.raises(varcore.InputError) as caught:
        varcore.load(source, **options)
    return caught.value


def said(prices, words):
    return any(words in note for note in prices.notes)
