"""Defines compressed columns on SQLite, and converts their rows in migrations.

Django changes a SQLite column by copying the table into a new one. A conversion takes three steps:

1. `_alter_field` lists the columns to convert, in `editor.ztext_conversions`.
2. `_remake_table` picks the columns of the table that is being rebuilt, in `editor.ztext_copy`.
3. `_execute` recognizes the INSERT that copies the rows, and makes it convert those columns.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db import migrations, models
from django.db.backends.sqlite3.schema import DatabaseSchemaEditor
from django.db.backends.utils import strip_quotes

from .. import _lexer, _sql
from .._hooks import around
from ._converted_tables import refuse_rebuild
from ._field import model_of, refuse_collation


class _ModelChange(NamedTuple):
    """A column's compression model before and after a migration. `None` stands for plain text."""

    old: str | None
    new: str | None


@around(DatabaseSchemaEditor, "create_model")
def _create_model(original: Any, editor: Any, model: Any) -> None:
    for field in model._meta.local_concrete_fields:
        refuse_collation(field)
    original(editor, model)


@around(DatabaseSchemaEditor, "add_field")
def _add_field(original: Any, editor: Any, model: Any, field: Any) -> None:
    refuse_collation(field)
    if model_of(field) and getattr(field, "db_default", models.NOT_PROVIDED) is not models.NOT_PROVIDED:
        # The default is a call of ztext_compress, and ADD COLUMN takes only a constant.
        editor._remake_table(model, create_field=field)
    else:
        original(editor, model, field)


# Django 4.2 has neither database defaults nor generated columns.
if hasattr(models, "GeneratedField"):

    @around(DatabaseSchemaEditor, "db_default_sql")
    def _default(original: Any, editor: Any, field: Any) -> Any:
        sql, params = original(editor, field)
        model = model_of(field)
        return (_sql.default_code(sql, model) if model else sql), params

    @around(models.GeneratedField, "generated_sql")
    def _generated(original: Any, field: Any, connection: Any) -> Any:
        sql, params = original(field, connection)
        model = connection.vendor == "sqlite" and model_of(field)
        return (_sql.code_of(sql, model) if model else sql), params


@around(migrations.AlterField, "database_forwards")
def _alter_field_operation(
    original: Any, operation: Any, app_label: str, schema_editor: Any, from_state: Any, to_state: Any
) -> None:
    """Refreshes the migration's Django models before a conversion.

    A conversion follows every foreign key, but Django leaves the relations of indirectly related models out of date.
    """
    if schema_editor.connection.vendor == "sqlite":
        classes = (state.apps.get_model(app_label, operation.model_name) for state in (from_state, to_state))
        old, new = (model_of(model._meta.get_field(operation.name)) for model in classes)
        if old != new:
            from_state.clear_delayed_apps_cache()
            to_state.clear_delayed_apps_cache()
    original(operation, app_label, schema_editor, from_state, to_state)


@around(DatabaseSchemaEditor, "alter_field")
def _alter_field(
    original: Any, editor: Any, model: Any, old_field: Any, new_field: Any, *args: Any, **kwargs: Any
) -> None:
    """Converts the field's column, and each foreign key that holds its values, as their tables are rebuilt."""
    if old_field.many_to_many or model_of(old_field) == model_of(new_field):
        original(editor, model, old_field, new_field, *args, **kwargs)
        return
    keys = list(_foreign_keys_to(new_field))
    columns = [(model._meta.db_table, new_field.column), *((key.model._meta.db_table, key.column) for key in keys)]
    editor.ztext_conversions = dict.fromkeys(columns, _ModelChange(model_of(old_field), model_of(new_field)))
    try:
        # If a renamed column keeps its type, Django renames it in place. A new compression model needs a rebuild too.
        if old_field.column != new_field.column and model_of(old_field) and model_of(new_field):
            editor._remake_table(model, alter_fields=[(old_field, new_field)])
        else:
            original(editor, model, old_field, new_field, *args, **kwargs)
        # Django rebuilds only the tables that refer to the field directly, and only if the declared type changes.
        for key in keys:
            if (key.model._meta.db_table, key.column) in editor.ztext_conversions:
                editor._remake_table(key.model)
    finally:
        del editor.ztext_conversions


def _foreign_keys_to(field: Any) -> Iterator[Any]:
    """Every foreign key that refers to a field, directly or through other foreign keys."""
    for relation in field.model._meta.get_fields(include_parents=False, include_hidden=True):
        if isinstance(relation, models.ManyToOneRel) and relation.field.target_field == field:
            yield relation.field
            yield from _foreign_keys_to(relation.field)


@around(DatabaseSchemaEditor, "_remake_table")
def _remake_table(original: Any, editor: Any, model: Any, *args: Any, **kwargs: Any) -> None:
    """Records which columns must be converted as the rows are copied into the new table.

    The rows cannot be converted before the copy, because the old table's constraints would refuse the UPDATE.
    """
    refuse_rebuild(editor.connection, model)
    table = model._meta.db_table
    pending = getattr(editor, "ztext_conversions", {})
    # Unchanged columns are included. A column made by ztext 0.1.0 may hold plain text, which its new CHECK refuses.
    changes = {
        field.column: _ModelChange(model_of(field), model_of(field))
        for field in model._meta.local_concrete_fields
        if model_of(field)
    }
    changes |= {
        new.column: _ModelChange(model_of(old), model_of(new))
        for old, new in kwargs.get("alter_fields") or ()
        if model_of(old) or model_of(new)
    }
    changes |= {column: pending.pop((name, column)) for name, column in list(pending) if name == table}
    start_of_copy = f"INSERT INTO {editor.quote_name('new__' + strip_quotes(table))} ("
    editor.ztext_copy = (start_of_copy, changes)
    try:
        original(editor, model, *args, **kwargs)
    finally:
        vars(editor).pop("ztext_copy", None)


@around(DatabaseSchemaEditor, "execute")
def _execute(original: Any, editor: Any, sql: Any, *args: Any, **kwargs: Any) -> Any:
    start_of_copy, changes = getattr(editor, "ztext_copy", ("", {}))
    if changes and isinstance(sql, str) and sql.startswith(start_of_copy):
        sql = _converting_copy(sql, changes)
    return original(editor, sql, *args, **kwargs)


def _converting_copy(sql: str, changes: dict[str, _ModelChange]) -> str:
    """Rewrites `INSERT INTO new (columns) SELECT values FROM old` so that it converts the changed columns."""
    insert, columns, select = _lexer.partition_at_parentheses(sql)
    _parenthesis, select_keyword, *_, from_keyword, _old_table = _lexer.tokenize(select)
    values = _lexer.split_list(select[select_keyword.end : from_keyword.start])
    for index, column in enumerate(_lexer.split_list(columns)):
        if change := changes.get(_lexer.unquoted(column.strip())):
            # A value is the old column, a default, or the coalesce of both.
            # Only the column is converted, because a default is already in its new form.
            names = (token for token in _lexer.tokenize(values[index]) if token.kind == "quoted")
            edits = [
                _lexer.Edit(name.start, name.end, _sql.recoded(name.text, change.old, change.new)) for name in names
            ]
            values[index] = _lexer.edited(values[index], edits)
    return insert + columns + select[: select_keyword.end] + ",".join(values) + select[from_keyword.start :]
