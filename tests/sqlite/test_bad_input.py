"""Damaged values, forged files, and formats from the future."""

import contextlib
import hashlib
import random
import re
import resource
import subprocess
import zlib

import pytest
from support import ERRORS, LIBRARY, REAL_TEXT, SCALE, Database, emails

TABLE = "CREATE TABLE t(id INTEGER PRIMARY KEY, k TEXT UNIQUE); INSERT INTO t VALUES (1, 'one'), (2, 'two');"


def damage(generator, data):
    at = generator.randrange(len(data) + 1)
    flipped = bytes(byte ^ 1 << generator.randrange(8) for byte in data[at : at + 1])
    noise = generator.randbytes(generator.randrange(40))
    return generator.choice([data[:at], data[:at] + flipped + data[at + 1 :], data[:at] + noise, noise])


def forge(connect, path, sql):
    """Changes a sound file behind the extension's back, and opens it afresh."""
    db = connect(path)
    db.script(f"PRAGMA synchronous = OFF; {TABLE}")
    model = db.value("SELECT ztext_enable('t', 'k', ?)", db.train(emails(30)))
    connect(path, load=False).script("PRAGMA writable_schema = ON;" + sql.replace("MODEL", model))
    return connect(path), model


@pytest.mark.parametrize("codec", ["ztext", "trained", "unishox", "tn31", "ppm", "lzw"])
def test_damaged_blobs_give_an_error_or_text(db, codec):
    codec, model = ("ztext", f", '{db.train(emails(300))}'") if codec == "trained" else (codec, "")
    texts = [text[:200] for text in REAL_TEXT] + emails(20)
    blobs = [db.value(f"SELECT {codec}_compress(?{model})", text) for text in texts]
    generator, refused = random.Random(codec), 0
    for _ in range(1000 * SCALE):
        sql = f"SELECT typeof({codec}_decompress(?1{model})), hex({codec}_decompress(?1{model}))"
        blob = damage(generator, generator.choice(blobs))
        outcome = db.outcome(sql, blob)
        if isinstance(outcome, str):
            assert outcome.startswith(f"{codec}_decompress: ") and "internal error" not in outcome
            refused += 1
        else:
            # Bytes from elsewhere in memory would not be the same twice.
            assert outcome[0][0] == "text" and db.rows(sql, blob) == outcome
    assert refused


def test_damaged_models_are_refused(db):
    data, generator = db.value("SELECT ztext_model(?)", db.train(emails(100))), random.Random(1)
    for damaged in {damage(generator, data) for _ in range(300 * SCALE)} - {data}:
        db.fails("ztext_add_model: .*(model|upgrade)", "SELECT ztext_add_model(?)", damaged)
    db.fails("ztext_add_model: .*(limit|invalid)", "SELECT ztext_add_model(?)", data + bytes(16 << 20))


def test_a_value_past_the_limit_is_refused():
    db, text = Database("sqlite3"), "CAST(zeroblob((256 << 20) + 1) AS TEXT)"
    db.script(f"{TABLE} SELECT ztext_enable('t', 'k');")
    db.fails("ppm_compress: .*limit of 268435456 bytes", f"SELECT ppm_compress({text})")
    db.fails("t.k: .*limit of 268435456 bytes", f"INSERT INTO t(k) VALUES ({text})")
    assert db.value("SELECT count(*) FROM t") == 2
    db.close()


@pytest.mark.parametrize("stored", ["'raw text'", "x''", "x'00'", "CAST(k || x'00' AS BLOB)", "ztext_compress('x')"])
def test_verify_names_the_row_that_was_changed_behind_its_back(connect, path, stored):
    db, _ = forge(connect, path, "")
    db.rows(f"UPDATE t_ztext SET k = {stored} WHERE id = 2")
    db.fails('ztext_verify: t.k, in the row of t_ztext where "id" = 2: ', "SELECT ztext_verify('t', 'k')")
    db.rows("UPDATE t SET k = 'mended' WHERE id = 2")
    db.check()


def test_a_blob_that_looks_compressed_stays_a_blob(db):
    db.script(f"{TABLE} SELECT ztext_enable('t', 'k'); INSERT INTO t VALUES (3, ztext_compress('one'));")
    assert db.rows("SELECT typeof(k), k = ztext_compress('one') FROM t WHERE id = 3") == [("blob", 1)]


