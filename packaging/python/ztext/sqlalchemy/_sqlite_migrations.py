"""Makes Alembic's operations on SQLite convert the rows when a column's type changes to or from `ZText`."""

from __future__ import annotations

from typing import Any, NamedTuple

from alembic.ddl import base
from alembic.ddl.sqlite import SQLiteImpl
from alembic.migration import MigrationContext
from alembic.operations import Operations
from alembic.operations.batch import BatchOperationsImpl
from sqlalchemy import Column, Connection, DefaultClause, LargeBinary, String, Table, exc, inspect, text
from sqlalchemy.schema import CreateIndex, CreateTable, DropTable
from sqlalchemy.sql.type_api import to_instance

from .. import _lexer, _sql
from .._hooks import around
from . import _rebuild
from ._columns import Rendered
from ._connections import converted_tables, ensure_loaded, model_of_rows, qualified, table_sql
from ._converted_tables import as_plain_tables
from ._ddl import table_of
from ._raw_sql import KNOWN_MODELS
from ._type import model_of, resolved


class _BatchStep(NamedTuple):
    """Names the parts of the tuple in which Alembic queues one operation of a batch."""

    operation: str
    arguments: Any
    options: dict[str, Any]


def _connection(impl: Any) -> Connection | None:
    """The migration's SQLite connection, with ztext loaded, unless the migration only prints its SQL."""
    if not isinstance(impl, SQLiteImpl) or impl.as_sql:
        return None
    ensure_loaded(impl.connection)
    return impl.connection


# A migration runs its own statements on `op.get_bind()`, so that connection needs ztext loaded too.
SQLiteImpl.bind = property(lambda impl: _connection(impl) or impl.connection)  # type: ignore[assignment,method-assign]


@around(SQLiteImpl, "alter_column")
def _alter_sqlite_column(original: Any, impl: Any, table: str, column: str, **options: Any) -> Any:
    """Runs a conversion in batch mode. SQLite has no ALTER COLUMN, so Alembic can change a type only in that mode."""
    if options.get("type_") is None:
        return original(impl, table, column, **options)
    connection = _connection(impl)
    if connection is None:
        if any(model_of(to_instance(options.get(key)), impl.dialect) for key in ("type_", "existing_type")):
            raise exc.InvalidRequestError(
                f"changing {table}.{column} to or from ZText rebuilds the table, which --sql mode cannot read: run the "
                "migration online, or use batch_alter_table with copy_from"
            )
        return original(impl, table, column, **options)
    schema = options.get("schema")
    if _conversion(connection, schema, (table, column), options):
        with Operations(MigrationContext.configure(connection)).batch_alter_table(table, schema) as batch:
            batch.impl.alter_column(table, column, **options | {"name": None})
        options = {"schema": schema, "name": options.get("name")}
    return original(impl, table, column, **options)


@around(BatchOperationsImpl, "flush")
def _run_batch(original: Any, batch: Any) -> Any:
    """Carries out a batch's conversions with `_rebuild`, and leaves its other operations to Alembic."""
    connection = _connection(batch.impl)
    if connection is None:
        return original(batch)
    alterations = [step for step in map(_BatchStep._make, batch.batch) if step.operation == "alter_column"]
    new_names = {step.arguments: step.options["name"] for step in alterations if step.options.get("name")}
    with as_plain_tables(connection, batch.schema, [batch.table_name, *_new_parents(batch)], new_names):
        # With `copy_from`, `_copy_column` converts the rows instead.
        steps = alterations if batch.copy_from is None else []
        conversions = [
            (conversion, step)
            for step in steps
            if (conversion := _conversion(connection, batch.schema, step.arguments, step.options))
        ]
        if not conversions:
            return original(batch)
        first_conversion, _ = conversions[0]
        with _rebuild.rebuilding(connection, first_conversion):
            for conversion, step in conversions:
                _rebuild.convert(connection, conversion, _models(connection, batch.schema, batch.table_name))
                step.options.update(type_=None, nullable=None, server_default=False)
                # SQLite has no comments on columns, so Alembic needs this step only if it renames the column.
                if not step.options.get("name"):
                    batch.batch = [other for other in batch.batch if _BatchStep(*other).options is not step.options]
            return original(batch)


def _new_parents(batch: Any) -> list[str]:
    """The tables that a batch adds foreign keys to."""
    constraints = (arguments[0] for name, arguments, _ in batch.batch if name == "add_constraint")
    return [key.column.table.name for constraint in constraints for key in getattr(constraint, "elements", ())]


def _conversion(
    connection: Connection, schema: Any, names: tuple[str, str], options: Any
) -> _rebuild.Conversion | None:
    """The conversion that an `alter_column` needs, or `None` if it needs none. `names` is the table and the column."""
    if options.get("type_") is None:
        return None
    table, column = names
    dialect = connection.dialect
    new_type = to_instance(options["type_"])
    existing = next((old for old in inspect(connection).get_columns(table, schema) if old["name"] == column), None)
    if existing is None:
        return None
    new = model_of(new_type, dialect)
    old = model_of(existing["type"], dialect) or model_of(to_instance(options.get("existing_type")), dialect)
    may_hold_codes = isinstance(existing["type"], LargeBinary) and isinstance(resolved(new_type, dialect), String)
    if not (new or old or may_hold_codes):
        return None
    # After `compress_column`, the rows are already codes although the column is still declared as text.
    rows = model_of_rows(connection, schema, table, column, old, new)
    if not (new or old or rows):
        return None
    if not new and isinstance(resolved(new_type, dialect), LargeBinary):
        # The column stays a BLOB of codes. This is the downgrade of a column that ztext 0.1.0 made.
        return None
    conversion = _rebuild.Conversion(
        schema=schema,
        table=table,
        column=column,
        new_type=new_type.compile(dialect),
        old_model=old,
        rows_model=rows or old,
        new_model=new,
        new_nullable=options.get("nullable"),
        new_default=_new_default(connection, new_type, options.get("server_default", False)),
    )
    blobs = f"SELECT 1 FROM {qualified(schema, table)} WHERE typeof({_lexer.quoted(column)}) = 'blob'"
    if not rows and connection.exec_driver_sql(blobs).first():
        raise conversion.refusal(
            "it holds BLOBs that no stored model decodes. Cast them to text first, or store their model with "
            "ztext_add_model"
        )
    return conversion


