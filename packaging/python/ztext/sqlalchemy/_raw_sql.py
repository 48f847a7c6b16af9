"""Makes `text()`, `literal_column()` and `column()` read the text of compressed columns, on SQLite."""

from __future__ import annotations

import dataclasses
from typing import Any

from sqlalchemy import Dialect, Table, exc
from sqlalchemy.dialects.sqlite.base import SQLiteCompiler
from sqlalchemy.sql import elements, selectable

from .. import _fragments, _lexer
from .._hooks import around
from ._columns import WantedCodes, code, stored_model
from ._comparisons import list_of_codes
from ._type import model_of

# A key in `Table.info`. Its value has the models of database columns that the `Table` omits, or declares with another
# type.
KNOWN_MODELS = "ztext_known_models"


def with_texts(compiler: Any, sql: str) -> str:
    """Rewrites a piece of raw SQL in the statement that is being compiled."""
    enclosing = [source for depth in range(len(compiler.stack), 0, -1) for source in _scope(compiler, depth)]
    froms = [source for entry in compiler.stack for source in _froms(entry)]
    if (defined := vars(compiler).get("ztext_ddl_table")) is not None:
        enclosing.append(_source(defined, compiler.dialect))
    if not enclosing and not _fragments.is_query(sql):
        return sql
    tables = _tables_in_same_metadata([*froms, *_result_tables(compiler)]) if "select" in sql.lower() else []
    try:
        return _fragments.with_texts(sql, enclosing, [_source(table, compiler.dialect) for table in tables])
    except _fragments.UnclearSQL as error:
        raise exc.CompileError(str(error)) from None


def _scope(compiler: Any, depth: int) -> list[_fragments.Source]:
    """The sources that a name can refer to in the statement at `depth` of the stack, in the order that SQLite tries."""
    entry = compiler.stack[depth - 1]
    # The SELECT of an INSERT ... SELECT cannot refer to the table that is written. An upsert clause can.
    if "insert_from_select" in entry and depth < len(compiler.stack) and not vars(compiler).get("ztext_in_upsert"):
        return []
    sources = sorted((_source(source, compiler.dialect) for source in _froms(entry)), key=lambda s: s.is_partial)
    if entry["selectable"].is_insert:
        sources.append(dataclasses.replace(sources[0], name="excluded"))
    # A FROM clause of raw SQL may bring any columns.
    if any(isinstance(source, elements.TextClause) for source in getattr(entry["selectable"], "_from_obj", ())):
        sources.append(_fragments.Source("", {}, is_partial=True))
    # Last, a name may be the alias of a result column.
    labels = [
        label.name for label in getattr(entry["selectable"], "_raw_columns", ()) if isinstance(label, elements.Label)
    ]
    results = dict.fromkeys(labels) | WantedCodes.at(compiler, depth).by_name
    return [*sources, _fragments.Source("", results)] if results else sources


def _source(source: Any, dialect: Dialect) -> _fragments.Source:
    models = {column.name: stored_model(column, dialect) for column in _columns(source)}
    if isinstance(source, Table):
        models |= source.info.get(KNOWN_MODELS, {})
    # A lightweight `table()` need not declare all its columns.
    return _fragments.Source(source.name, models, is_partial=type(source) is selectable.TableClause)


def is_column_name(sql: str) -> bool:
    return all(token.name or token.text == "." for token in _lexer.tokenize(sql))


def with_stars_expanded(compiler: Any, results: str) -> str:
    """A select list with `*` and `table.*` spelled out, where they cover a compressed column."""
    if "*" not in results or _fragments.is_written_for_codes(results):
        return results
    return ",".join(_expanded_star(compiler, item) or item for item in _lexer.split_list(results))


