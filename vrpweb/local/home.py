"""The state folder, and where everything in it lives."""

from __future__ import annotations

import hashlib
import os
import secrets
import stat
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from vrpweb.local.errors import LocalError


def is_root() -> bool:
    return os.geteuid() == 0


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def from_environment(cls) -> Home:
        default = "/var/lib/vrpweb" if is_root() else platformdirs.user_data_path("vrpweb")
        return cls(Path(os.environ.get("VRPWEB_HOME") or default).expanduser().resolve())

    @property
    def sockets(self) -> Path:
        """The sockets are outside the folder, as their paths must be short, and do not depend on TMPDIR."""
        digest = hashlib.sha256(os.fsencode(self.path)).hexdigest()[:12]
        return Path(f"/tmp/vrpweb-{os.geteuid()}-{digest}")

    def create(self) -> None:
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.path).close()
        except OSError as error:
            raise LocalError(
                f"Cannot write to the state folder {self.path}: {error.strerror}. Set VRPWEB_HOME to another."
            ) from error

    def create_sockets(self) -> None:
        self.sockets.mkdir(mode=0o700, exist_ok=True)
        found = self.sockets.lstat()
        if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.geteuid():
            raise LocalError(f"{self.sockets} belongs to someone else. Remove it and try again.")

    def folder(self, name: str) -> Path:
        self.create()
        (self.path / name).mkdir(mode=0o700, exist_ok=True)
        return self.path / name

    def lock(self, name: str) -> Path:
        return self.folder("run") / f"{name}.lock"

    def log(self, name: str) -> Path:
        return self.folder("logs") / f"{name}.log"

    def secret(self, name: str, prefix: str = "") -> str:
        """The text of a private file, made at random when first asked for."""
        path = self.path / name
        if not path.exists():
            self.create()
            with tempfile.NamedTemporaryFile("w", dir=self.path) as draft:
                draft.write(prefix + secrets.token_hex(32))
                draft.flush()
                os.fsync(draft.fileno())
                with suppress(FileExistsError):  # another process was first
                    os.link(draft.name, path)
        return path.read_text().strip().removeprefix(prefix)
