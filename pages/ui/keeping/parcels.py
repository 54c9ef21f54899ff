"""What passes between the server and assets/keeper.js: a line of JSON, then the blobs it lists."""

import json
from collections.abc import Mapping
from typing import Any


def wrap(header: Mapping[str, Any], blobs: Mapping[str, bytes]) -> bytes:
    sizes = [[digest, len(blob)] for digest, blob in blobs.items()]
    return b"".join([json.dumps({**header, "sizes": sizes}).encode(), b"\n", *blobs.values()])


def unwrap(parcel: bytes) -> tuple[dict[str, Any], dict[str, bytes]]:
    start = parcel.index(b"\n") + 1
    header, blobs = json.loads(parcel[:start]), {}
    for digest, size in header["sizes"]:
        blobs[digest] = parcel[start : start + size]
        start += size
    return header, blobs