def _expanded_star(compiler: Any, item: str) -> str | None:
    """The columns that one item of a select list stands for, if it is a star that covers a compressed column."""
    tokens = _lexer.tokenize(item)
    if not tokens or tokens[-1].text != "*":
        return None
    entry = compiler.stack[-1]
    is_select = "compile_state" in entry
    if is_select:
        parts = [part for source in entry["compile_state"].froms for part in source._from_objects]
        froms = [source for source in parts if source in entry["asfrom_froms"]]
    else:
        # In RETURNING, a star covers only the table that is written.
        froms = _froms(entry)[:1]
    if len(tokens) > 2:
        # The item is `table.*`.
        froms = [source for source in froms if getattr(source, "name", "").lower() == tokens[-3].name]
    columns = [column for source in froms if not isinstance(source, selectable.Join) for column in _columns(source)]
    if not any(stored_model(column, compiler.dialect) for column in columns):
        return None
    if any(isinstance(source, elements.TextClause) for source in entry["compile_state"].froms if is_select):
        raise exc.CompileError("* covers both a ZText column and a FROM clause of raw SQL: name the columns")
    return ", ".join(compiler.process(column, include_table=is_select) for column in columns)


def _columns(source: Any) -> list[Any]:
    return [column for column in getattr(source, "c", ()) if isinstance(column, elements.ColumnClause)]


def _froms(entry: dict[str, Any]) -> list[Any]:
    """The named tables and subqueries of one entry of the compiler's stack. A table that is written comes first."""
    written = [entry["selectable"].table] if entry["selectable"].is_dml else []
    read = [source for source in entry["asfrom_froms"] if getattr(source, "named_with_column", False)]
    return [source for source in written if source.named_with_column] + sorted(read, key=lambda source: source.name)


def _result_tables(compiler: Any) -> list[Any]:
    """The tables whose columns a whole statement of raw SQL is declared to return."""
    textual = [entry["selectable"] for entry in compiler.stack]
    columns: list[Any] = [
        c for query in textual if isinstance(query, selectable.TextualSelect) for c in query.column_args
    ]
    # For `select(User).from_statement(text(...))`, the ORM has the entities.
    for entity in getattr(compiler.compile_state, "_entities", ()) if not compiler.stack else ():
        columns += entity.mapper.columns if hasattr(entity, "path") else [getattr(entity, "column", None)]
    return [column.table for column in columns if getattr(column, "table", None) is not None]


def _tables_in_same_metadata(froms: list[Any]) -> list[Table]:
    """Every table in the same MetaData as one of `froms`."""
    bases = {getattr(base, "table", None) for source in froms for c in _columns(source) for base in c.base_columns}
    metadatas = {table.metadata for table in bases if isinstance(table, Table)}
    # Tables of the default schema come last, so that they win over tables of the same name in other schemas.
    return sorted((table for metadata in metadatas for table in metadata.tables.values()), key=lambda t: not t.schema)


@around(SQLiteCompiler, "visit_textclause")
def _visit_text(original: Any, compiler: Any, text: Any, **kwargs: Any) -> str:
    sql: str = original(compiler, text, **kwargs)
    rewritten = with_texts(compiler, sql)
    is_whole_statement = not any(_froms(entry) for entry in compiler.stack) and "ztext_ddl_table" not in vars(compiler)
    sees_codes = is_whole_statement or "select" in _lexer.names_in(sql) or _fragments.is_written_for_codes(sql)
    if rewritten == sql and sees_codes and (codes := _parameters_as_codes(compiler, text, kwargs)):
        text = text._clone()
        text._bindparams = text._bindparams | codes
        return str(original(compiler, text, **kwargs | {"add_to_result_map": None}))
    return rewritten


def _parameters_as_codes(compiler: Any, text: Any, kwargs: dict[str, Any]) -> dict[str, Any]:
    """Raw SQL that sees a column's codes gets a code for each parameter that is declared as ZText."""
    codes = {}
    for name, parameter in text._bindparams.items():
        if model := model_of(parameter.type, compiler.dialect):
            codes[name] = (
                list_of_codes(compiler, parameter, [model], kwargs) if parameter.expanding else code(parameter, model)
            )
            if codes[name] is None:
                raise exc.CompileError(
                    f"the ZText parameter {name} of raw SQL cannot be both expanding and literal_execute"
                )
    return codes
