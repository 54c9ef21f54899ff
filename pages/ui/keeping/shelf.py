"""Parts as the browser stores them: a workspace's TOML and its files, each under its digest."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field

from varcore.data.source import Upload
from varcore.errors import InputError
from varcore.workspace.document import write_document
from varcore.workspace.workspace import Workspace, from_bytes

Manifest = dict[str, list[str]]  # by part: the digest of its TOML, then those of its files


@dataclass
class Shelf:
    """It remembers each part, so that one which has not changed is not written or hashed again."""

    parts: dict[str, Workspace] = field(default_factory=dict)
    manifest: Manifest = field(default_factory=dict)
    blobs: dict[str, bytes] = field(default_factory=dict)

    def put(self, parts: dict[str, Workspace]) -> None:
        if parts == self.parts:
            return
        known = {content: digest for digest, content in self.blobs.items()}

        def written(part: Workspace) -> list[str]:
            files: list[str] = []
            text = write_document(part.entries, part.view, lambda file: store(file, files))
            return [store(Upload("", text.encode(errors="replace")), []), *files]

        def store(file: Upload, digests: list[str]) -> str:
            if file.content not in known:
                known[file.content] = digest_of(file.content)
            digests.append(known[file.content])
            return digests[-1]

        self.manifest = {
            name: self.manifest[name] if self.parts.get(name) == part else written(part)
            for name, part in parts.items()
        }
        needed = {digest for digests in self.manifest.values() for digest in digests}
        self.parts = parts
        self.blobs = {digest: content for content, digest in known.items() if digest in needed}

    def take(self, manifest: Manifest, blobs: Mapping[str, bytes]) -> list[str]:
        """Read what a browser sent. Gives the reason for each part that could not be read."""
        sound = {digest: blob for digest, blob in blobs.items() if digest_of(blob) == digest}

        def fetch(digest: str) -> bytes:
            if digest not in sound:
                raise InputError("A piece of it is missing or damaged.")
            return sound[digest]

        faults = []
        for name, digests in manifest.items():
            try:
                self.parts[name] = from_bytes(fetch(digests[0]), name, fetch)
                self.blobs |= {digest: fetch(digest) for digest in digests}
                self.manifest[name] = digests
            except InputError as error:
                self.parts.pop(name, None)
                faults.append(str(error))
        return list(dict.fromkeys(faults))


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
