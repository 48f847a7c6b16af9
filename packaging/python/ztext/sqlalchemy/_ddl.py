"""Defines compressed columns, with their defaults, constraints and indexes."""

from __future__ import annotations

from typing import Any

from sqlalchemy import Column, Dialect, ForeignKeyConstraint, Table, exc
from sqlalchemy.dialects.postgresql.base import PGDDLCompiler
from sqlalchemy.dialects.sqlite.base import SQLiteDDLCompiler

from .. import _lexer, _sql
from .._hooks import around
from ._columns import Rendered
from ._type import model_of


@around(SQLiteDDLCompiler, "process")
def _process(original: Any, compiler: Any, statement: Any, **kwargs: Any) -> Any:
    """Records the statement's table, because raw SQL in a constraint or an index may name its columns."""
    table = table_of(statement)
    if table is not None:
        compiler.sql_compiler.ztext_ddl_table = table
    return original(compiler, statement, **kwargs)


def table_of(statement: Any) -> Table | None:
    """The table that a DDL statement defines, or adds a column, an index or a constraint to."""
    if getattr(statement, "selectable", None) is not None:
        return None
    element = getattr(statement, "element", getattr(statement, "column", None))
    if element is None:
        return None
    table = element if isinstance(element, Table) else vars(element).get("table")
    return table if isinstance(table, Table) else None


@around(SQLiteDDLCompiler, "get_column_specification")
def _column(original: Any, compiler: Any, column: Column[Any], **kwargs: Any) -> str:
    definition: str = original(compiler, column, **kwargs)
    model = model_of(column.type, compiler.dialect)
    if not model:
        return definition
    # After a generated column, the CHECK goes on a new line.
    # SQLAlchemy's reflection reads the whole rest of the line as the generated column's expression.
    separator = " " if column.computed is None else "\n\t\t"
    return f"{definition}{separator}CHECK ({_sql.storage_check(compiler.preparer.format_column(column), model)})"


@around(SQLiteDDLCompiler, "get_column_default_string")
def _default(original: Any, compiler: Any, column: Column[Any]) -> str | None:
    default: str | None = original(compiler, column)
    model = model_of(column.type, compiler.dialect)
    return _sql.default_code(default, model) if model and default is not None else default


@around(SQLiteDDLCompiler, "visit_computed_column")
def _generated(original: Any, compiler: Any, generated: Any, **kwargs: Any) -> str:
    clause: str = original(compiler, generated, **kwargs)
    model = model_of(generated.column.type, compiler.dialect)
    if not model:
        return clause
    before, expression, after = _lexer.partition_at_parentheses(clause)
    return clause if _sql.is_code(expression) else before + _sql.code_of(expression, model) + after


@around(SQLiteDDLCompiler, "visit_create_index")
def _index(original: Any, compiler: Any, create: Any, **kwargs: Any) -> str:
    statement: str = original(compiler, create, **kwargs)
    before, keys, after = _lexer.partition_at_parentheses(statement)
    return before + _sql.with_codes_as_keys(keys) + after


# SQLAlchemy 2.0 has neither CreateView nor CreateTableAs.
if hasattr(SQLiteDDLCompiler, "_generate_table_select"):

    @around(SQLiteDDLCompiler, "_generate_table_select")
    def _from_query(original: Any, compiler: Any, create: Any, *args: Any, **kwargs: Any) -> Any:
        """Compresses the `ZText` results of a CREATE TABLE AS or a CREATE VIEW.

        The new table or view takes the types of the query's results, so its `ZText` columns must hold codes.
        """
        models = {compiler.preparer.format_column(c): model_of(c.type, compiler.dialect) for c in create.table.c}
        if any(models.values()):
            results = (f"{_sql.compressed(name, model)} AS {name}" if model else name for name, model in models.items())
            select = f"SELECT {', '.join(results)} FROM ztext_rows"
            create = create._clone()
            create.selectable = Rendered(
                create.selectable, lambda sql: f"WITH ztext_rows({', '.join(models)}) AS ({sql}) {select}"
            )
        return original(compiler, create, *args, **kwargs)


@around(SQLiteDDLCompiler, "visit_foreign_key_constraint")
@around(PGDDLCompiler, "visit_foreign_key_constraint")
def _foreign_key(original: Any, compiler: Any, constraint: ForeignKeyConstraint, **kwargs: Any) -> Any:
    check_foreign_key(constraint, compiler.dialect)
    return original(compiler, constraint, **kwargs)


def check_foreign_key(constraint: ForeignKeyConstraint, dialect: Dialect) -> None:
    """Refuses a key between columns that store the same text differently, since the database would match no row."""
    for key in constraint.elements:
        child, parent = key.parent, key.column
        # Alembic leaves the type of the other table's column unknown.
        if child.type._isnull or parent.type._isnull:
            continue
        if model_of(child.type, dialect) != model_of(parent.type, dialect):
            raise exc.CompileError(
                f"the foreign key from {child} ({child.type!r}) to {parent} ({parent.type!r}) cannot work, because "
                "the two store their text differently: give both the same ZText type"
            )
