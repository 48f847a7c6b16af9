"""A compressed text column for SQLAlchemy 2, on SQLite and PostgreSQL.

On SQLite the column is a BLOB in a real table. Values are compressed and decompressed in the SQL, and any expression
that needs the text, rather than its order, gets the text.
"""

from __future__ import annotations

import copy
import re
from collections.abc import Sized
from typing import Any

from sqlalchemy import Boolean, Connection, Engine, Text, TypeDecorator, cast, event, func, select, type_coerce
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql import dml, elements, functions, operators, selectable
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.expression import ColumnElement
from sqlalchemy.types import NullType

from . import _sql, load

__all__ = ["ZText", "attach", "compress_column", "decompress_column"]

# These give the same answer on the compressed bytes as on the text.
_COMPARISONS = {
    operators.eq, operators.ne, operators.lt, operators.le, operators.gt, operators.ge, operators.in_op,
    operators.not_in_op, operators.between_op, operators.not_between_op, operators.is_, operators.is_not,
    operators.is_distinct_from, operators.is_not_distinct_from,
}  # fmt: skip
_PASSING_FUNCTIONS = {"count", "min", "max", "coalesce"}
_LISTS = (elements.ClauseList, elements.ExpressionClauseList)


def attach(engine: Engine) -> None:
    """Loads ztext into each new connection of a SQLite engine. It does nothing to other engines."""
    if engine.dialect.name == "sqlite":
        event.listen(engine, "connect", lambda connection, _: load(connection))


class ZText(TypeDecorator[str]):
    """Text that is stored compressed, and sorts by code point.

    `model` is a model's id. On PostgreSQL the column's type is `type_name`, or else `ztext` or `ztext_<model>`.
    """

    impl = Text
    cache_ok = True

    def __init__(self, model: str = _sql.BUILTIN, type_name: str | None = None) -> None:
        super().__init__()
        self.model = _sql.checked_model(model)
        self.type_name = type_name

    def __repr__(self) -> str:
        named = f", type_name={self.type_name!r}" if self.type_name else ""
        return f"ZText(model={self.model!r}{named})"

    def bind_expression(self, bindparam: elements.BindParameter[str]) -> ColumnElement[str]:
        return _Compressed(bindparam, self)

    def column_expression(self, column: ColumnElement[str]) -> ColumnElement[str]:
        return _Decompressed(column, self)

    def coerce_compared_value(self, op: operators.OperatorType | None, value: Any) -> Any:
        # The bounds of BETWEEN arrive under AND.
        return (
            self if op in _COMPARISONS or op is operators.and_ else self.impl_instance.coerce_compared_value(op, value)
        )

    class Comparator(TypeDecorator.Comparator[str], Text.Comparator[str]):
        def operate(self, op: operators.OperatorType, *other: Any, **kwargs: Any) -> Any:
            if op is operators.startswith_op and isinstance(other[0], str):
                escape = kwargs.get("escape")
                prefix = re.sub(f"(?s){re.escape(escape)}(.)", r"\1", other[0]) if escape else other[0]
                return _StartsWith(self.expr, elements.literal(prefix, Text()))
            # An empty list is rendered as a subquery, which cannot be an argument of ztext_compress.
            is_empty = op in (operators.in_op, operators.not_in_op) and isinstance(other[0], Sized) and not other[0]
            if op in _COMPARISONS and not is_empty or operators.is_ordering_modifier(op) or op is operators.distinct_op:
                return super().operate(op, *other, **kwargs)
            return op(_text(self.expr), *other, **kwargs)

        def reverse_operate(self, op: operators.OperatorType, other: Any, **kwargs: Any) -> Any:
            return op(other, _text(self.expr), **kwargs)

    comparator_factory = Comparator


@compiles(ZText, "sqlite")
def _sqlite_type(type_: ZText, compiler: Any, **kwargs: Any) -> str:
    return "BLOB"


@compiles(ZText, "postgresql")
def _postgresql_type(type_: ZText, compiler: Any, **kwargs: Any) -> str:
    return _sql.postgresql_type(type_.model, type_.type_name)


class _Conversion(functions.FunctionElement[str]):
    """A call of `ztext_<function>` on SQLite. PostgreSQL's column types convert by themselves."""

    inherit_cache = True
    function = ""

    def __init__(self, argument: ColumnElement[Any], type_: ZText) -> None:
        # The model is an argument so that it is part of the statement's cache key.
        super().__init__(argument, elements.literal_column(f"'{type_.model}'"))


class _Compressed(_Conversion):
    inherit_cache = True
    function = "compress"


class _Decompressed(_Conversion):
    inherit_cache = True
    function = "decompress"
    type = Text()


@compiles(_Conversion)
def _unconverted(element: _Conversion, compiler: SQLCompiler, **kwargs: Any) -> str:
    return compiler.process(element.clauses.clauses[0], **kwargs)


@compiles(_Conversion, "sqlite")
def _converted(element: _Conversion, compiler: SQLCompiler, **kwargs: Any) -> str:
    return f"ztext_{element.function}({compiler.process(element.clauses, **kwargs)})"


class _StartsWith(functions.FunctionElement[bool]):
    """A prefix search on the index. The prefix is taken literally, and case counts, on both databases."""

    inherit_cache = True
    _is_implicitly_boolean = True
    type = Boolean()


@compiles(_StartsWith)
def _prefix_operator(element: _StartsWith, compiler: SQLCompiler, **kwargs: Any) -> str:
    column, prefix = (compiler.process(clause, **kwargs) for clause in element.clauses)
    return f"({column} ^@ {prefix})"


