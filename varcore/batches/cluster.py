"""The jobs of a batch on a Dask cluster."""

from collections.abc import Callable, Mapping, Sequence

from varcore.batches.jobs import Row, fault_row, run_job
from varcore.cases.case import Case
from varcore.data.prices import Prices
from varcore.errors import InputError
from varcore.parallel import Progress
from varcore.portfolio.portfolio import Portfolio
from varcore.version import __version__

_PATIENCE_SECONDS = 15


def run_on_cluster(
    address: str,
    jobs: Sequence[Case],
    subjects: Mapping[str, Prices | Portfolio],
    keep: Callable[[Row], None],
    progress: Progress,
) -> None:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError(
            "A cluster needs Dask. Install varcore with its extra: pip install '.[cluster]'."
        ) from None
    try:
        client = Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
    except (OSError, TypeError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r}: {error}. Check the address."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, _PATIENCE_SECONDS)
            versions = set(client.run(_version).values())
        except (OSError, ImportError) as error:
            raise InputError(
                f"The cluster has no worker that can run varcore: {error}. Start some, with "
                "varcore installed."
            ) from None
        if versions != {__version__}:
            raise InputError(f"Some workers have another varcore. Install {__version__} on all.")
        # Each asset's data is a task of its own, so that it travels once and survives its worker.
        data = {name: client.submit(_same, subjects[str(name)]) for name in {j.asset for j in jobs}}
        futures = {client.submit(run_job, job, data[job.asset], pure=False): job for job in jobs}
        for done, future in enumerate(as_completed(futures, loop=client.loop), 1):
            try:
                row = future.result()
            except Exception as error:
                row = fault_row(futures[future], error)
            keep(row)
            progress(done / len(jobs), "Backtesting on the cluster")


def _version() -> str:
    return __version__


def _same(subject: Prices | Portfolio) -> Prices | Portfolio:
    return subject
