"""The command and the Python that give a job's figures again. Nothing is left to a default, since
the dashboard's differ from theirs."""

import json
import re
import shlex
from dataclasses import dataclass, replace
from typing import Any, Self

from varcore.cases.case import EVERY_ORIGIN, EXPANDING, Case
from varcore.cases.job import Job
from varcore.data.providers.tickers import is_named
from varcore.data.source import Source
from varcore.methods.options import as_text

WORKSPACE, ENTRY = "varcore-case.zip", "Portfolio"
_ROLLING = ("test_size", "refit_every")
_OF_THE_CALL = ("method", "level", "horizon", "window", *_ROLLING, "position")


@dataclass(frozen=True)
class Code:
    """Where flags cannot say what is measured, both read `stored`, saved as WORKSPACE with the one
    portfolio ENTRY. Otherwise they read `files`, which the visitor has."""

    command: str
    python: str
    files: tuple[str, ...]
    stored: Case | None

    @classmethod
    def of(cls, job: Job, case: Case) -> Self:
        """`case` names the data and the holdings, which a job has only in loaded form."""
        method = job.method
        options = ",".join(f"{o.name}={as_text(getattr(method, o.name))}" for o in method.options())
        settings: dict[str, Any] = {
            **job.case.settings,
            "method": f"{method.name}:{options}" if options else method.name,
            "window": job.window or EXPANDING,
        }
        case = replace(case, **settings)
        if job.prices is None:
            del settings["position"]
        by_differences = job.prices is not None and bool(job.prices.moves)
        stored = case if by_differences or _needs_workspace(case) else None
        files = () if stored else tuple(upload.name for upload in case.source.uploads)
        source = [WORKSPACE] if stored else _data_words(case)
        flags = {name: value for name, value in settings.items() if value is not None}
        commands = (
            _command("forecast", source, {n: v for n, v in flags.items() if n not in _ROLLING}),
            _command("backtest", source, flags),
        )
        return cls("\n".join(commands), _python(job, case, settings, bool(stored)), files, stored)


def _needs_workspace(case: Case) -> bool:
    uploads, usual = case.source.uploads, Case().settings
    read_alike = len({upload.options for upload in uploads}) <= 1
    named_apart = len({upload.name for upload in uploads}) == len(uploads)
    # A pasted table has a name, but is no file.
    are_files = all(re.fullmatch(r"[^/\\]+\.\w+", upload.name) for upload in uploads)
    other = any(v != usual[n] for n, v in case.settings.items() if n not in _OF_THE_CALL)
    return case.portfolio or other or not (read_alike and named_apart and are_files)


def _names(source: Source) -> list[str]:
    tickers = [name if is_named(name) else f"yahoo:{name}" for name in source.names]
    files = (upload.name for upload in source.uploads)
    return [*tickers, *(f"./{n}" if n.startswith("-") or is_named(n) else n for n in files)]


def _reading(source: Source) -> dict[str, Any]:
    options = source.uploads[0].options.given() if source.uploads else {}
    period = {"start": source.start, "end": source.end}
    given = {name: str(day) for name, day in period.items() if day}
    return given | ({"repair": source.repair} if source.repair else {}) | options


def _data_words(case: Case) -> list[str]:
    return [*_names(case.source), *_flags({"asset": case.asset, **_reading(case.source)})]


def _flags(values: dict[str, Any]) -> list[str]:
    words = []
    for name, given in values.items():
        for value in given if isinstance(given, tuple) else (given,):
            text = "tab" if value == "\t" else str(value)
            text = text.removesuffix(".0") if isinstance(value, float) else text
            flag = "--" + name.replace("_", "-")
            words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return words


def _command(name: str, source: list[str], settings: dict[str, Any]) -> str:
    return shlex.join(["varcore", name, *source, *_flags(settings)])


def _python(job: Job, case: Case, settings: dict[str, Any], stored: bool) -> str:
    if stored:
        lines = [f'held = varcore.Workspace.load("{WORKSPACE}").subject("{ENTRY}")']
    else:
        names = _names(case.source)
        given = [_literal(names if len(names) > 1 else names[0]), *_keywords(_reading(case.source))]
        held = f"prices.select({_literal(case.asset)})"
        lines = [
            f"prices = varcore.load({', '.join(given)})",
            f"held = varcore.Short({held})" if job.short else f"held = {held}",
        ]
    model = {name: settings[name] for name in ("method", "level", "horizon")}
    size = None if case.test_size == EVERY_ORIGIN else case.test_size
    rolling = _keywords({"test_size": size, "refit_every": case.refit_every})
    lines += [
        f"model = dict({', '.join(_keywords(model | {'window': job.window}))})",
        "now = varcore.forecast(held, **model)",
        f"run = varcore.backtest(held, **model, {', '.join(rolling)})",
    ]
    in_logs = job.prices is not None and not job.prices.moves
    if in_logs:
        sign, position = "" if job.short else "-", _literal(case.position).removesuffix(".0")
        amount = position.removeprefix("-")
        lines.append(
            f"var, es = ({sign}{amount} * math.expm1({sign}x) for x in (now.var, now.es))"
            "  # from log returns to money"
        )
    else:
        lines.append("var, es = now.var, now.es")
    lines.append('print(var, es, run.forecasts["violation"].sum())')
    return "\n".join([*["import math", ""] * in_logs, "import varcore", "", *lines])


def _keywords(values: dict[str, Any]) -> list[str]:
    return [f"{name}={_literal(value)}" for name, value in values.items()]


def _literal(value: object) -> str:
    text = isinstance(value, str | list | tuple)
    return json.dumps(value, ensure_ascii=False) if text else repr(value)
