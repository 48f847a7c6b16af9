"""A compressed text field for Django, on SQLite and PostgreSQL.

On SQLite the column is a BLOB in a real table, and importing this module loads ztext into each SQLite connection.
Values are converted on their way in and out, so keys, foreign keys, defaults and bulk calls need nothing more.
"""

from __future__ import annotations

import copy
import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from django import forms
from django.conf import settings
from django.core.validators import MaxLengthValidator
from django.db import connections, models
from django.db.backends.signals import connection_created
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.backends.sqlite3.operations import DatabaseOperations
from django.db.models import lookups
from django.db.models.sql import Query

from . import _sql, load

__all__ = ["ZTextField"]

# These give the same answer on the compressed bytes as on the text.
_COMPARISONS = {"exact", "gt", "gte", "lt", "lte", "in", "range", "isnull"}

if TYPE_CHECKING:
    _TextField = models.TextField[Any, Any]
else:
    _TextField = models.TextField


class ZTextField(_TextField):
    """Text that is stored compressed, and sorts by code point.

    `model_id` is a model's id. On PostgreSQL the column's type is `type_name`, or else `ztext` or `ztext_<model_id>`.
    """

    description = "Compressed text"

    def __init__(self, *args: Any, model_id: str = _sql.BUILTIN, type_name: str | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.model_id = _sql.checked_model(model_id)
        self.type_name = type_name
        if self.max_length is not None:
            self.validators.append(MaxLengthValidator(self.max_length))

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        own = {"model_id": self.model_id if self.model_id != _sql.BUILTIN else None, "type_name": self.type_name}
        return name, path, args, kwargs | {key: value for key, value in own.items() if value}

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{"widget": forms.TextInput, **kwargs})

    def db_type(self, connection: Any) -> str:
        return "BLOB" if connection.vendor == "sqlite" else _sql.postgresql_type(self.model_id, self.type_name)

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> Any:
        value = super().get_db_prep_value(value, connection, prepared)
        is_text = isinstance(value, str) and connection.vendor == "sqlite"
        return self._convert("compress", value, connection) if is_text else value

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        is_compressed = isinstance(value, bytes) and connection.vendor == "sqlite"
        return self._convert("decompress", value, connection) if is_compressed else value

    def _convert(self, function: str, value: str | bytes, connection: Any) -> Any:
        connection.ensure_connection()
        with connection.wrap_database_errors:
            return connection.connection.execute(
                f"SELECT {_sql.call(function, '?', self.model_id)}", [value]
            ).fetchone()[0]

    def get_placeholder(self, value: Any, compiler: Any, connection: Any) -> str:
        """Compresses what an expression gives, unless it is a value of a field like this one."""
        if connection.vendor != "sqlite" or not hasattr(value, "as_sql"):
            return "%s"
        model = _model_of(value)
        if model == self.model_id:
            return "%s"
        return _sql.call("compress", _sql.call("decompress", "%s", model) if model else "%s", self.model_id)


def _model_of(expression: Any) -> str | None:
    """The model that an expression's value is compressed with on SQLite."""
    if isinstance(expression, models.Func) and not _passes_bytes(expression):
        return None
    field = (
        expression.output_field if isinstance(expression, Query) else getattr(expression, "_output_field_or_none", None)
    )
    while isinstance(field, models.ForeignKey):
        field = field.target_field
    return field.model_id if isinstance(field, ZTextField) else None


def _passes_bytes(function: Any) -> bool:
    """Whether a function gives the same answer on its arguments' compressed bytes as on their text."""
    if function.function not in ("COUNT", "MIN", "MAX", "COALESCE", "CAST"):
        return False
    arguments = {_model_of(argument) for argument in function.source_expressions}
    return len(arguments) == 1 and (function.function != "CAST" or isinstance(function.output_field, ZTextField))


class _Decompressed(models.Expression):
    """The text of a compressed value."""

    def __init__(self, value: Any) -> None:
        super().__init__(output_field=models.TextField())
        self.value = value

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        sql, params = compiler.compile(self.value)
        model = _model_of(self.value) or _sql.BUILTIN
        if isinstance(self.value, (Query, models.Subquery)):
            return f"(WITH ztext_rows(v) AS {sql} SELECT {_sql.call('decompress', 'v', model)} FROM ztext_rows)", params
        return _sql.call("decompress", sql, model), params


def _text(expression: Any) -> Any:
    return _Decompressed(expression) if _model_of(expression) else expression