def _new_default(connection: Connection, type_: Any, default: Any) -> str | None:
    """The SQL for the `server_default` of `alter_column`, where `False` keeps the default and `None` removes it."""
    if default is False or default is None:
        return None if default is False else ""
    sql = _default_sql(connection, Column("value", type_, server_default=getattr(default, "arg", default)))
    return sql if sql.startswith("(") or len(_lexer.tokenize(sql)) <= 1 else f"({sql})"


def _default_sql(connection: Connection, column: Column[Any]) -> str:
    compiler: Any = connection.dialect.ddl_compiler
    return compiler(connection.dialect, None).get_column_default_string(column) or ""


def _models(connection: Connection, schema: str | None, table: str) -> dict[str, str | None]:
    """The model of each of a table's columns."""
    return {
        column["name"]: model_of_rows(connection, schema, table, column["name"])
        if isinstance(column["type"], LargeBinary)
        else model_of(column["type"], connection.dialect)
        for column in inspect(connection).get_columns(table, schema)
    }


@around(SQLiteImpl, "cast_for_batch_migrate")
def _copy_column(original: Any, impl: Any, existing: Column[Any], transfer: Any, new_type: Any) -> None:
    """Makes Alembic's own copy convert the rows, which a batch with `copy_from` relies on.

    The copy's INSERT compresses whatever it assigns to a `ZText` column, so the source only has to be read as text.
    """
    old = model_of(existing.type, impl.dialect)
    new = model_of(new_type, impl.dialect)
    if not old and not new:
        return original(impl, existing, transfer, new_type)  # type: ignore[no-any-return]
    source = transfer["expr"]
    connection = _connection(impl)
    rows = connection and model_of_rows(connection, source.table.schema, source.table.name, source.name, old, new)
    model = rows or old or new
    transfer["expr"] = Rendered(source, lambda sql: _sql.recoded(_sql.without_conversions(sql), model, None))


@around(SQLiteImpl, "_exec")
def _execute(original: Any, impl: Any, statement: Any, *args: Any, **kwargs: Any) -> Any:
    """Runs a DDL statement, with the converted tables that it affects turned into plain tables meanwhile."""
    connection = _connection(impl)
    if connection is None or not isinstance(statement, CreateTable | DropTable | CreateIndex | base.AlterTable):
        return original(impl, statement, *args, **kwargs)
    table = table_of(statement)
    schema, names = _changed_tables(connection, statement, table)
    new_names = {}
    if isinstance(statement, base.ColumnName):
        new_names[statement.table_name, statement.column_name] = statement.newname
    with as_plain_tables(connection, schema, names, new_names):
        if table is not None and isinstance(statement, CreateTable | CreateIndex | base.AddColumn):
            _record_models(connection, table, is_new=isinstance(statement, CreateTable))
        if isinstance(statement, base.AddColumn):
            _make_default_constant(connection, statement.column)
        return original(impl, statement, *args, **kwargs)


def _changed_tables(connection: Connection, statement: Any, table: Table | None) -> tuple[str | None, list[str]]:
    """The schema and the names of the tables that must not be virtual tables while a statement runs."""
    if isinstance(statement, base.RenameTable):
        return statement.schema, []
    if isinstance(statement, base.AlterTable):
        return statement.schema, [statement.table_name]
    if table is None:
        return None, []
    if isinstance(statement, CreateTable):
        return table.schema, [key.column.table.name for key in table.foreign_keys]
    if isinstance(statement, DropTable):
        converted = converted_tables(connection, table.schema).get(table.name.lower())
        return table.schema, [table.name] if converted and "refuse_drop" in converted.options else []
    return table.schema, [table.name]


def _record_models(connection: Connection, table: Table, is_new: bool) -> None:
    """Records the models of the database table's columns in `table.info`, for `_raw_sql`.

    An index or a constraint may name a compressed column that Alembic's `Table` omits, or declares as a BLOB.
    """
    name = table.name.removeprefix("_alembic_tmp_")
    if table_sql(connection, table.schema, name):
        models = _models(connection, table.schema, name)
        # A batch's new table already declares the new types, so only its BLOB columns take a model from the old table.
        blobs = {column.name for column in table.c if isinstance(column.type, LargeBinary)}
        table.info[KNOWN_MODELS] = {key: model for key, model in models.items() if key in blobs or not is_new}


def _make_default_constant(connection: Connection, column: Column[Any]) -> None:
    """ADD COLUMN takes only a constant default, so the code of a constant is computed here."""
    if not model_of(column.type, connection.dialect) or not isinstance(column.server_default, DefaultClause):
        return
    default = _default_sql(connection, column)
    tokens = _lexer.tokenize(_sql.without_conversions(default))
    if all(token.kind in ("string", "number", "symbol") or token.keyword == "NULL" for token in tokens):
        code: str = connection.exec_driver_sql(f"SELECT quote({default})").scalar_one()
        column.server_default = None if code == "NULL" else DefaultClause(text(code))
