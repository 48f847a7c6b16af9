"""The functions of values and of models."""

import hashlib
import random
import re
import threading
import time

import apsw
import pytest
from support import ERRORS, INVALID_UTF8, REAL_TEXT, ROOT, emails, shell

# The name of each codec, and the further arguments of its two functions.
CODECS = [("ztext", "", ""), ("unishox", "", ""), ("unishox", ", 'URL'", ", 'url'"), ("tn31", "", "")]
CODECS += [("ppm", f", '{variant}'", "") for variant in ["PPT", "put", "pub"]] + [("ppm", "", ""), ("lzw", "", "")]
CODECS += [("lzw", f", '{variant}'", "") for variant in ["LPT", "lut", "lub"]]


def test_the_stock_shell_loads_it_with_no_entry_point_named():
    version = re.search(r'^version = "(.*)"', (ROOT / "Cargo.toml").read_text(), re.M)[1]
    script = "SELECT ztext_version(), ztext_decompress(ztext_compress('hello'));"
    assert shell(":memory:", script) == f"{version}|hello\n"


@pytest.mark.parametrize(("codec", "to", "back"), CODECS)
def test_text_comes_back_byte_for_byte(db, codec, to, back):
    result = f"{codec}_decompress({codec}_compress(CAST(?1 AS TEXT){to}){back})"
    sql = f"SELECT typeof({result}), CAST({result} AS BLOB)"
    for text in [text.encode() for text in REAL_TEXT] + INVALID_UTF8:
        if codec == "tn31" and text in INVALID_UTF8:
            db.fails("tn31_compress: .*UTF-8", sql, text)
        else:
            assert db.rows(sql, text) == [("text", text)]


@pytest.mark.parametrize(("codec", "to", "back"), CODECS)
def test_nulls_numbers_and_wrong_types(db, codec, to, back):
    assert db.rows(f"SELECT {codec}_compress(NULL{to}), {codec}_decompress(NULL{back})") == [(None, None)]
    for number in [0, -12, 2**63 - 1, 1.5, 1e100, 0.1 + 0.2]:
        assert db.value(f"SELECT {codec}_compress(?1{to}) = {codec}_compress(CAST(?1 AS TEXT){to})", number)
    db.fails(f"{codec}_compress: argument 1 must be TEXT, but its type is BLOB", f"SELECT {codec}_compress(x'00'{to})")
    db.fails(f"{codec}_decompress: argument 1 must be a BLOB.* TEXT", f"SELECT {codec}_decompress('a'{back})")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("ztext_compress('a', 'mine')", "ztext_compress: unknown model"),
        ("ztext_compress('a', '0123456789abcdef')", "ztext_compress: unknown model '0123456789abcdef'"),
        ("ztext_model('0123456789abcdef')", "ztext_model: unknown model"),
        ("ztext_decompress(x'')", "ztext_decompress: malformed"),
        ("ztext_decompress(x'ff00')", "ztext_decompress: wrong check byte"),
        ("ztext_prefix_end(x'00')", "ztext_prefix_end: argument 1 must be TEXT"),
        ("unishox_compress('a', 'nope')", "unishox_compress: unknown .*preset"),
        ("unishox_decompress(x'80', 17)", "unishox_decompress: unknown .*preset"),
        ("ppm_compress('a', 'lpt')", "ppm_compress: unknown .*variant"),
        ("lzw_compress('a', 'ppt')", "lzw_compress: unknown .*variant"),
        ("ppm_decompress(lzw_compress('a'))", "ppm_decompress: "),
        ("lzw_decompress(substr(lzw_compress('some longer text'), 1, 6))", "lzw_decompress: "),
        ("tn31_decompress(x'ffffff')", "tn31_decompress: "),
        ("ztext_add_model(x'0102')", "ztext_add_model: invalid model"),
        ("ztext_add_model('text')", "ztext_add_model: argument 1 must be a BLOB"),
        ("ztext_add_model(ztext_model('builtin'), 'nope')", "ztext_add_model: no such database"),
        ("ztext_drop_model('builtin')", "ztext_drop_model: the built-in model"),
        ("ztext_drop_model('0123456789abcdef')", "ztext_drop_model: unknown model"),
        ("ztext_train(x'00')", "ztext_train: argument 1 must be TEXT"),
        ("ztext_train('a', -1)", "ztext_train: max_bytes"),
        ("ztext_train('a', 'big')", "ztext_train: argument 2 must be an INTEGER"),
        ("ztext_to_storage('a', 'builtin', 'nope')", "ztext_to_storage: unknown affinity"),
        ("ztext_from_storage('a', 'builtin')", "ztext_from_storage: malformed"),
    ],
)
def test_errors_name_the_function_and_the_cause(db, call, message):
    db.fails(message, f"SELECT {call}")


