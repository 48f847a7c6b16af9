"""Throw-away PostgreSQL clusters that have the extension, for tests and benchmarks.

    with Installation() as installation, Cluster(installation) as cluster:
        dsn = cluster.dsn(cluster.create_database())

Run `make postgresql-stage` first. PostgreSQL finds its files relative to its own executable, so a copy of the server in
a temporary directory takes the extension without touching the system's files or its cluster. This module needs only the
standard library. Under root the server runs as `nobody`.
"""

from __future__ import annotations

import itertools
import os
import pwd
import re
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

STAGES = Path(__file__).resolve().parents[2] / "build" / "postgresql"
SUPERUSER = "postgres"
# With $ZTEXT_PRELOAD, every statement passes through the hook that shows clients text, and through another extension's.
PRELOAD = {"session_preload_libraries": "ztext", "shared_preload_libraries": "pg_stat_statements"}
SERVER_ACCOUNT = pwd.getpwnam("nobody") if os.geteuid() == 0 else None

_Scratch = TypeVar("_Scratch", bound="Scratch")


class Scratch:
    """A temporary directory that the server's account owns."""

    def __init__(self) -> None:
        # Use /tmp, because that account may have no access to TMPDIR, or TMPDIR may be too long for a socket's path.
        self.directory = Path(tempfile.mkdtemp(prefix="ztext-", dir="/tmp"))
        give_to_server(self.directory)

    def close(self) -> None:
        shutil.rmtree(self.directory)

    def __enter__(self: _Scratch) -> _Scratch:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def give_to_server(path: Path) -> None:
    if SERVER_ACCOUNT:
        os.chown(path, SERVER_ACCOUNT.pw_uid, SERVER_ACCOUNT.pw_gid)


class Installation(Scratch):
    """A private copy of a server's files, with the extension installed into it.

    `stage` is "system" or a major version, and defaults to $ZTEXT_POSTGRESQL.
    `extension` is a directory of installed files to use instead of the stage's, such as an unpacked package.
    """

    def __init__(self, stage: str | None = None, extension: Path | None = None) -> None:
        staged = STAGES / (stage or os.environ.get("ZTEXT_POSTGRESQL", "system"))
        if not (staged / "pg_config").exists():
            raise FileNotFoundError(f"{staged} is missing: run `make postgresql-stage` or `make test-postgresql`")
        super().__init__()
        self._pg_config = (staged / "pg_config").read_text().strip()
        self.major = int(self._config("version").split()[1].split(".")[0])
        self.has_icu = "--with-icu" in self._config("configure")
        self.bin, self.lib, self.share = (self._copy(name) for name in ("bindir", "pkglibdir", "sharedir"))
        if (staged / "server/conda-meta").exists():
            self._relocate((staged / "server").resolve())
        shutil.copytree(extension or staged / "root", self.directory, dirs_exist_ok=True)
        shutil.copytree(STAGES / "locales", self.directory / "locales")
        subprocess.run(["chmod", "-R", "a+rX", self.directory], check=True)

    def _config(self, name: str) -> str:
        return subprocess.check_output([self._pg_config, f"--{name}"], text=True).strip()

    def _copy(self, name: str) -> Path:
        source = Path(self._config(name))
        copy = self.directory / source.relative_to(source.anchor)
        shutil.copytree(source, copy, ignore=shutil.ignore_patterns("bitcode", "llvmjit*", "man", "ztext*", "*.a"))
        return copy

    def _relocate(self, prefix: Path) -> None:
        """Rewrites the paths in a conda build's programs, so that they point into this copy.

        Such a build has its installation path compiled in. Each path is followed by NUL padding, so it can grow.
        """
        lead = bytes(self.directory)
        path = re.compile(b"(%b[^\0]*)\0{%d}(?=\0)" % (re.escape(bytes(prefix)), len(lead)))
        for program in self.bin.iterdir():
            program.write_bytes(path.sub(lambda found: lead + found[1], program.read_bytes()))

    def run(
        self, program: str, *arguments: object, stdin: bytes = b"", as_server: bool = False, cwd: Path | None = None
    ) -> bytes:
        """Runs one of the server's programs, and returns what it printed. PG* variables do not reach it."""
        account = SERVER_ACCOUNT if as_server else None
        hidden = ("PG", "LC_", "LANG", "RUST_")
        environment = {name: value for name, value in os.environ.items() if not name.startswith(hidden)}
        environment |= {"LC_ALL": "C.UTF-8", "LOCPATH": f"{self.directory}/locales", "LD_LIBRARY_PATH": str(self.lib)}
        done = subprocess.run(
            [self.bin / program, *map(str, arguments)],
            input=stdin,
            capture_output=True,
            cwd=cwd or self.directory,
            env=environment,
            user=account.pw_uid if account else None,
            group=account.pw_gid if account else None,
            extra_groups=[] if account else None,
        )
        if done.returncode:
            raise RuntimeError(f"{program} failed:\n{(done.stderr or done.stdout).decode(errors='replace')}")
        return done.stdout


