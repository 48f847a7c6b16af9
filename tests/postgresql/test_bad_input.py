"""Damaged and oversized input, through SQL. $ZTEXT_BAD_INPUTS is the number of blobs for each decoder."""

import os
import random

import pytest
from support import AWKWARD, urls

COUNT = int(os.environ.get("ZTEXT_BAD_INPUTS", 1500))
TEXTS = AWKWARD + urls(20) + ["a" * 300, " ".join(AWKWARD)]
CODECS = [
    ("ztext_compress(t)", "ztext_decompress(b)"),
    ("ztext_compress(t, model)", "ztext_decompress(b, model)"),
    ("unishox_compress(t)", "unishox_decompress(b)"),
    ("unishox_compress(t, 'json')", "unishox_decompress(b, get_byte(b || 'x', 0) % 17)"),
    ("tn31_compress(t)", "tn31_decompress(b)"),
    ("ppm_compress(t, ('{ppt,put,pub}'::text[])[length(t) % 3 + 1])", "ppm_decompress(b)"),
    ("lzw_compress(t, ('{lpt,lut,lub}'::text[])[length(t) % 3 + 1])", "lzw_decompress(b)"),
]
# Bad data, a newer format, and a claim of too much text.
CLEAN_ERRORS = {"22P03", "22021", "22023", "0A000", "54000"}


def damaged(blobs, count):
    rng = random.Random(1)
    for _ in range(count):
        blob = bytearray(rng.choice(blobs) or b"\0")
        at = rng.randrange(len(blob))
        match rng.randrange(4):
            case 0:
                del blob[at:]
            case 1:
                blob[at] ^= 1 << rng.randrange(8)
            case 2:
                blob[at:] = rng.randbytes(rng.randrange(40))
            case 3:
                blob[at:at] = bytes([rng.choice([0, 0xFF])]) * rng.randrange(1, 12)
        yield bytes(blob)


def attempt(db, expression, blobs):
    """The SQLSTATE for each blob `b`, or None where it gave text. The server checks that text's encoding."""
    db.run(f"""
        CREATE OR REPLACE FUNCTION pg_temp.attempt(b bytea, model text) RETURNS text LANGUAGE plpgsql AS $$
        DECLARE
            result text;
        BEGIN
            BEGIN
                result := {expression};
            EXCEPTION WHEN OTHERS THEN
                RETURN SQLSTATE;
            END;
            PERFORM convert_from(textsend(result), 'UTF8');
            RETURN NULL;
        END $$
    """)
    return db.column("SELECT pg_temp.attempt(b, model) FROM unnest($1::bytea[]) b, ztext_models", list(blobs))


@pytest.mark.parametrize("compress, decompress", CODECS)
def test_damaged_values_give_an_error_or_valid_text(shared, compress, decompress):
    blobs = shared.column(f"SELECT {compress} FROM unnest($1::text[]) t, ztext_models", TEXTS)
    states = attempt(shared, decompress, damaged(blobs, COUNT))
    assert len(states) == COUNT and set() < set(states) - {None} <= CLEAN_ERRORS


def test_damaged_models_are_refused(shared, model):
    blobs = [blob for blob in damaged([model], COUNT) if blob != model]
    assert set() < set(attempt(shared, "ztext_create_type('z', b)", blobs)) <= CLEAN_ERRORS


@pytest.mark.parametrize("type", ["ztext", "url"])
def test_bytes_put_behind_our_back_are_found(db, type):
    """Only a superuser can make the cast that this takes."""
    db.run(f"CREATE TABLE t (id int, k {type}); CREATE CAST ({type} AS bytea) WITHOUT FUNCTION")
    db.run(f"CREATE CAST (bytea AS {type}) WITHOUT FUNCTION")
    db.fill("t", TEXTS)
    codes = list(damaged(db.column("SELECT k::bytea FROM t"), COUNT))
    states = attempt(db, f"b::{type}::text", codes)
    assert set(states) - {None} <= CLEAN_ERRORS

    readable = [code for code, state in zip(codes, states, strict=True) if state is None]
    good = db.one(f"SELECT count(*) FROM unnest($1::bytea[]) b WHERE b::{type}::text::{type}::bytea = b", readable)
    assert 0 < good < len(readable) < COUNT
    db.run(f"INSERT INTO t SELECT -1, b::{type} FROM unnest($1::bytea[]) b", codes)
    error = db.fails("SELECT ztext_verify('t', 'k')", state="XX001", message="ztext_verify: bad value .* ctid")
    assert error.message_detail == f"Bad values: {COUNT - good} of {COUNT + len(TEXTS)}."
    ctid = error.message_primary.split("ctid ")[1].split(":")[0]
    assert db.one("SELECT id FROM t WHERE ctid = $1::tid", ctid) == -1


@pytest.mark.parametrize("type", ["ztext", "url"])
def test_every_way_in_goes_through_the_encoder(db, type):
    db.run(f"CREATE TABLE t (k {type}); INSERT INTO t VALUES (ztext_compress('abc'))")
    assert db.one("SELECT k = ztext_compress('abc')::text FROM t")
    for raw in [b"a\0b", b"\xff", b"\xed\xa0\x80"]:
        receiving = db.connection.cursor().copy("COPY t FROM STDIN (FORMAT binary)")
        with pytest.raises(Exception, match="invalid byte sequence"), receiving as copy:
            copy.write_row([raw])
    bound = db.one("SELECT prefix || 'bound' FROM ztext_internal.types WHERE type = $1::regtype", type)
    db.run(f"INSERT INTO t VALUES ({bound}('%', true, true)), ({bound}(chr(1114111), false, true))")
    assert db.one("SELECT ztext_verify('t', 'k')") == 3


def test_invalid_text_that_was_already_in_a_table_is_refused_rather_than_lost(db):
    db.run(r"CREATE CAST (bytea AS text) WITHOUT FUNCTION; CREATE TABLE t AS SELECT '\x61e9'::bytea::text AS k")
    db.fails("SELECT ztext_enable('t', 'k', 'builtin')", state="22021", message="not valid UTF-8")


def test_a_damaged_stored_model_is_an_error(db, url_model):
    db.run("CREATE TABLE t AS SELECT 'abc'::url")
    other = db.one("SELECT encode(ztext_train('x'), 'hex')")
    for setting in [f"model = '{other}'", "model = 'xyz'", "model_base64 = '?'", "x = 1"]:
        db.run(f"ALTER FUNCTION ztext_{url_model}_model RESET ALL SET ztext.{setting}")
        with db.connect() as fresh:
            fresh.fails("TABLE t", state="XX001", message=f"model '{url_model}' is damaged")


def test_a_model_from_a_newer_release_asks_for_an_upgrade(shared, model):
    newer = model[:4] + bytes([model[4] + 1]) + model[5:]
    shared.fails("SELECT ztext_create_type('z', $1)", newer, state="0A000", message="ztext_create_type: .*upgrade")
