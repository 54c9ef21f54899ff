"""A note's remedy, applied to the case that gave the note."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from varcore.cases.case import Case
from varcore.data.options import ReadOptions
from varcore.data.source import Source
from varcore.portfolio.holdings import Holdings

_READER = {entry.name for entry in fields(ReadOptions)}
_OF_DATA = {"file", *_READER, *(entry.name for entry in fields(Source))}
_OF_HOLDINGS = {entry.name for entry in fields(Holdings)}

Changes = dict[str, Any]


def remedied(case: Case, changes: Mapping[str, Any]) -> Case:
    settings, of_data, of_holdings = split_changes(changes)
    holdings = case.holdings and held_otherwise(case.holdings, of_holdings)
    return replace(case, **settings, source=reread(case.source, of_data), holdings=holdings)


def split_changes(changes: Mapping[str, Any]) -> tuple[Changes, Changes, Changes]:
    """Those of the case's own fields, of how its data is read, and of its holdings."""
    own = set(changes) - _OF_DATA - _OF_HOLDINGS
    settings, of_data, of_holdings = (
        {name: value for name, value in changes.items() if name in names}
        for names in (own, _OF_DATA, _OF_HOLDINGS)
    )
    return settings, of_data, of_holdings


def held_otherwise(holdings: Holdings, changes: Mapping[str, Any]) -> Holdings:
    """Columns that move by differences add to those already named."""
    differences = tuple(dict.fromkeys([*holdings.differences, *changes.get("differences", ())]))
    return replace(holdings, **{**changes, "differences": differences})


def reread(source: Source, changes: Mapping[str, Any]) -> Source:
    """Repairs add to those already asked for. The reader's options go to the upload that `file`
    names, or to all."""
    options = {name: value for name, value in changes.items() if name in _READER}
    own = {name: value for name, value in changes.items() if name not in (*options, "file")}
    own["repair"] = (*source.repair, *own.get("repair", ()))
    own["uploads"] = tuple(
        replace(upload, options=replace(upload.options, **options))
        if changes.get("file", upload.name) == upload.name
        else upload
        for upload in source.uploads
    )
    return replace(source, **own)
