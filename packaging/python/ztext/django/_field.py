"""`ZTextField`, and the helpers that tell whether a field's column is compressed."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

from django import forms
from django.core import checks
from django.core.exceptions import FieldError
from django.core.validators import MaxLengthValidator
from django.db import NotSupportedError, models
from django.db.models.expressions import BaseExpression

from .. import _sql
from .._hooks import around

# These collations sort by code point, as a compressed column does.
_BINARY_COLLATIONS = {"binary", "c", "posix", "ucs_basic"}
_COLLATION_HINT = (
    "Remove db_collation, and use Collate() in queries and in a UniqueConstraint or an Index. Or keep a TextField."
)

# Whether it is Django that is preparing a value, rather than the application. See `ZTextField.get_db_prep_value`.
_is_for_orm = ContextVar("ztext_is_for_orm", default=False)

if TYPE_CHECKING:
    _TextField = models.TextField[Any, Any]
else:
    _TextField = models.TextField


class PreparedCode(bytes):
    """A code that `get_db_prep_value` returned. Raw SQL with such a parameter was written for the BLOB column."""


class ZTextField(_TextField):
    """Text that is stored compressed, and sorts by code point.

    `model_id` is a model's id. On PostgreSQL the column's type is `type_name`, or else `ztext` or `ztext_<model_id>`.
    """

    # Migrations name the class by this path.
    __module__ = "ztext.django"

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

    def check(self, **kwargs: Any) -> list[checks.CheckMessage]:
        messages = super().check(**kwargs)
        if problem := _collation_problem(self):
            messages.append(checks.Error(problem, hint=_COLLATION_HINT, obj=self, id="ztext.E001"))
        return messages

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{"widget": forms.TextInput, **kwargs})

    def db_type(self, connection: Any) -> str:
        return "BLOB" if connection.vendor == "sqlite" else _sql.postgresql_type(self.model_id, self.type_name)

    def cast_db_type(self, connection: Any) -> str:
        # Only stored columns are compressed, so a cast to this field gives plain text.
        return "text"

    def db_check(self, connection: Any) -> str | None:
        return storage_check(self, connection)

    def db_parameters(self, connection: Any) -> Any:
        parameters: Any = super().db_parameters(connection)
        if connection.vendor != "sqlite":
            refuse_collation(self)
        return parameters | {"collation": None}

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> Any:
        """Returns the stored form of a value to an application, for use in its own SQL.

        When Django itself calls this, the value stays text, because the generated SQL compresses it where needed.
        """
        value = super().get_db_prep_value(value, connection, prepared)
        return value if _is_for_orm.get() else self._stored(value, connection)

    def get_db_prep_save(self, value: Any, connection: Any) -> Any:
        refuse_collation(self)
        with preparing_for_orm():
            value = super().get_db_prep_save(value, connection)
        return self._stored(value, connection)

    def _stored(self, value: Any, connection: Any) -> Any:
        is_text = isinstance(value, str) and connection.vendor == "sqlite"
        return PreparedCode(_evaluate(connection, _sql.compressed("?", self.model_id), value)) if is_text else value

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        # Queries select the text, but raw SQL that is written for the BLOB column may select the code.
        is_code = isinstance(value, bytes) and connection.vendor == "sqlite"
        return _evaluate(connection, _sql.decompressed("?", self.model_id), value) if is_code else value


@contextlib.contextmanager
def preparing_for_orm() -> Iterator[None]:
    """Within this block, `ZTextField.get_db_prep_value` leaves text uncompressed."""
    token = _is_for_orm.set(True)
    try:
        yield
    finally:
        _is_for_orm.reset(token)


def _evaluate(connection: Any, expression: str, value: str | bytes) -> Any:
    """Evaluates an SQL expression with one parameter, on the driver's SQLite connection."""
    connection.ensure_connection()
    with connection.wrap_database_errors:
        return connection.connection.execute(f"SELECT {expression}", [value]).fetchone()[0]


def _collation_problem(field: ZTextField) -> str | None:
    collation = field.db_collation  # type: ignore[attr-defined]
    if not collation or collation.lower() in _BINARY_COLLATIONS:
        return None
    return f"A ZTextField compares by code point, so it cannot have the collation {collation!r}."


def refuse_collation(field: Any) -> None:
    """Raises an error if a compressed field has a collation, except in the historical models that migrations use.

    ztext 0.1.0 ignored `db_collation`, so an old migration may set a collation that a later migration removes.
    """
    compressed = compressed_field(field)
    # Django gives historical models the module name "__fake__".
    is_historical = getattr(getattr(compressed, "model", None), "__module__", None) == "__fake__"
    if compressed and not is_historical and (problem := _collation_problem(compressed)):
        raise NotSupportedError(f"{field}: {problem} {_COLLATION_HINT}")


def compressed_field(field: Any) -> ZTextField | None:
    """The ZTextField that decides how a field's column is stored, or `None` if the column is plain.

    That is the field itself, the target of a foreign key, or the output field of a generated column.
    """
    while isinstance(field, models.ForeignKey):
        field = field.target_field
    if getattr(field, "generated", False):
        field = field.output_field
    return field if isinstance(field, ZTextField) else None


def model_of(field: Any) -> str | None:
    """The model of a field's column, or `None` if it is not compressed."""
    compressed = compressed_field(field)
    return compressed.model_id if compressed else None


def storage_check(field: Any, connection: Any) -> str | None:
    model = model_of(field)
    # The output field of a generated column has no column of its own.
    if connection.vendor != "sqlite" or not model or not getattr(field, "column", None):
        return None
    return _sql.storage_check(connection.ops.quote_name(field.column), model)


@around(models.ForeignKey, "db_check")
def _foreign_key_check(original: Any, field: Any, connection: Any) -> Any:
    return storage_check(field, connection) or original(field, connection)


@around(BaseExpression, "_resolve_output_field")
def _output_field(original: Any, expression: Any) -> Any:
    """Lets an expression mix TextField and ZTextField. Django would refuse them as mixed types, but both are text."""
    try:
        return original(expression)
    except FieldError:
        fields = [field for field in expression.get_source_fields() if field is not None]
        is_text = all(type(field) is models.TextField or isinstance(field, ZTextField) for field in fields)
        if is_text and any(isinstance(field, ZTextField) for field in fields):
            return models.TextField()
        raise
