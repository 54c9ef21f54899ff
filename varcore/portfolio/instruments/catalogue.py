"""The kinds of instrument that a portfolio may hold besides positions and bonds."""

from varcore.portfolio.instruments.base import Instrument
from varcore.portfolio.instruments.duration import Duration
from varcore.portfolio.instruments.future import Future
from varcore.portfolio.instruments.option import Option

DERIVATIVES: dict[str, type[Instrument]] = {
    kind.plural: kind for kind in (Future, Option, Duration)
}
