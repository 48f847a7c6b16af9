"""Defines compressed columns on SQLite, and converts their rows in migrations."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.db import migrations, models
from django.db.backends.sqlite3.schema import DatabaseSchemaEditor
from django.db.backends.utils import strip_quotes

from .. import _lexer, _sql
from .._hooks import around
from ._converted_tables import refuse_rebuild
from ._field import model_of, refuse_collation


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
    """A conversion follows every foreign key, and Django leaves the relations of distant models out of date."""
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
    editor.ztext_conversions = dict.fromkeys(columns, (model_of(old_field), model_of(new_field)))
    try:
        # Django only renames the column if its definition is otherwise the same, as it is when only the model changes.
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
    for relation in field.model._meta.get_fields(include_parents=False, include_hidden=True):
        if isinstance(relation, models.ManyToOneRel) and relation.field.target_field == field:
            yield relation.field
            yield from _foreign_keys_to(relation.field)


@around(DatabaseSchemaEditor, "_remake_table")
def _remake_table(original: Any, editor: Any, model: Any, *args: Any, **kwargs: Any) -> None:
    """Notes what the copy into the new table must convert. The old table's constraints would refuse an UPDATE."""
    refuse_rebuild(editor.connection, model)
    table, pending = model._meta.db_table, getattr(editor, "ztext_conversions", {})
    # A column made by ztext 0.1.0 may hold plain text, which its new CHECK would refuse.
    copied = {field.column: (model_of(field),) * 2 for field in model._meta.local_concrete_fields if model_of(field)}
    copied |= {
        new.column: (model_of(old), model_of(new))
        for old, new in kwargs.get("alter_fields") or ()
        if model_of(old) or model_of(new)
    }
    copied |= {column: pending.pop((name, column)) for name, column in list(pending) if name == table}
    editor.ztext_copy = (f"INSERT INTO {editor.quote_name('new__' + strip_quotes(table))} (", copied)
    try:
        original(editor, model, *args, **kwargs)
    finally:
        vars(editor).pop("ztext_copy", None)


@around(DatabaseSchemaEditor, "execute")
def _execute(original: Any, editor: Any, sql: Any, *args: Any, **kwargs: Any) -> Any:
    start, conversions = getattr(editor, "ztext_copy", ("", {}))
    if conversions and isinstance(sql, str) and sql.startswith(start):
        sql = _converting_copy(sql, conversions)
    return original(editor, sql, *args, **kwargs)


def _converting_copy(sql: str, conversions: dict[str, tuple[str | None, str | None]]) -> str:
    """Rewrites `INSERT INTO new (columns) SELECT values FROM old`."""
    insert, columns, select = _lexer.partition_at_parentheses(sql)
    _, first, *_, from_, _ = _lexer.tokenize(select)
    values = _lexer.split_list(select[first.end : from_.start])
    for index, column in enumerate(_lexer.split_list(columns)):
        if change := conversions.get(_lexer.unquoted(column.strip())):
            # A value is the old column, a default, or the coalesce of both. A default is in its new form already.
            names = (token for token in _lexer.tokenize(values[index]) if token.kind == "quoted")
            edits = [_lexer.Edit(name.start, name.end, _sql.recoded(name.text, *change)) for name in names]
            values[index] = _lexer.edited(values[index], edits)
    return insert + columns + select[: first.end] + ",".join(values) + select[from_.start :]
