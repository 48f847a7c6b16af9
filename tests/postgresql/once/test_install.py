"""The Debian package, unpacked outside the checkout."""

import subprocess
from pathlib import Path

from cluster import STAGES, Cluster, Installation
from support import Database, assert_shop, make_shop


def test_the_package_runs_the_main_job(tmp_path):
    package = Path((STAGES / "package").read_text().strip())
    subprocess.run(["dpkg-deb", "--extract", package, tmp_path], check=True)
    installation = Installation("system", extension=tmp_path)
    with installation, Cluster(installation) as cluster, Database(cluster, "postgres") as db:
        db.run("CREATE EXTENSION ztext")
        make_shop(db)
        assert_shop(db)
        version = db.one("SELECT ztext_version()")
    fields = subprocess.check_output(["dpkg-deb", "--field", package], text=True)
    assert f"Version: {version}\n" in fields and f"Depends: postgresql-{installation.major}, libc6 (>=" in fields
    assert (tmp_path / f"usr/share/postgresql/{installation.major}/extension/ztext--0.1.0--{version}.sql").exists()
    assert (tmp_path / f"usr/share/doc/postgresql-{installation.major}-ztext/copyright").stat().st_size > 10_000