@pytest.mark.parametrize("rows", [None, 0, 1, 50, 900])
def test_blobs_sort_as_their_texts_and_prefixes_are_ranges(db, rows):
    db.rows("CREATE TABLE sample(text)")
    db.insert("sample", [(None,)] + [(email,) for email in emails(rows or 0)])
    model = "builtin" if rows is None else db.value("SELECT ztext_add_model(ztext_train(text)) FROM sample")
    generator = random.Random(rows)
    pieces = [b"\0", b"\xff", b"a", b"ada", b".", b"@example.com", b"\xc3\xa9", b"\xfe"]
    texts = sorted({b"".join(generator.choices(pieces, k=generator.randrange(5))) for _ in range(400)})
    blobs = [db.value("SELECT ztext_compress(CAST(? AS TEXT), ?)", text, model) for text in texts]
    assert blobs == sorted(set(blobs))
    for prefix, start in list(zip(texts, blobs, strict=True))[::5]:
        end = db.value("SELECT ztext_prefix_end(CAST(? AS TEXT), ?)", prefix, model)
        assert [start <= blob < end for blob in blobs] == [text.startswith(prefix) for text in texts]


def test_models_are_stored_listed_moved_and_dropped(connect):
    db, other = connect(), connect()
    assert db.rows("SELECT * FROM ztext_models") == []
    model = db.train(emails(300))
    data = db.value("SELECT ztext_model(?)", model)
    digest = hashlib.sha256(data).hexdigest()
    assert model == digest[:16] == db.value("SELECT ztext_add_model(?)", data)
    assert db.rows("SELECT * FROM ztext_models") == [(model, len(data))]

    blob = db.value("SELECT ztext_compress('ada@example.com', ?)", digest.upper())
    assert other.value("SELECT ztext_add_model(?)", data) == model
    assert other.value("SELECT ztext_decompress(?, ?)", blob, model) == "ada@example.com"
    wrong = model + ("0" if digest[16] != "0" else "1")
    db.fails("unknown model", "SELECT ztext_compress('a', ?)", wrong)
    db.fails("unknown model", "SELECT ztext_drop_model(?)", wrong)

    assert db.column("SELECT ztext_drop_model(model) FROM ztext_models") == [model]
    db.fails("unknown model", "SELECT ztext_compress('a', ?)", model)
    assert db.value("SELECT ztext_add_model(ztext_model('builtin'))") == "builtin"
    assert db.rows("SELECT * FROM ztext_models") == []