def test_a_damaged_value_stops_a_conversion(connect, path):
    db, model = forge(connect, path, "UPDATE t_ztext SET k = x'' WHERE id = 2")
    for sql in ["SELECT k FROM t", "SELECT ztext_disable('t', 'k')", "SELECT ztext_retrain('t', 'k')"]:
        db.fails("malformed", sql)
    assert db.rows("SELECT k, (SELECT model FROM ztext_columns) FROM t WHERE id = 1") == [("one", model)]


def arguments(text):
    return f"UPDATE sqlite_master SET sql = 'CREATE VIRTUAL TABLE t USING ztext{text}' WHERE name = 't'"


RECURSIVE = "ztext_compress('a', 'MODEL')"
FORGERIES = [
    ("DELETE FROM ztext_model_store", "unknown model"),
    ("DROP TABLE ztext_model_store", "unknown model"),
    ("UPDATE ztext_model_store SET data = substr(data, 1, 50)", "invalid model"),
    ("UPDATE ztext_model_store SET data = 7", "invalid model"),
    (f"DROP TABLE ztext_model_store; CREATE VIEW ztext_model_store AS SELECT 'MODEL' id, {RECURSIVE} data", "ordinary"),
    ("DROP TABLE t_ztext", "storage table t_ztext is missing"),
    ("DROP TABLE t_ztext; CREATE VIEW t_ztext AS SELECT * FROM t", "not an ordinary table"),
    ("ALTER TABLE t_ztext RENAME COLUMN k TO j", "has no column k"),
    (arguments(""), "do not start with format=1"),
    (arguments("(k)"), "do not start with format=1"),
    (arguments("(format=1)"), "no compressed column"),
    (arguments("(format=1, k=''zz'')"), "unknown model"),
    (arguments("(format=1, k=''builtin'', K=''builtin'')"), "unexpected argument"),
    (arguments("(format=1, (k, k), %n%s)"), "unexpected argument"),
    (arguments("(format=1, k=''builtin'')"), "wrong check byte"),
    (arguments("(format=3, k=''builtin'')"), "format 3.*upgrade ztext"),
    (arguments("(format=2, anything at all)"), "format 2.*upgrade ztext"),
]


@pytest.mark.parametrize(("sql", "message"), FORGERIES)
def test_forged_files_give_errors(connect, path, sql, message):
    db, _ = forge(connect, path, sql)
    before = path.read_bytes()
    for use in ["SELECT k FROM t", "SELECT ztext_verify('t', 'k')", "SELECT ztext_disable('t', 'k')"]:
        db.fails(message, use)
    assert path.read_bytes() == before


def test_a_model_under_anothers_id_is_refused(connect, path):
    db, model = forge(connect, path, "")
    data = db.value("SELECT ztext_model(?)", model)
    db.rows("UPDATE ztext_model_store SET data = (SELECT ztext_train('other'))")
    db = connect(path)
    db.fails("do not have the hash", "SELECT k FROM t")
    db.rows("SELECT ztext_add_model(?)", data)
    assert db.column("SELECT k FROM t") == ["one", "two"]


def test_a_model_from_a_newer_release_says_to_upgrade(connect, path):
    db, model = forge(connect, path, "")
    data = bytearray(db.value("SELECT ztext_model(?)", model))
    data[4] += 1
    db.fails("ztext_add_model: .*upgrade", "SELECT ztext_add_model(?)", bytes(data))
    name = hashlib.sha256(data).hexdigest()[:16]
    db.rows("INSERT INTO ztext_model_store VALUES (?, ?)", name, bytes(data))
    db.fails("ztext_compress: .*upgrade", "SELECT ztext_compress('a', ?)", name)


def test_loops_end_in_an_error(connect, path):
    db, model = forge(
        connect, path, "CREATE TRIGGER r AFTER INSERT ON t_ztext BEGIN INSERT INTO t(k) VALUES (NEW.id); END"
    )
    db.fails("trigger r could fire itself again", "INSERT INTO t(k) VALUES ('x')")
    db.script(f"""
        DROP TABLE ztext_model_store; CREATE TABLE ztext_model_store(id);
        INSERT INTO ztext_model_store VALUES ('{model}');
        ALTER TABLE ztext_model_store ADD COLUMN data AS (iif(id = '', 0, NULL)); PRAGMA writable_schema = ON;
        UPDATE sqlite_master SET sql = replace(sql, 'NULL', 'ztext_model(id)') WHERE name = 'ztext_model_store';""")
    connect(path).fails("too many levels", "SELECT k FROM t")


