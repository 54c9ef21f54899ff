"""Archives to the files inside them, within the limit on unpacked size."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import PurePosixPath
from typing import IO, Any

from varcore.data.refusals import PastLimit
from varcore.data.tables import cotahist
from varcore.errors import InputError
from varcore.limits import MAX_ASSETS, MAX_UNPACKED_BYTES, MAX_UPLOAD_BYTES

_STREAMS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, ValueError)
_DEEPEST = 3
_BLOCK = 2**20
_MOST_STREAMED_BYTES = 4 * 2**30  # of COTAHIST files, most of whose records are passed over


def check_upload(size: int) -> None:
    if size > MAX_UPLOAD_BYTES:
        raise PastLimit(
            f"It is past the limit of {MAX_UPLOAD_BYTES // 2**20} MB. Zip it, or keep fewer rows."
        )


def read_capped(stream: IO[Any]) -> bytes:
    """A file's content, cut just past the limit. A longer COTAHIST is condensed to fit."""
    content = stream.read(MAX_UPLOAD_BYTES + 1)
    if isinstance(content, str):
        return content.encode(errors="replace")
    if len(content) <= MAX_UPLOAD_BYTES or not cotahist.is_cotahist(content):
        return content
    kept = _Unpacker().condensed(chain(_blocks(io.BytesIO(content)), _blocks(stream)))
    return kept if len(kept) <= MAX_UPLOAD_BYTES else gzip.compress(kept, 1, mtime=0)


def is_workbook(content: bytes) -> bool:
    """After `unpack`, the only archives left are workbooks."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def unpack(name: str, content: bytes) -> list[tuple[str, bytes]]:
    """Each file's name and content. Nothing is written to disk."""
    check_upload(len(content))
    files = list(_Unpacker().files(name, content, 0))
    if not files:
        raise InputError("The archive is empty. Download it again.")
    return files


class _Unpacker:
    def __init__(self) -> None:
        self._bytes_left, self._files_left = MAX_UNPACKED_BYTES, 2 * MAX_ASSETS
        self._streamed = 0

    def files(self, name: str, content: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
        if depth > _DEEPEST:
            raise PastLimit(f"It nests archives past the limit of {_DEEPEST}. Unpack it first.")
        opener = next((o for mark, o in _STREAMS.items() if content.startswith(mark)), None)
        if opener:
            with _damage_refused():
                if _is_cotahist(opener(io.BytesIO(content))):
                    inner = self.condensed(_blocks(opener(io.BytesIO(content))))
                else:
                    # A stream states no size, so it is measured before any of it is kept.
                    self._measure(opener(io.BytesIO(content)))
                    inner = opener(io.BytesIO(content)).read()
            yield from self.files(re.sub(r"(?i)\.(gz|bz2|xz)$", "", name), inner, depth + 1)
        elif content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._zipped(name, content, depth)
        else:
            yield name, content

    def _zipped(self, name: str, content: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
        with _damage_refused():
            archive = zipfile.ZipFile(io.BytesIO(content))
        stated = sum(member.file_size for member in archive.infolist())
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            self._spend(stated)
            yield name, content
            return
        members = [member for member in archive.infolist() if _is_data(member.filename)]
        self._files_left -= len(members)
        if self._files_left < 0:
            raise PastLimit(f"It holds more files than the limit of {MAX_ASSETS:,} assets allows.")
        with _damage_refused():
            streamed = {member for member in members if _is_cotahist(archive.open(member))}
        self._spend(stated - sum(member.file_size for member in streamed))
        for member in members:
            with _damage_refused(), archive.open(member) as stream:
                if member in streamed:
                    inner = self.condensed(_blocks(stream))
                else:
                    # Asking for the stated size keeps a false statement from unpacking more.
                    inner = stream.read(member.file_size + 1)
            yield from self.files(PurePosixPath(member.filename).name, inner, depth + 1)

    def condensed(self, blocks: Iterable[bytes]) -> bytes:
        """Of a COTAHIST file, only what is kept counts towards the limit."""
        kept = io.BytesIO()
        for part in cotahist.condensed(map(self._counted, blocks)):
            self._spend(kept.write(part))
        return kept.getvalue()

    def _counted(self, block: bytes) -> bytes:
        self._streamed += len(block)
        if self._streamed > _MOST_STREAMED_BYTES:
            raise PastLimit(
                f"It is past the limit of {_MOST_STREAMED_BYTES // 2**30} GB of COTAHIST records. "
                "Load each year as a file of its own."
            )
        return block

    def _measure(self, stream: IO[bytes]) -> None:
        for block in _blocks(stream):
            self._spend(len(block))

    def _spend(self, size: int) -> None:
        self._bytes_left -= size
        if self._bytes_left < 0:
            raise PastLimit(
                f"It unpacks past the limit of {MAX_UNPACKED_BYTES // 2**20} MB. Keep fewer rows "
                "or files."
            )


def _blocks(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: stream.read(_BLOCK), b"")


def _is_cotahist(stream: IO[bytes]) -> bool:
    with stream:
        return cotahist.is_cotahist(stream.read(300))


def _is_data(path: str) -> bool:
    hidden = any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(path).parts)
    return not hidden and not path.endswith("/")


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, RuntimeError, OverflowError) as error:
        if "encrypted" in str(error):
            raise InputError("The archive has a password. Unpack it first.") from None
        raise InputError("The archive or workbook is damaged. Download it again.") from None
