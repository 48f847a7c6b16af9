"""Finds and runs the packages that `make dist` built, and has the rows and the SQL to test them with."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

NAMES = ["ada", "Ada", "zoë", "борис", "o'neil", "50%", "a_b", "kim", "明"]
EMAILS = ["", *(f"{NAMES[n % len(NAMES)]}.{n}@{['mail', 'post'][n % 2]}.example" for n in range(2000))]

# The basic use of ztext: convert two tables that a foreign key joins. `QUERY` must then return `ANSWER`.
MAIN_JOB = """
CREATE TABLE pages (url TEXT PRIMARY KEY);
CREATE TABLE visits (url TEXT REFERENCES pages);
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 3000)
INSERT INTO pages SELECT 'https://example.org/item/' || i FROM n;
INSERT INTO visits SELECT url FROM pages;
SELECT ztext_enable('pages', 'url');
"""
QUERY = """SELECT (SELECT count(*) FROM ztext_columns) || ' ' || count(*) || ' ' || min(url)
FROM pages JOIN visits USING (url) WHERE url GLOB 'https://example.org/item/29*'"""
ANSWER = "2 111 https://example.org/item/29"


def built(pattern):
    (path,) = (ROOT / "dist").glob(pattern)
    return path


def run(*command, cwd=None, stdin="", **variables):
    """Runs a program, and returns what it printed. The virtual environment's programs come first on the PATH."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"} | variables
    done = subprocess.run(command, cwd=cwd, env=environment, input=stdin, text=True, capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()
