import pytest

from tests.desk.custody import Custody


@pytest.fixture
def custody(tmp_path, monkeypatch):
    monkeypatch.delenv("VARCORE_NOTIFY", raising=False)
    return Custody(tmp_path)
