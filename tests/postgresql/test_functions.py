"""The functions of values."""

import hashlib
import unicodedata

import pytest
from support import AWKWARD, random_texts, urls

TEXTS = AWKWARD + urls(30) + random_texts(300) + ["long, and so toasted " * 2000]


@pytest.fixture(scope="module", params=["'builtin'", "model FROM ztext_models"])
def model_id(request, shared):
    return shared.one(f"SELECT {request.param}")


@pytest.mark.parametrize(
    "round_trip",
    [
        "ztext_decompress(ztext_compress(t))",
        "unishox_decompress(unishox_compress(t))",
        "unishox_decompress(unishox_compress(t, 13), '13')",
        "unishox_decompress(unishox_compress(t, 'JSON'), 'json')",
        "tn31_decompress(tn31_compress(t))",
        "ppm_decompress(ppm_compress(t))",
        "lzw_decompress(lzw_compress(t))",
        *(f"ppm_decompress(ppm_compress(t, '{variant}'))" for variant in ["PPT", "put", "pub"]),
        *(f"lzw_decompress(lzw_compress(t, '{variant}'))" for variant in ["LPT", "lut", "lub"]),
    ],
)
def test_text_comes_back_and_null_stays_null(shared, round_trip):
    assert shared.column(f"SELECT {round_trip} FROM unnest($1::text[]) t", [*TEXTS, None]) == [*TEXTS, None]


@pytest.mark.parametrize(
    "function, default, other",
    [
        ("unishox_compress", "0", "url"),
        ("ppm_compress", "ppt", "pub"),
        ("lzw_compress", "lpt", "lub"),
        ("ztext_normalize", "nfc", "nfd"),
        ("ztext_sort_key", "strength=3", "strength=1"),
    ],
)
def test_options_have_their_defaults_and_their_effect(shared, function, default, other):
    sql = f"SELECT {function}($1), {function}($1, $2), {function}($1, $3)"
    [(implied, named, different)] = shared.rows(sql, '{"Café": "Привет, мир"}', default, other)
    assert implied == named != different


def test_compressed_values_sort_as_their_texts(shared, model_id):
    sql = "SELECT ztext_decompress(ztext_compress(t, $2), $2) FROM unnest($1::text[]) t ORDER BY ztext_compress(t, $2)"
    assert shared.column(sql, TEXTS, model_id) == sorted(TEXTS)


def test_prefix_end_bounds_the_values_with_a_prefix(shared, model_id):
    sql = """SELECT t FROM unnest($1::text[]) t
             WHERE ztext_compress(t, $3) >= ztext_compress($2, $3)
               AND ztext_compress(t, $3) < ztext_prefix_end($2, $3)"""
    for prefix in ["", "a", "ab", "https://", "ÿ", "\U0010ffff"]:
        assert shared.column(sql, TEXTS, prefix, model_id) == [text for text in TEXTS if text.startswith(prefix)]


def test_the_model_may_differ_from_row_to_row(shared):
    sql = "SELECT ztext_compress('abc', unnest(ARRAY[model, 'builtin', model, 'builtin'])) FROM ztext_models"
    first, second, *again = shared.column(sql)
    assert first != second and again == [first, second]


def test_a_model_is_named_by_any_long_prefix_of_its_hash(shared, model):
    digest = hashlib.sha256(model).hexdigest()
    assert (digest[:16], len(model), "url") in shared.rows("SELECT model, bytes, type_name FROM ztext_models")
    for name in [digest[:16], digest[:21].upper(), digest]:
        assert shared.one("SELECT ztext_model($1)", name) == model
    wrong_tail = digest[:16] + ("1" if digest[16] == "0" else "0")
    shared.fails("SELECT ztext_model($1)", wrong_tail, state="42704", message="ztext_model: unknown model")


def test_training_beats_the_builtin_model_on_rows_it_has_not_seen(shared):
    sql = """SELECT sum(length(ztext_compress(t, model))), sum(length(ztext_compress(t)))
             FROM unnest($1::text[]) t, ztext_models"""
    [(trained, builtin)] = shared.rows(sql, urls(200, seed=9))
    assert trained < builtin / 2


