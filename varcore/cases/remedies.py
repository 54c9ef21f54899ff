"""A note's remedy, applied to the case that gave the note."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from varcore.cases.case import Case
from varcore.data.options import ReadOptions
from varcore.data.source import Source

_READER = {entry.name for entry in fields(ReadOptions)}
_OF_DATA = {"file", *_READER, *(entry.name for entry in fields(Source))}


def remedied(case: Case, changes: Mapping[str, Any]) -> Case:
    settings, of_data = split_changes(changes)
    if "history" in settings and case.holdings:
        settings["holdings"] = replace(case.holdings, history=settings.pop("history"))
    return replace(case, **settings, source=reread(case.source, of_data))


def split_changes(changes: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Those of the case's own fields, and those of how its data is read."""
    of_data = {name: value for name, value in changes.items() if name in _OF_DATA}
    return {name: value for name, value in changes.items() if name not in of_data}, of_data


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
