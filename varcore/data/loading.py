"""`load`: any source in, Prices out."""

from importlib import import_module

from varcore.data.prices import Prices


def load(source: str) -> Prices:
    name = source.removeprefix("sample:")
    table = import_module(f"arch.data.{name}").load()
    fields = ("Close", "Open", "High", "Low")
    return Prices(*(table[[field]].set_axis([name], axis=1) for field in fields))
