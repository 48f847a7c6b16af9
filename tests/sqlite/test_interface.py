"""What later releases must keep: the SQL names, the C symbol, and a library of bounded size."""

import subprocess

from support import LIBRARY_FILE

DETERMINISTIC, DIRECT_ONLY, INNOCUOUS = 0x800, 0x80000, 0x200000
PURE = """
    lzw_compress/1 lzw_compress/2 lzw_decompress/1 ppm_compress/1 ppm_compress/2 ppm_decompress/1 tn31_compress/1
    tn31_decompress/1 unishox_compress/1 unishox_compress/2 unishox_decompress/1 unishox_decompress/2 ztext_compress/1
    ztext_compress/2 ztext_decompress/1 ztext_decompress/2 ztext_from_storage/2 ztext_model/1 ztext_normalize/1
    ztext_normalize/2 ztext_prefix_end/1 ztext_prefix_end/2 ztext_sort_key/1 ztext_sort_key/2 ztext_to_storage/3
    ztext_version/0"""
DIRECT = """
    ztext_add_model/1 ztext_add_model/2 ztext_batch_value/1 ztext_disable/2 ztext_drop_model/1 ztext_drop_model/2
    ztext_enable/2 ztext_enable/3 ztext_enable/4 ztext_retrain/2 ztext_retrain/3 ztext_verify/2
    ztext_disable_all/0 ztext_disable_all/1 ztext_shrink/0 ztext_shrink/1 ztext_shrink/2"""
COLUMNS = {
    "ztext_models": "model bytes schema_name",
    "ztext_columns": "schema_name table_name column_name model",
    "ztext_advise": "column_name row_count text_bytes stored_bytes builtin_bytes trained_bytes unishox_bytes "
    "tn31_bytes ppm_bytes advice table_name",
    "ztext_shrink_plan": "schema_name table_name column_name action model_group bytes_now bytes_after reason "
    "only_table options",
}


def test_the_sql_signatures(connect):
    db, bare = connect(), connect(load=False)

    def added(sql):
        return set(db.rows(sql)) - set(bare.rows(sql))

    expected = {(name, DETERMINISTIC | INNOCUOUS) for name in PURE.split()}
    expected |= {(name, DIRECT_ONLY) for name in DIRECT.split()}
    expected |= {("ztext_train/1", INNOCUOUS), ("ztext_train/2", INNOCUOUS)}
    mask = DETERMINISTIC | DIRECT_ONLY | INNOCUOUS
    assert added(f"SELECT name || '/' || narg, flags & {mask} FROM pragma_function_list") == expected
    assert added("SELECT name FROM pragma_collation_list") == {("uca",), ("uca_ci",)}
    assert added("SELECT name FROM pragma_module_list") == {(name,) for name in ["ztext", *COLUMNS]}
    for table, columns in COLUMNS.items():
        assert db.column("SELECT name FROM pragma_table_xinfo(?)", table) == columns.split()


def test_the_library_exports_one_symbol_and_imports_none_of_sqlites():
    listing = subprocess.run(["nm", "-D", LIBRARY_FILE], capture_output=True, text=True, check=True).stdout
    symbols = [line.split()[-2:] for line in listing.splitlines()]
    assert [name for kind, name in symbols if kind not in "Uw" or "sqlite" in name] == ["sqlite3_ztext_init"]


def test_the_stripped_library_fits_in_16_mb(tmp_path):
    subprocess.run(["strip", "-o", tmp_path / "stripped", LIBRARY_FILE], check=True)
    assert (tmp_path / "stripped").stat().st_size <= 16_000_000
