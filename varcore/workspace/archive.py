"""The zip round a workspace. Members are read into memory by name; none is written to disk."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import PurePosixPath

from varcore.cases.case import Case
from varcore.data.source import Upload
from varcore.data.tables.unpacking import check_upload
from varcore.data.wording import quoted
from varcore.errors import InputError
from varcore.limits import MAX_UNPACKED_BYTES, MAX_UPLOAD_BYTES
from varcore.presentation.exports import file_stem
from varcore.workspace.document import Fetch, read_document, write_document
from varcore.workspace.entries import Entry

DOCUMENT = "workspace.toml"
MAX_DOCUMENT_BYTES = 20 * 2**20
_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError)


def pack(entries: Sequence[Entry], view: Case | None) -> bytes:
    """The same workspace gives the same bytes. A file that several portfolios use is kept once."""
    paths: dict[bytes, str] = {}

    def store(upload: Upload) -> str:
        name = PurePosixPath(upload.name)
        path = f"data/{len(paths) + 1}-{file_stem(name.stem)}.{file_stem(name.suffix, 'dat')}"
        return paths.setdefault(upload.content, path)

    document = write_document(entries, view, store).encode(errors="replace")
    members = {DOCUMENT: document} | {path: content for content, path in paths.items()}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path, content in members.items():
            member = zipfile.ZipInfo(path)
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    if buffer.tell() > MAX_UPLOAD_BYTES or sum(map(len, members.values())) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The workspace is past the limit of {MAX_UPLOAD_BYTES // 2**20} MB, or "
            f"{MAX_UNPACKED_BYTES // 2**20} MB unpacked, so it could not be reopened. Remove a "
            "portfolio that has large files."
        )
    return buffer.getvalue()


def surely_fits(entries: Sequence[Entry], view: Case) -> bool:
    """Whether `pack` will accept these, known without compressing anything."""
    cases = [view, *(entry.case for entry in entries)]
    files = {file.content for s in cases for file in (*s.source.uploads, s.curve) if file}
    return sum(map(len, files)) < 0.95 * MAX_UPLOAD_BYTES


def unpack(content: bytes, beside: Fetch | None) -> tuple[tuple[Entry, ...], Case | None]:
    """A zip or a bare TOML. Only the bare TOML may use `beside`; a zip has its own files."""
    check_upload(len(content))
    if not is_zip(content):
        _check_document(len(content))
        return read_document(content, cache(beside or _nothing_beside))
    with _damage_refused():
        archive = zipfile.ZipFile(io.BytesIO(content))
    members = {member.filename: member for member in archive.infolist()}
    if sum(member.file_size for member in members.values()) > MAX_UNPACKED_BYTES:
        raise InputError(f"It unpacks past the limit of {MAX_UNPACKED_BYTES // 2**20} MB.")
    if DOCUMENT not in members:
        raise InputError(f"It holds no {DOCUMENT}, so it is no workspace. Load prices as data.")
    _check_document(members[DOCUMENT].file_size)

    @cache
    def fetch(path: str) -> bytes:
        if (member := members.get(path)) is None:
            raise InputError(f"The file {quoted(path, 80)} is not inside the workspace. Add it.")
        # Only these two are unpacked no further than asked, whatever size a member claims.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("Its compression is unusual. Zip it again, with deflate.")
        with _damage_refused(), archive.open(member) as stream:
            return stream.read(member.file_size + 1)

    return read_document(fetch(DOCUMENT), fetch)


def is_zip(content: bytes) -> bool:
    return content.startswith(b"PK")


def is_workspace(path: str) -> bool:
    """Whether a file named on the command line is a workspace, as against prices."""
    if path.lower().endswith(".toml"):
        return True
    try:
        with zipfile.ZipFile(path) as archive:
            return DOCUMENT in archive.namelist()
    except _DAMAGE:
        return False


def _nothing_beside(path: str) -> bytes:
    raise InputError(
        f"It names the file {quoted(path, 80)}, and files on the server are never read. Zip the "
        f"TOML, as {DOCUMENT}, together with its files."
    )


def _check_document(size: int) -> None:
    if size > MAX_DOCUMENT_BYTES:
        raise InputError(f"Its TOML is past the limit of {MAX_DOCUMENT_BYTES // 2**20} MB.")


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, OverflowError):
        raise InputError("The archive is damaged, or has a password. Use another copy.") from None