def test_a_table_whose_model_is_lost_can_be_dropped(connect, path):
    db, _ = forge(connect, path, "DROP TABLE ztext_model_store")
    db.rows("DROP TABLE t")
    assert db.schema() == []


def test_create_virtual_table_does_not_adopt_a_table_of_plain_text(db):
    db.script("CREATE TABLE u_ztext(k); INSERT INTO u_ztext VALUES ('text');")
    db.fails("not compressed", "CREATE VIRTUAL TABLE u USING ztext(format=1, k='builtin')")
    db.fails("no such table", "SELECT * FROM ztext")


def test_damaged_definitions_never_panic(connect, path):
    db = connect(path)
    db.script(f"""
        {TABLE} CREATE TABLE u(k TEXT COLLATE NOCASE UNIQUE DEFAULT 'é' CHECK (k > ''), j TEXT REFERENCES t(k));
        CREATE TRIGGER r AFTER UPDATE ON u BEGIN UPDATE u SET k = NEW.k || 1 WHERE j = OLD.j; END;
        SELECT ztext_enable('u', 'k'), ztext_enable('u', 'j');""")
    generator, definitions = random.Random(1), db.rows("SELECT rowid, sql FROM sqlite_master WHERE sql NOTNULL")
    for _ in range(100 * SCALE):
        rowid, sql = generator.choice(definitions)
        at = generator.randrange(len(sql))
        sql = (
            sql[:at]
            + generator.choice(["", "é", "'", '"', "(", ")", ",", "/*", "--"])
            + sql[at + generator.randrange(9) :]
        )
        db.script("BEGIN; PRAGMA writable_schema = ON;")
        db.rows("UPDATE sqlite_master SET sql = ? WHERE rowid = ?", sql, rowid)
        db.rows("PRAGMA writable_schema = RESET")
        for use in ["SELECT * FROM u", "SELECT ztext_retrain('u', 'k')", "SELECT ztext_disable('u', 'j')"]:
            assert "internal error" not in str(db.outcome(use)), sql
        with contextlib.suppress(*ERRORS):
            db.rows("ROLLBACK")
        db.rows("PRAGMA writable_schema = RESET")
    db.check()


@pytest.mark.parametrize(
    "call", ["enable('t', 'k')", "retrain('t', 'k')", "disable('t', 'k')", "add_model(x'')", "drop_model('builtin')"]
)
def test_functions_that_write_cannot_be_called_from_the_schema(db, call):
    db.script(f"""{TABLE} CREATE VIEW v AS SELECT ztext_{call};
                  CREATE TRIGGER r AFTER DELETE ON t BEGIN SELECT ztext_{call}; END;""")
    db.fails("unsafe use", "SELECT * FROM v")
    db.fails("unsafe use", "DELETE FROM t")


@pytest.mark.parametrize("codec", ["ppm", "lzw"])
@pytest.mark.parametrize("claim", [b"\xff\xff\xff\xff\x0f", b"\x80\x80\x80\x80\x01"], ids=["4 GiB", "256 MiB"])
def test_a_few_bytes_that_claim_a_huge_text_are_refused_under_a_cap(db, codec, claim):
    forged = db.value(f"SELECT {codec}_compress('a')")[:2] + claim + b"\x55" * 8
    forged += zlib.crc32(forged).to_bytes(4, "little")

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (200 << 20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (5, 5))

    command = ["sqlite3", ":memory:", f".load {LIBRARY}", f"SELECT {codec}_decompress(x'{forged.hex()}')"]
    done = subprocess.run(command, preexec_fn=cap, capture_output=True, text=True)
    assert done.returncode > 0 and re.search(f"{codec}_decompress: .*(limit|malformed)", done.stderr)


@pytest.mark.parametrize("codec", ["ppm", "lzw"])
def test_a_stream_from_a_newer_release_says_to_upgrade(db, codec):
    stream = bytearray(db.value(f"SELECT {codec}_compress('a')")[:-4])
    stream[1] += 0x10
    stream += zlib.crc32(stream).to_bytes(4, "little")
    db.fails(f"{codec}_decompress: .*upgrade", f"SELECT {codec}_decompress(?)", bytes(stream))
