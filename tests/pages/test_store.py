import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import varcore
from pages.ui.store import Store, blocks_held
from varcore.parallel import no_progress


class SettingsChanged(BaseException):
    pass


def leave(share, step):
    raise SettingsChanged


def test_thirty_visitors_share_one_computation():
    store, calls, waiting, everyone = Store(8, 10**6), [], set(), threading.Event()

    def work(progress):
        calls.append(1)
        assert everyone.wait(30)
        return object()

    def watch(share, step):
        waiting.add(threading.get_ident())
        if len(waiting) == 30:
            everyone.set()

    with ThreadPoolExecutor(30) as pool:
        results = set(pool.map(lambda _: store.get("key", work, watch), range(30)))
    assert len(calls) == len(results) == 1


def test_work_stops_once_nobody_waits_and_can_be_asked_for_again():
    store, stopped = Store(8, 10**6, grace=0), threading.Event()

    def endless(progress):
        try:
            for _ in range(3000):
                progress(0.5, "Fitting")
                stopped.wait(0.01)
        finally:
            stopped.set()

    with pytest.raises(SettingsChanged):
        store.get("key", endless, leave)
    assert stopped.wait(10)
    assert store.get("key", lambda _: "again", no_progress) == "again"


def test_a_redraw_takes_over_the_work_of_the_one_before():
    store, resumed, seen = Store(8, 10**6, grace=30), threading.Event(), []

    def work(progress):
        while not resumed.wait(0.01):
            progress(0.25, "Fitting")
        return "first"

    def watch(*state):
        seen.append(state)
        resumed.set()

    with pytest.raises(SettingsChanged):
        store.get("key", work, leave)
    assert store.get("key", lambda _: "second", watch) == "first"
    assert seen[0] == (0.25, "Fitting")


def test_a_failure_is_raised_and_not_kept():
    store = Store(8, 10**6)
    with pytest.raises(ZeroDivisionError):
        store.get("key", lambda _: 1 / 0, no_progress)
    assert store.get("key", lambda _: 2, no_progress) == 2


@pytest.mark.parametrize("bounds", [(2, 10**9), (100, 200_000)])
def test_the_least_recently_used_result_goes_first(bounds):
    store, computed = Store(*bounds), []
    for key in "abacab":
        store.get(key, lambda _, key=key: computed.append(key) or np.zeros(10_000), no_progress)
    assert "".join(computed) == "abcb"


def bytes_held(root):
    return sum(blocks_held(root).values())


def test_results_that_share_an_array_pay_for_it_once():
    store, shared = Store(100, 100_000), np.zeros(10_000)
    for key in range(5):
        store.get(key, lambda _, key=key: (key, shared), no_progress)
    assert store.get(0, lambda _: ("lost",), no_progress)[0] == 0


def test_size_counts_arrays_behind_views_and_closures_once():
    block = np.zeros(100_000)
    view = block[:5]
    assert bytes_held([lambda: view, block[5:]]) == pytest.approx(800_000, rel=0.01)


def test_the_size_of_a_backtest_is_that_of_its_arrays(sp500):
    assert 100_000 < bytes_held(varcore.backtest(sp500)) < 20_000_000
