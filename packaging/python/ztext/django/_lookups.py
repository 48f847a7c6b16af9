"""Compiles lookups on SQLite. Where possible they compare codes, so that they can use an index."""

from __future__ import annotations

import copy
from typing import Any

from django.db import models
from django.db.models import lookups
from django.db.models.expressions import ExpressionList
from django.db.models.fields import related_lookups
from django.db.models.sql.where import WhereNode

from .. import _prefixes, _sql
from ._collations import is_in_expression, needs_binary_collation, with_own_collation
from ._columns import Code, Rendered, query_of, selected, stored_model

# A lookup's class must match exactly, because an application's subclass may have another meaning.
_COMPARISONS = {
    lookups.Exact, lookups.GreaterThan, lookups.GreaterThanOrEqual, lookups.LessThan, lookups.LessThanOrEqual,
    lookups.In, lookups.Range, lookups.IsNull,
    related_lookups.RelatedExact, related_lookups.RelatedGreaterThan, related_lookups.RelatedGreaterThanOrEqual,
    related_lookups.RelatedLessThan, related_lookups.RelatedLessThanOrEqual, related_lookups.RelatedIn,
    related_lookups.RelatedIsNull,
}  # fmt: skip
_PREFIX_SEARCHES = {lookups.StartsWith, lookups.IStartsWith, lookups.IExact}
# The longest list of composite keys that is expanded into single comparisons.
# Each row makes the expression one level deeper, and SQLite allows 1,000 levels.
_MAX_ROWS = 500


def compile_lookup(compile_: Any, compiler: Any, lookup: Any) -> Any:
    """Returns a lookup's SQL and parameters. `compile_` is Django's own way to compile a node, which compares texts."""
    if hasattr(lookup, "get_fallback_sql") and _should_expand_composite_lookup(lookup):
        # Django's fallback expands a lookup on a composite key into one lookup for each column.
        return lookup.get_fallback_sql(compiler, compiler.connection)
    model = stored_model(lookup.lhs)
    if model and type(lookup) in _PREFIX_SEARCHES and isinstance(lookup.rhs, str):
        return _with_prefix_ranges(compile_(lookup), compiler, lookup, model)
    if type(lookup) not in _COMPARISONS:
        return compile_(lookup)
    operands = _operands(lookup.rhs)
    if model and all(map(_is_value, operands)):
        sql, params = compile_(_with_operands(lookup, Code.of(lookup.lhs), lookup.rhs))
        return sql.replace("%s", _sql.compressed("%s", model)), params
    if model and (codes := _as_codes(lookup.rhs, model)) is not None:
        return compile_(_with_operands(lookup, Code.of(lookup.lhs), codes))
    if isinstance(lookup, lookups.Range) and model:
        # BETWEEN is split into two comparisons, because each bound chooses its own collation.
        low, high = (bound if hasattr(bound, "as_sql") else models.Value(bound) for bound in operands)
        bounds: list[Any] = [lookups.GreaterThanOrEqual(lookup.lhs, low), lookups.LessThanOrEqual(lookup.lhs, high)]
        return compiler.compile(WhereNode(bounds))
    if isinstance(lookup, lookups.In):
        return _compile_in_on_text(compile_, compiler, lookup)
    lhs, rhs = with_own_collation([lookup.lhs, lookup.rhs], compiler)
    return compile_(lookup if lhs is lookup.lhs and rhs is lookup.rhs else _with_operands(lookup, lhs, rhs))


def _compile_in_on_text(compile_: Any, compiler: Any, lookup: Any) -> Any:
    """Compiles an IN that must compare texts, with the collation that it would have for a text column."""
    query = query_of(lookup.rhs)
    # Against a list, only the collation of the left side counts.
    if not query or not needs_binary_collation(lookup.lhs, selected(query)):
        return compile_(lookup)
    sql, params = compile_(_with_operands(lookup, Rendered(lookup.lhs, _sql.with_binary_collation), lookup.rhs))
    # Wrapping the comparison in a subquery stops its COLLATE from affecting the expression around it.
    return (f"(SELECT {sql})" if is_in_expression(compiler) else sql), params


def _should_expand_composite_lookup(lookup: Any) -> bool:
    is_short_list = isinstance(lookup.rhs, list | tuple) and len(lookup.rhs) <= _MAX_ROWS
    return is_short_list and any(map(stored_model, lookup.lhs))


def _with_operands(lookup: Any, lhs: Any, rhs: Any) -> Any:
    lookup = copy.copy(lookup)
    lookup.lhs = lhs
    lookup.rhs = rhs
    return lookup


def _operands(rhs: Any) -> list[Any]:
    if isinstance(rhs, ExpressionList):
        return list(rhs.get_source_expressions())
    return list(rhs) if isinstance(rhs, list | tuple) else [rhs]


def _is_value(operand: Any) -> bool:
    """Whether an operand is a text that is passed as a parameter. The operand of `isnull` is a bool."""
    if type(operand) is models.Value:
        return isinstance(operand.value, str) and isinstance(operand.output_field, models.CharField | models.TextField)
    return operand is None or isinstance(operand, str | bool)


def _as_codes(rhs: Any, model: str) -> Any:
    """The right side as codes, if it is a column with the same model or a subquery of such a column. Else `None`."""
    if stored_model(rhs) == model:
        return Code.of(rhs)
    query = query_of(rhs)
    if not query or query.combinator or [stored_model(column) for column in query.select] != [model]:
        return None
    if query.annotation_select or query.extra_select:
        return None
    query = query.clone()
    query.select = (Code.of(query.select[0]),)
    return query


def _with_prefix_ranges(like: tuple[str, Any], compiler: Any, lookup: Any, model: str) -> Any:
    """Adds conditions on ranges of codes to a compiled LIKE, so that an index can find the candidate rows."""
    prefixes = _prefixes.covering_prefixes(lookup.rhs)
    # `alias_cols` is false in the definition of a constraint or an index, where there is nothing to search.
    if not prefixes or not compiler.query.alias_cols:
        return like
    column, _ = compiler.compile(Code.of(lookup.lhs))
    ranges = _prefixes.in_ranges(column, model, [("%s", "%s")] * len(prefixes))
    range_params = [bound for prefix in prefixes for bound in (prefix, prefix)]
    like_sql, like_params = like
    return f"({ranges} AND {like_sql})", [*range_params, *like_params]
