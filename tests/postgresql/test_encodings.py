"""Databases and clients in encodings other than UTF-8."""

import contextlib

import pytest

TEXTS = {
    "LATIN1": ["", "a", "az", "aé", "aÿ", "aÿz", "b", "é", "École", "ÿ", "ÿÿ"],
    # The bytes of these two do not sort as their code points do.
    "WIN1252": ["", "a", "a€", "a\x7f", "a\x7fé", "aé", "b", "é", "ÿ", "Œ", "€", "€uro"],
    "EUC_JP": ["", "a", "aあ", "b", "Ж", "ア", "あ", "亜", "一", "日本", "日本語"],
    "SQL_ASCII": ["", "a", "aé", "b", "é", "日本", "日本語"],
}


@pytest.fixture
def encoded(new_database, model):
    @contextlib.contextmanager
    def opened(encoding):
        options = f"TEMPLATE template0 ENCODING '{encoding}' LOCALE 'C'"
        with new_database(options) as first, first.connect(client_encoding="UTF8") as db:
            db.run("CREATE EXTENSION ztext")
            db.run("SELECT ztext_create_type('url', $1)", model)
            yield db

    return opened


@pytest.mark.parametrize("encoding", TEXTS)
def test_a_column_keeps_its_text_and_sorts_by_code_point(encoded, shared, encoding):
    texts = sorted(TEXTS[encoding])
    with encoded(encoding) as db:
        compressed = "SELECT ztext_compress(t), unishox_compress(t), ppm_compress(t) FROM unnest($1::text[]) t"
        assert db.rows(compressed, texts) == shared.rows(compressed, texts)
        db.run("CREATE TABLE t (id int, k text PRIMARY KEY); SET enable_seqscan = off; SET enable_bitmapscan = off")
        db.run("SET plan_cache_mode = force_generic_plan")
        db.fill("t", texts)
        for model in ["builtin", db.one("SELECT model FROM ztext_models")]:
            db.run("SELECT ztext_enable('t', 'k', $1)", model)
            assert db.column("SELECT k FROM t WHERE k = ANY ($1::text[]) ORDER BY k", texts) == texts
            db.run("PREPARE starts(text) AS SELECT k FROM t WHERE k ^@ $1 ORDER BY k")
            for text in texts:
                starting = [other for other in texts if other.startswith(text)]
                assert db.column(f"SELECT k FROM t WHERE k LIKE '{text}%' ORDER BY k") == starting
                assert db.column(f"EXECUTE starts('{text}')") == starting
                assert "t_pkey" in db.plan(f"SELECT k FROM t WHERE k LIKE '{text}%' ORDER BY k")
            assert db.one("SELECT ztext_verify('t', 'k')") == len(texts)
            db.run("DEALLOCATE starts; SELECT ztext_disable('t', 'k')")
        assert db.column("SELECT k FROM t ORDER BY id") == texts


def test_sql_ascii_takes_any_bytes_but_nul(encoded):
    values = sorted([b"\xff", b"\xff\xff", b"caf\xe9", b"\x80abc", b"\xc3"])
    with encoded("SQL_ASCII") as db:
        db.run("CREATE TABLE t (k url)")
        db.run("INSERT INTO t SELECT convert_from(b, 'SQL_ASCII') FROM unnest($1::bytea[]) b", values)
        assert db.column("SELECT convert_to(k, 'SQL_ASCII') FROM t ORDER BY k") == values
        assert db.one(r"SELECT count(*) FROM t WHERE k LIKE convert_from('\xff25', 'SQL_ASCII')") == 2
        call = r"SELECT tn31_compress(convert_from('\xe9', 'SQL_ASCII'))"
        db.fails(call, state="22021", message="tn31_compress: .*UTF-8")


def test_text_that_the_database_cannot_hold_is_an_error(encoded, shared):
    value = shared.one("SELECT ztext_compress('日本')")
    with encoded("LATIN1") as db:
        db.fails("SELECT ztext_decompress($1)", value, state="22P05", message="LATIN1")
        db.fails("SELECT ztext_compress('a', 'é')", state="22023", message=r"unknown model \"\\u\{e9\}\"")


def test_text_that_would_come_back_changed_is_refused(encoded):
    """EUC_JP has U+2252 twice: as A2E2, and as ADF0 among NEC's characters."""
    with encoded("EUC_JP") as db:
        db.run(r"CREATE TABLE t AS SELECT convert_from('\xadf0', 'EUC_JP') AS k")
        db.fails("SELECT ztext_enable('t', 'k', 'builtin')", state="22P05", message="not come back")


@pytest.mark.parametrize("format", ["text", "binary"])
def test_a_client_in_another_encoding(db, format):
    db.run("CREATE TABLE t (k url); CREATE TABLE twin (k text); INSERT INTO twin VALUES ('École ÿ')")
    with db.connect(client_encoding="LATIN1") as latin:
        dumps = []
        for table in ["twin", "t"]:
            with latin.connection.cursor().copy(f"COPY {table} TO STDOUT (FORMAT {format})") as copy:
                dumps.append(b"".join(copy))
            with latin.connection.cursor().copy(f"COPY t FROM STDIN (FORMAT {format})") as copy:
                copy.write(dumps[-1])
    assert b"\xc9cole \xff" in dumps[0] and dumps[0] == dumps[1]
    assert db.column("SELECT k FROM t") == ["École ÿ"] * 2