def test_training_keeps_to_max_bytes(db):
    db.rows("CREATE TABLE t(email)")
    db.insert("t", [(email,) for email in emails(3000)])
    free = db.value("SELECT length(ztext_train(email)) FROM t")
    assert db.value("SELECT length(ztext_train(email, ?)) FROM t", free * 3 // 4) <= free * 3 // 4


@pytest.mark.parametrize("loss", ["ROLLBACK", "DETACH aux", "another connection"])
def test_nothing_is_compressed_under_a_model_that_is_gone(connect, path, loss):
    db = connect(path)
    db.script("ATTACH ':memory:' AS aux;" + ("BEGIN;" if loss == "ROLLBACK" else ""))
    model = db.train(emails(50), "aux" if loss == "DETACH aux" else "main")
    assert db.value("SELECT ztext_compress('a', ?)", model)
    if loss == "another connection":
        connect(path).rows("SELECT ztext_drop_model(?)", model)
    else:
        db.rows(loss)
    db.fails("unknown model", "SELECT ztext_compress('a', ?)", model)


def test_functions_serve_indexes_and_views_in_an_untrusted_schema(db):
    model = db.train(emails(50))
    db.script(f"""
        PRAGMA trusted_schema = OFF;
        CREATE TABLE t(z BLOB CHECK (ztext_decompress(z, '{model}') <> ''));
        CREATE INDEX by_text ON t(ztext_decompress(z, '{model}'));
        CREATE VIEW v AS SELECT ztext_decompress(z, '{model}') AS text, (SELECT count(*) FROM ztext_models) FROM t;
        INSERT INTO t VALUES (ztext_compress('hello', '{model}'));""")
    assert db.rows("SELECT * FROM v WHERE text = 'hello'") == [("hello", 1)]
    assert "by_text" in str(db.rows("EXPLAIN QUERY PLAN SELECT * FROM v WHERE text = 'hello'"))


@pytest.mark.parametrize("encoding", ["UTF-16le", "UTF-16be"])
def test_the_bytes_do_not_depend_on_the_encoding(connect, encoding):
    narrow, wide = connect(), connect()
    wide.rows(f"PRAGMA encoding = '{encoding}'")
    for codec, to, back in CODECS:
        sql = f"SELECT {codec}_compress(?1{to}), {codec}_decompress({codec}_compress(?1{to}){back})"
        assert [wide.rows(sql, text) for text in REAL_TEXT] == [narrow.rows(sql, text) for text in REAL_TEXT]


@pytest.mark.parametrize("codec", ["ppm", "lzw"])
@pytest.mark.parametrize("means", ["interrupt", "progress handler"])
def test_a_long_call_can_be_cancelled(db, codec, means):
    text = random.Random(1).randbytes(8_000_000).hex()
    timer, started = threading.Timer(0.02, db.raw.interrupt), []

    # An argument of the call, so the clock starts just before the codec does.
    def start():
        started.append(time.process_time())
        if means == "interrupt":
            timer.start()

    db.define("start", 0, start)
    if means == "progress handler":
        db.raw.set_progress_handler(lambda: bool(started) and time.process_time() > started[0] + 0.02, 1)
    variant = "ppt" if codec == "ppm" else "lpt"
    with pytest.raises(ERRORS, match="interrupted"):
        db.rows(f"SELECT length({codec}_compress(?, coalesce(start(), '{variant}')))", text)
    cancelled = time.process_time() - started[0]
    db.raw.set_progress_handler(None, 0)
    # SQLite would report the interrupt after a call that ran to its end too, so compare with a tenth of that work.
    before = time.process_time()
    db.rows(f"SELECT length({codec}_compress(?))", text[: len(text) // 10])
    assert cancelled < 5 * (time.process_time() - before)


def test_the_connections_own_length_limit_holds(db):
    if db.host == "pysqlite3":
        pytest.skip("this module cannot set a limit")
    blobs = {codec: db.value(f"SELECT {codec}_compress(?)", "a" * 5000) for codec in ["ppm", "lzw", "unishox"]}
    (db.raw.limit if db.host == "apsw" else db.raw.setlimit)(apsw.SQLITE_LIMIT_LENGTH, 4999)
    for codec, blob in blobs.items():
        with pytest.raises(ERRORS, match=f"{codec}_decompress: .*limit of 4999 bytes"):
            db.rows(f"SELECT {codec}_decompress(?)", blob)