@pytest.mark.parametrize("rows", [[], [None], [""], ["one"], urls(50)])
def test_a_model_of_few_rows_takes_any_text(db, rows):
    db.run("SELECT ztext_create_type('few', ztext_train(t)) FROM unnest($1::text[]) t", rows)
    assert db.column("SELECT t::few FROM unnest($1::text[]) t ORDER BY 1", TEXTS) == sorted(TEXTS)


def test_training_keeps_to_max_bytes(shared):
    sql = "SELECT length(ztext_train(t, 1500)), length(ztext_train(t)) FROM unnest($1::text[]) t"
    [(limited, free)] = shared.rows(sql, urls(3000) + random_texts(3000))
    assert limited <= 1500 < free


def test_each_group_gets_its_own_model(shared):
    sql = "SELECT ztext_train(t) FROM unnest($1::text[]) t {}"
    alone = [shared.one(sql.format(f"WHERE t ~ 'shop' IS {side}"), urls(90)) for side in ["FALSE", "TRUE"]]
    assert shared.column(sql.format("GROUP BY t ~ 'shop' ORDER BY t ~ 'shop'"), urls(90)) == alone


@pytest.mark.parametrize("form", ["NFC", "nfd", "nfkc", "nfkd"])
def test_normalize(shared, form):
    texts = [*AWKWARD, "ﬁ①", "한글", "Å\u0323"]
    expected = [unicodedata.normalize(form.upper(), text) for text in texts]
    assert shared.column("SELECT ztext_normalize(t, $2) FROM unnest($1::text[]) t", texts, form) == expected


def test_sort_keys_order_as_a_dictionary(shared):
    words = ["cote", "Cote", "côte", "eagle", "Éclair", "zebra"]
    assert shared.column("SELECT t FROM unnest($1::text[]) t ORDER BY ztext_sort_key(t)", sorted(words)) == words
    assert shared.one("SELECT ztext_sort_key('Côte', 'strength=1') = ztext_sort_key('cote', 'strength=1')")
    assert shared.one("SELECT ztext_sort_key('de-luxe', $1) = ztext_sort_key('deluxe', $1)", "strength=3, shifted")


def test_the_library_and_the_script_have_one_version(shared):
    assert shared.one("SELECT ztext_version()") == shared.one(
        "SELECT extversion FROM pg_extension WHERE extname = 'ztext'"
    )


@pytest.mark.parametrize(
    "call, state, message",
    [
        ("ztext_decompress('')", "22P03", "ztext_decompress: malformed"),
        (r"ztext_decompress('\xff00')", "22P03", "ztext_decompress: wrong check byte"),
        ("ztext_compress('a', 'url')", "22023", "ztext_compress: unknown model"),
        ("ztext_compress('a', '0123456789abcdef')", "42704", "ztext_compress: unknown model '0123456789abcdef'"),
        ("ztext_prefix_end('a', 'é')", "22023", "ztext_prefix_end: unknown model"),
        ("unishox_compress('a', 17)", "22023", "unishox_compress: unknown preset"),
        ("unishox_decompress('a', 'nope')", "22023", "unishox_decompress: unknown preset"),
        ("ppm_compress('a', 'lpt')", "22023", "ppm_compress: unknown variant"),
        ("lzw_compress('a', 'ppt')", "22023", "lzw_compress: unknown variant"),
        ("ppm_decompress(lzw_compress('abc'))", "22P03", "ppm_decompress: "),
        ("lzw_decompress(substr(lzw_compress('some text'), 1, 5))", "22P03", "lzw_decompress: malformed"),
        ("ztext_normalize('a', 'nfx')", "22023", "ztext_normalize: unknown form"),
        ("ztext_sort_key('a', 'strength=9')", "22023", "ztext_sort_key: unknown option"),
        ("ztext_train('a', -1)", "22023", "ztext_train: max_bytes"),
        ("ztext_train('a', 1)", "22023", "ztext_train: "),
        ("ztext_compress(1)", "42883", r"ztext_compress\(integer\)"),
        ("ztext_compress('a'::bytea)", "42883", r"ztext_compress\(bytea\)"),
        ("ztext_decompress('a'::text)", "42883", r"ztext_decompress\(text\)"),
    ],
)
def test_errors_name_the_function_and_the_cause(shared, call, state, message):
    shared.fails(f"SELECT {call}", state=state, message=message)