class Cluster(Scratch):
    """A running cluster that trusts its clients, on a Unix socket in `directory`; with `tcp`, on 127.0.0.1 too.

    With `standby_of` it is a hot standby of that cluster.
    """

    def __init__(
        self,
        installation: Installation,
        settings: Mapping[str, object] | None = None,
        tcp: bool = False,
        standby_of: Cluster | None = None,
    ) -> None:
        super().__init__()
        self.installation = installation
        self.data = self.directory / "data"
        self.log = self.directory / "server.log"
        self.port = _free_port() if tcp else 5432
        self._numbers = itertools.count()
        defaults = {
            "listen_addresses": "127.0.0.1" if tcp else "",
            "unix_socket_directories": self.directory,
            "port": self.port,
            "fsync": "off",
            "jit": "off",
            **(PRELOAD if os.environ.get("ZTEXT_PRELOAD") else {}),
        }
        try:
            self._initialise(standby_of)
            with open(self.data / "postgresql.conf", "a") as configuration:
                configuration.writelines(
                    f"{key} = '{value}'\n" for key, value in {**defaults, **(settings or {})}.items()
                )
            self.start()
        except BaseException:
            self.close()
            raise

    def _initialise(self, primary: Cluster | None) -> None:
        if primary:
            self._server("pg_basebackup", "-d", primary.dsn(), "--write-recovery-conf", "--checkpoint=fast", "-N")
        else:
            self._server("initdb", "-U", SUPERUSER, "-A", "trust", "-E", "UTF8", "--locale=C.UTF-8", "-k", "-N")

    def _server(self, program: str, *arguments: object) -> None:
        self.installation.run(program, "-D", self.data, *arguments, as_server=True)

    def start(self) -> None:
        try:
            self._server("pg_ctl", "start", "-l", self.log, "-t", 300)
        except RuntimeError as error:
            raise RuntimeError(self.log.read_text(errors="replace")) from error

    def stop(self, mode: str = "fast") -> None:
        self._server("pg_ctl", "stop", "-m", mode)

    def close(self) -> None:
        try:
            if (self.data / "postmaster.pid").exists():
                self.stop("immediate")
        finally:
            super().close()

    def dsn(self, database: str = "postgres", user: str = SUPERUSER) -> str:
        """A libpq connection string."""
        return f"host={self.directory} port={self.port} dbname={database} user={user}"

    def psql(self, script: str | bytes, database: str = "postgres", *options: str) -> str:
        """Runs a script in `psql -Atq`, stopping at the first error."""
        stdin = script.encode() if isinstance(script, str) else script
        arguments = ["-XAtq", "-v", "ON_ERROR_STOP=1", *options, "-d", self.dsn(database)]
        return self.installation.run("psql", *arguments, stdin=stdin).decode()

    def create_database(self, options: str = "") -> str:
        """Makes a database, in which `CREATE EXTENSION ztext` can be run, and returns its name."""
        name = f"db{next(self._numbers)}"
        self.psql(f"CREATE DATABASE {name} {options}")
        return name


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])