@compiles(_StartsWith, "sqlite")
def _prefix_range(element: _StartsWith, compiler: SQLCompiler, **kwargs: Any) -> str:
    column, prefix = element.clauses
    bounds = [
        f"{compiler.process(column, **kwargs)} {operator} "
        + _sql.call(function, compiler.process(prefix, **kwargs), _model(column) or _sql.BUILTIN)
        for operator, function in [(">=", "compress"), ("<", "prefix_end")]
    ]
    return f"({' AND '.join(bounds)})"


def _model(element: Any) -> str | None:
    """The model that an expression's value is compressed with on SQLite."""
    type_ = getattr(element, "type", None)
    return type_.model if isinstance(type_, ZText) else None


def _text(element: Any) -> Any:
    return _Decompressed(element, element.type) if _model(element) else element


def _as_text(element: Any) -> Any:
    """An operand with each compressed value in it decompressed: one value, a list of them, or a subquery's column."""
    if isinstance(element, selectable.ScalarSelect) and _model(element):
        return select(_text(element.element.subquery().c[0])).scalar_subquery()
    if isinstance(element, elements.Grouping):
        return elements.Grouping(_as_text(element.element)) if any(_models(element)) else element
    if isinstance(element, _LISTS):
        element = copy.copy(element)
        element.clauses = [_as_text(clause) for clause in element.clauses]
        return element
    if isinstance(element, elements.BindParameter) and _model(element):
        return type_coerce(element, Text())
    return _text(element)


def _models(element: Any) -> set[str | None]:
    """The models of the values in an operand, with `None` for plain ones."""
    if isinstance(element, elements.Grouping) and not isinstance(element, selectable.ScalarSelect):
        return _models(element.element)
    if isinstance(element, _LISTS):
        return {model for clause in element.clauses for model in _models(clause)}
    return set() if isinstance(element, elements.Null) else {_model(element)}


# SQLite would compare a BLOB with text, or lower-case its bytes, without an error. So wherever a compressed value meets
# one that is not compressed alike, these hooks put its text in its place. They leave all other SQL as it is.


@compiles(elements.BinaryExpression, "sqlite")
def _binary(element: Any, compiler: Any, **kwargs: Any) -> Any:
    models = _models(element.left) | _models(element.right)
    is_row = isinstance(element.left, elements.Tuple)
    if any(models) and not is_row and (len(models) > 1 or element.operator not in _COMPARISONS):
        element = copy.copy(element)
        element.left, element.right = _as_text(element.left), _as_text(element.right)
    return compiler.visit_binary(element, **kwargs)


@compiles(elements.ExpressionClauseList, "sqlite")
def _concatenation(element: Any, compiler: Any, **kwargs: Any) -> Any:
    is_concatenation = element.operator is operators.concat_op and any(_models(element))
    return compiler.visit_expression_clauselist(_as_text(element) if is_concatenation else element, **kwargs)


@compiles(functions.Function, "sqlite")
def _function(element: Any, compiler: Any, **kwargs: Any) -> Any:
    models = _models(element.clauses)
    takes_bytes = element.name.lower() in _PASSING_FUNCTIONS and len(models) == 1 or element.name == "ztext_decompress"
    if not any(models) or takes_bytes:
        return compiler.visit_function(element, **kwargs)
    on_text = functions.Function(element.name, *map(_as_text, element.clauses), type_=element.type)
    call = compiler.visit_function(on_text, **kwargs)
    # A function such as coalesce has the type of its argument, and whatever reads it expects that.
    model = _model(element)
    return _sql.call("compress", call, model) if model else call


@compiles(elements.Cast, "sqlite")
def _cast(element: Any, compiler: Any, **kwargs: Any) -> Any:
    if _model(element.clause) == _model(element):
        return compiler.visit_cast(element, **kwargs)
    text = _as_text(element.clause)
    return compiler.process(_Compressed(text, element.type) if _model(element) else cast(text, element.type), **kwargs)


@compiles(dml.Insert, "sqlite")
@compiles(dml.Update, "sqlite")
def _assignments(statement: Any, compiler: Any, **kwargs: Any) -> Any:
    for key, value in (statement._values or {}).items():
        column = statement.table.c.get(key) if isinstance(key, str) else key
        if not isinstance(value, (elements.BindParameter, elements.Null)) and _model(column) != _model(value):
            text = _as_text(value)
            statement = statement.values({key: _Compressed(text, column.type) if _model(column) else text})
    return (compiler.visit_insert if statement.is_insert else compiler.visit_update)(statement, **kwargs)


def compress_column(connection: Connection, table: str, column: str, model: str = _sql.BUILTIN) -> None:
    """Compresses the rows of a text column that is to become `ZText(model)`, in a migration."""
    model = _sql.checked_model(model)
    table, column = map(connection.dialect.identifier_preparer.quote, (table, column))
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql(_sql.compress_rows(table, column, model))
    else:
        connection.execute(select(func.ztext_enable(*map(_untyped, (table, column, model)))))


def decompress_column(connection: Connection, table: str, column: str, model: str = _sql.BUILTIN) -> None:
    """Takes the rows of a `ZText(model)` column back to text, in a migration."""
    table, column = map(connection.dialect.identifier_preparer.quote, (table, column))
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql(_sql.decompress_rows(table, column, _sql.checked_model(model)))
    else:
        connection.execute(select(func.ztext_disable(_untyped(table), _untyped(column))))


def _untyped(value: str) -> ColumnElement[Any]:
    """A parameter with no cast, so that PostgreSQL takes it as a table's name where it needs one."""
    return type_coerce(value, NullType())