@ZTextField.register_lookup
class _StartsWith(lookups.StartsWith):
    """A prefix search on the index. Case counts, on both databases."""

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        if not self.rhs_is_direct_value() or not isinstance(self.lhs, models.expressions.Col):
            return super().as_sql(compiler, connection)
        column, _ = compiler.compile(self.lhs)
        if connection.vendor != "sqlite":
            return f"{column} ^@ %s", [str(self.rhs)]
        low, high = (
            _sql.call(function, "%s", _model_of(self.lhs) or _sql.BUILTIN) for function in ("compress", "prefix_end")
        )
        return f"({column} >= {low} AND {column} < {high})", [str(self.rhs)] * 2


def _with_text(node: Any) -> Any:
    """SQLite would compare a BLOB with text, or lower-case its bytes, without an error.

    So wherever a function or a lookup needs the text of a compressed value, this puts the text in its place.
    """
    if isinstance(node, models.Func) and any(map(_model_of, node.source_expressions)) and not _passes_bytes(node):
        node = node.copy()
        node.source_expressions = [_text(argument) for argument in node.source_expressions]
    elif isinstance(node, lookups.Lookup) and _needs_text(node):
        lhs, rhs, node = node.lhs, node.rhs, copy.copy(node)
        node.lhs = _text(lhs) if _model_of(lhs) else _plain(lhs)
        node.rhs = [_text(part) for part in rhs] if isinstance(rhs, (list, tuple)) else _text(rhs)
    return node


def _plain(expression: Any) -> Any:
    """A function of a compressed column gives text, though Django takes its field to be the column's."""
    return models.ExpressionWrapper(expression, models.TextField()) if _has_own_field(expression) else expression


def _has_own_field(expression: Any) -> bool:
    return isinstance(getattr(expression, "_output_field_or_none", None), ZTextField)


def _needs_text(lookup: Any) -> bool:
    model = _model_of(lookup.lhs)
    parts = lookup.rhs if isinstance(lookup.rhs, (list, tuple)) else [lookup.rhs]
    others = {_model_of(part) for part in parts if hasattr(part, "as_sql")}
    if not model:
        return any(others) or _has_own_field(lookup.lhs)
    is_prefix = isinstance(lookup, _StartsWith) and not others and isinstance(lookup.lhs, models.expressions.Col)
    return not is_prefix and (lookup.lookup_name not in _COMPARISONS or bool(others - {model}))


def _columns(model: Any, field: Any) -> Iterator[tuple[str, str]]:
    """The table and the column of a field, and of each foreign key that holds its values."""
    yield model._meta.db_table, field.column
    for relation in model._meta.get_fields(include_hidden=True):
        if isinstance(relation, models.ManyToOneRel) and relation.field.target_field.name == field.name:
            yield from _columns(relation.related_model, relation.field)


class _RecodingEditor:
    """SQLite's migrations copy a column as it is. This converts its values when a field's model changes."""

    def alter_field(self: Any, model: Any, old_field: Any, new_field: Any, strict: bool = False) -> None:
        old, new = (field.model_id if isinstance(field, ZTextField) else None for field in (old_field, new_field))
        if old and old != new:
            for names in _columns(model, old_field):
                self.execute(_sql.decompress_rows(self.quote_name(names[0]), self.quote_name(names[1]), old), None)
        super().alter_field(model, old_field, new_field, strict)  # type: ignore[misc]
        if new and old != new:
            for names in _columns(new_field.model, new_field):
                self.execute(_sql.compress_rows(self.quote_name(names[0]), self.quote_name(names[1]), new), None)


class _DecodingCompiler:
    def compile(self, node: Any) -> Any:
        return super().compile(_with_text(node))  # type: ignore[misc]


@functools.cache
def _mixed(mixin: type, base: type) -> type:
    return base if issubclass(base, mixin) else type(base.__name__, (mixin, base), {})


def _load(connection: Any, **_: Any) -> None:
    if connection.vendor == "sqlite":
        load(connection.connection)


def _compiler(operations: Any, name: str) -> type:
    return _mixed(_DecodingCompiler, super(DatabaseOperations, operations).compiler(name))


# A statement is compiled before its connection opens, so the hooks go on the backend's classes. They leave alone
# whatever involves no ZTextField.
DatabaseOperations.compiler = _compiler  # type: ignore[method-assign,assignment]
DatabaseWrapper.SchemaEditorClass = _mixed(_RecodingEditor, DatabaseWrapper.SchemaEditorClass)
connection_created.connect(_load)
for _connection in connections.all(initialized_only=True) if settings.configured else []:
    if _connection.connection is not None:
        _load(_connection)
