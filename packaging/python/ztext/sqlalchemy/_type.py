"""`ZText`, and the helpers that tell whether a type is compressed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sqlalchemy import Dialect, Text, TypeDecorator, exc
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql import elements, operators
from sqlalchemy.sql.visitors import InternalTraversal

from .. import _prefixes, _sql


class ZText(TypeDecorator[str]):
    """Text that is stored compressed, and sorts by code point.

    `model` is a model's id. On PostgreSQL the column's type is `type_name`, or else `ztext` or `ztext_<model>`.
    """

    # Migrations name the class by this path.
    __module__ = "ztext.sqlalchemy"

    impl = Text
    cache_ok = True

    def __init__(self, model: str = _sql.BUILTIN, type_name: str | None = None) -> None:
        super().__init__()
        self.model = _sql.checked_model(model)
        self.type_name = type_name

    def __repr__(self) -> str:
        named = f", type_name={self.type_name!r}" if self.type_name else ""
        return f"ZText(model={self.model!r}{named})"

    @property
    def python_type(self) -> type[str]:
        return str

    def coerce_compared_value(self, op: operators.OperatorType | None, value: Any) -> Any:
        return self if isinstance(value, str) else self.impl_instance.coerce_compared_value(op, value)

    def result_processor(self, dialect: Dialect, coltype: Any) -> Callable[[Any], Any] | None:
        process = super().result_processor(dialect, coltype)
        if dialect.name != "sqlite":
            return process
        return (lambda value: process(_checked_text(value))) if process else _checked_text

    class Comparator(TypeDecorator.Comparator[str], Text.Comparator[str]):
        def operate(self, op: operators.OperatorType, *other: Any, **kwargs: Any) -> Any:
            result: Any = super().operate(op, *other, **kwargs)
            is_like = op in (operators.startswith_op, operators.istartswith_op, operators.like_op, operators.ilike_op)
            # Prefixes need the real pattern, so the types must match exactly.
            # A subclass of ZText may change the pattern before it is sent, and a lambda statement hides its value.
            if is_like and type(other[0]) is str and type(result.right.type) is ZText:
                return PrefixSearch(result)
            return result

    comparator_factory = Comparator


class PrefixSearch(elements.BinaryExpression[bool]):
    """A LIKE that also carries the prefixes by which SQLite can search an index. Other databases ignore them."""

    # These make SQLAlchemy include the prefixes when it copies the node and when it computes a cache key.
    _prefix_traversal = [("prefixes", InternalTraversal.dp_clauseelement_tuple)]
    _traverse_internals = elements.BinaryExpression._traverse_internals + _prefix_traversal
    _cache_key_traversal = elements.BinaryExpression._cache_key_traversal + _prefix_traversal

    def __init__(self, like: Any) -> None:
        super().__init__(like.left, like.right, like.operator, like.type, like.negate, like.modifiers)
        prefix = _prefixes.literal_prefix(like.right.value, like.modifiers.get("escape"))
        self.prefixes = tuple(elements.literal(start, Text()) for start in _prefixes.covering_prefixes(prefix))


def _checked_text(value: Any) -> Any:
    if isinstance(value, bytes):
        raise exc.InvalidRequestError(
            "raw SQL returned the compressed bytes of a ZText column: select ztext_decompress(column, model) in it"
        )
    return value


def resolved(type_: Any, dialect: Dialect) -> Any:
    """The type that a column has in one dialect, after resolving variants and the application's own type decorators."""
    while type_ is not None:
        type_ = type_._variant_mapping.get(dialect.name, type_)
        if isinstance(type_, ZText) or not isinstance(type_, TypeDecorator):
            break
        type_ = type_.load_dialect_impl(dialect)
    return type_


def model_of(type_: Any, dialect: Dialect) -> str | None:
    """The type's model, or `None` if it is not compressed."""
    type_ = resolved(type_, dialect)
    return type_.model if isinstance(type_, ZText) else None


@compiles(ZText, "sqlite")
def _sqlite_type(type_: ZText, compiler: Any, **kwargs: Any) -> str:
    return "BLOB"


@compiles(ZText, "postgresql")
def _postgresql_type(type_: ZText, compiler: Any, **kwargs: Any) -> str:
    return _sql.postgresql_type(type_.model, type_.type_name)
