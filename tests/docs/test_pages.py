"""The docs are true: their examples run, their links lead somewhere, and the reference misses no function."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests/postgresql"))

from cluster import Cluster, Installation  # noqa: E402

PAGES = ["README.md", "ARCHITECTURE.md", "CHANGELOG.md", "CONTRIBUTING.md"]
PAGES += sorted(f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))
HOSTS = ["sqlite", "postgresql"]
END = "-- end of block --"


def blocks(page):
    """The label and the body of each fenced block, and the `text` block right after it, if there is one."""
    fence = r"^ *```([^\n]*)\n(.*?)^ *```\n(?:\s*```text\n(.*?)^```\n)?"
    return [match.groups() for match in re.finditer(fence, (ROOT / page).read_text(), re.S | re.M)]


def examples(page, host):
    return [(sql, output) for label, sql, output in blocks(page) if label in (f"sql {host}", "sql both")]


@pytest.fixture(scope="module")
def cluster():
    with Installation() as installation, Cluster(installation) as cluster:
        yield cluster


@pytest.fixture
def run(request, tmp_path):
    """Runs scripts in one new database of a host, and returns what each printed."""

    def in_host(host, scripts):
        if host == "sqlite":
            script = "".join(f"{sql}\n.print {END}\n" for sql in scripts)
            command = [
                "sqlite3",
                "-bail",
                "-init",
                "/dev/null",
                "-cmd",
                ".load dist/sqlite/ztext",
                tmp_path / "page.db",
            ]
            printed = subprocess.check_output(command, input=script, text=True, cwd=ROOT)
        else:
            script = "".join(f"{sql}\n\\echo {END}\n" for sql in scripts)
            cluster = request.getfixturevalue("cluster")
            setup = "" if "CREATE EXTENSION ztext" in script else "CREATE EXTENSION ztext;"
            printed = cluster.psql(setup + script, cluster.create_database())
        return printed.split(f"{END}\n")[:-1]

    return in_host


@pytest.mark.parametrize(("page", "host"), [(page, host) for page in PAGES for host in HOSTS if examples(page, host)])
def test_sql_examples(run, page, host):
    scripts, outputs = zip(*examples(page, host), strict=True)
    for script, expected, printed in zip(scripts, outputs, run(host, scripts), strict=True):
        assert expected in (None, printed), f"{script}printed\n{printed}"


def test_every_sql_block_names_its_host():
    labels = {label for page in PAGES for label, _, _ in blocks(page) if label.lower().startswith("sql")}
    assert labels == {"sql sqlite", "sql postgresql", "sql both"}


FUNCTIONS = {
    "sqlite": """SELECT name FROM pragma_function_list WHERE name REGEXP '^(ztext|unishox|tn31|ppm|lzw)_'
                 UNION SELECT name FROM pragma_module_list WHERE name GLOB 'ztext_*';""",
    "postgresql": """SELECT proname FROM pg_proc WHERE pronamespace = 'public'::regnamespace
                       AND proname NOT IN ('min', 'max')
                     UNION SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace;""",
}


@pytest.mark.parametrize("host", HOSTS)
def test_every_function_has_an_entry_and_a_test(run, host):
    names = run(host, [FUNCTIONS[host]])[0].split()
    entries = "".join(line.split(" | ")[0] for line in (ROOT / "docs/reference.md").open() if line.startswith("|"))
    # test_interface.py lists every name without calling it.
    tests = "".join(
        file.read_text() for file in (ROOT / "tests" / host).rglob("test_*.py") if file.name != "test_interface.py"
    )
    assert len(names) > 20
    assert [name for name in names if not re.search(rf"`{name}[(`]", entries)] == []
    assert [name for name in names if not re.search(rf"\b{name}\b", tests)] == []


def test_links():
    def anchors(file):
        headings = re.findall(r"^#+ (.*)", file.read_text(), re.M)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", (ROOT / page).read_text()):
            file = (ROOT / page).parent / path if path else ROOT / page
            assert file.exists() and (not anchor or anchor in anchors(file)), f"{page}: {path}#{anchor}"


def test_the_readme_is_short():
    assert len((ROOT / "README.md").read_text().splitlines()) < 160
