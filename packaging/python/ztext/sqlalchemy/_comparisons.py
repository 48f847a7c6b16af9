"""Compiles comparisons on SQLite. Where possible they compare codes, so that they can use an index."""

from __future__ import annotations

import re
from typing import Any

from sqlalchemy.dialects.sqlite.base import SQLiteCompiler
from sqlalchemy.sql import elements, operators, selectable, sqltypes

from .. import _lexer, _prefixes, _sql
from .._hooks import around
from ._collations import is_in_expression, needs_binary_collation, with_own_collation
from ._columns import Rendered, code, is_subquery, selected, stored_model, unwrapped
from ._type import PrefixSearch, resolved

_COMPARISONS = {
    operators.eq, operators.ne, operators.lt, operators.le, operators.gt, operators.ge, operators.is_, operators.is_not,
    operators.is_distinct_from, operators.is_not_distinct_from,
}  # fmt: skip
_MEMBERSHIPS = {operators.in_op, operators.not_in_op}
_RANGES = {operators.between_op, operators.not_between_op}
# SQLAlchemy's subquery for an empty IN list, after it was wrongly wrapped in ztext_compress.
_EMPTY_LIST = re.compile(r"\(ztext_compress\((SELECT 1 FROM \(SELECT 1\) WHERE 1!=1), '\w+'\)\)")
# SQLAlchemy's placeholder for an IN list, which it expands when the statement runs.
_LIST_PARAMETER = re.compile(r"\(__\[POSTCOMPILE_(\S+)\]\)")


class CodesSubquery(Rendered):
    """A subquery that returns codes. `models` has the model of each result column, or `None` to leave it as it is."""

    def __init__(self, element: Any, models: list[str | None]) -> None:
        super().__init__(element, str)
        self.models = models

    def _compiler_dispatch(self, visitor: Any, **kwargs: Any) -> str:
        return str(visitor.process(self.element, ztext_models=self.models, **kwargs))


@around(SQLiteCompiler, "visit_binary")
def _visit_binary(original: Any, compiler: Any, binary: Any, **kwargs: Any) -> Any:
    if isinstance(binary, PrefixSearch):
        return _with_prefix_ranges(original(compiler, binary, **kwargs), compiler, binary, kwargs)
    if binary.operator in _RANGES and _has_collated_bound(compiler, binary):
        # BETWEEN is split into two comparisons, because each bound chooses its own collation.
        low, high = unwrapped(binary.right).clauses
        bounds = [(low, operators.ge), (high, operators.le)]
        both = " AND ".join(
            compiler.process(elements.BinaryExpression(binary.left, *bound), **kwargs) for bound in bounds
        )
        return f"({both})" if binary.operator is operators.between_op else f"(NOT ({both}))"
    is_comparison = binary.operator in _COMPARISONS | _MEMBERSHIPS | _RANGES and not kwargs.get("override_operator")
    if not is_comparison:
        return original(compiler, binary, **kwargs)
    codes = _operands_as_codes(compiler, binary, kwargs)
    left, right = codes or _operands_as_texts(compiler, binary)
    if left is binary.left and right is binary.right:
        return original(compiler, binary, **kwargs)
    has_added_collation = not codes and left is not binary.left
    left_is_columns = all(isinstance(unwrapped(part), elements.ColumnClause) for part in _parts(binary.left))
    binary = binary._clone()
    binary.left = left
    binary.right = right
    sql = original(compiler, binary, **kwargs)
    # Wrapping the comparison in a subquery stops its COLLATE from affecting the expression around it.
    # Only columns can be wrapped: an aggregate of this query could not move into a subquery.
    needs_subquery = (
        has_added_collation and left_is_columns and is_subquery(unwrapped(right)) and is_in_expression(compiler)
    )
    return f"(SELECT {sql})" if needs_subquery else sql


def _has_collated_bound(compiler: Any, between: Any) -> bool:
    bounds = getattr(unwrapped(between.right), "clauses", ())
    return any(needs_binary_collation(between.left, [bound], compiler) for bound in bounds)


def _with_prefix_ranges(like: str, compiler: Any, search: Any, kwargs: dict[str, Any]) -> str:
    """Adds conditions on ranges of codes to a compiled LIKE, so that an index can find the candidate rows."""
    model = stored_model(search.left, compiler.dialect)
    # The stack is empty in the definition of a constraint or an index, where there is nothing to search.
    if not model or not search.prefixes or not compiler.stack:
        return like
    column = compiler.process(code(search.left, model), **kwargs)
    prefixes = [compiler.process(prefix, **kwargs) for prefix in search.prefixes]
    vars(compiler).setdefault("ztext_prefix_searches", []).append(search)
    ranges = _prefixes.in_ranges(column, model, zip(prefixes, prefixes, strict=True))
    return f"({ranges} AND {like})"


@around(SQLiteCompiler, "construct_params")
def _parameters(original: Any, compiler: Any, *args: Any, **kwargs: Any) -> Any:
    """Recomputes the prefixes of each LIKE, because a caller may have changed its pattern, as with `params()`."""
    values = original(compiler, *args, **kwargs)

    def key(parameter: Any) -> str | None:
        name = compiler.bind_names.get(parameter)
        return name if name in values else compiler.escaped_bind_names.get(name)  # type: ignore[no-any-return]

    for search in vars(compiler).get("ztext_prefix_searches", ()):
        keys = [key(prefix) for prefix in search.prefixes]
        # A parameter that was written as a literal has no key.
        if all(keys):
            pattern = values.get(key(unwrapped(search.right)))
            escape = search.modifiers.get("escape")
            prefix = _prefixes.literal_prefix(pattern, escape) if isinstance(pattern, str) else ""
            values.update(zip(keys, _prefixes.padded_prefixes(len(keys), prefix), strict=True))
    return values


def _operands_as_codes(compiler: Any, binary: Any, kwargs: dict[str, Any]) -> tuple[Any, Any] | None:
    """Both operands as codes, or `None` if comparing codes could give another answer than comparing texts."""
    left = _parts(binary.left)
    right = unwrapped(binary.right)
    models = [stored_model(part, compiler.dialect) for part in left]
    if is_subquery(right):
        is_simple = isinstance(right.element, selectable.Select)
        if not any(models) or not is_simple or models != [stored_model(c, compiler.dialect) for c in selected(right)]:
            return None
        return _as_codes(binary.left, models), CodesSubquery(right, models)
    if binary.operator in _MEMBERSHIPS and isinstance(right, elements.BindParameter):
        values = list_of_codes(compiler, right, models, kwargs) if any(models) else None
        return None if values is None else (_as_codes(binary.left, models), values)

    is_list = binary.operator in _MEMBERSHIPS | _RANGES
    if is_list and not isinstance(right, elements.ClauseList | elements.ExpressionClauseList):
        return None
    # Treat every operand as a row value, and find the model of each position in those rows.
    rows = [left, *map(_parts, right.clauses if is_list else [binary.right])]
    if any(len(row) != len(left) for row in rows):
        return None
    models = [_shared_model(compiler, operands) for operands in zip(*rows, strict=True)]
    # A position without a model is compared as text.
    # A compressed column there may need COLLATE BINARY, which is left to `_operands_as_texts`.
    on_text = (part for part, model in zip(left, models, strict=True) if not model)
    if not any(models) or any(stored_model(part, compiler.dialect) for part in on_text):
        return None
    left_codes = _as_codes(binary.left, models)
    if not is_list:
        return left_codes, _as_codes(binary.right, models)
    return left_codes, _with_items(binary.right, [_as_codes(item, models) for item in right.clauses])


def _operands_as_texts(compiler: Any, binary: Any) -> tuple[Any, Any]:
    """Both operands as texts, changed where needed so that SQLite chooses the right collation."""
    left = _parts(binary.left)
    right = unwrapped(binary.right)
    if binary.operator in _MEMBERSHIPS and not is_subquery(right):
        # Against a list, only the collation of the left side counts.
        return binary.left, binary.right
    if len(left) == 1 and binary.operator not in _MEMBERSHIPS:
        new_left, new_right = with_own_collation([binary.left, binary.right], compiler)
        return new_left, new_right
    others = selected(right) if is_subquery(right) else _parts(right)
    # For a compound subquery, `others` has the results of one SELECT after another. The slice takes one from each.
    needs_binary = [
        needs_binary_collation(part, others[index :: len(left)], compiler) for index, part in enumerate(left)
    ]
    if not any(needs_binary):
        return binary.left, binary.right
    parts = [
        Rendered(part, _sql.with_binary_collation) if is_needed else part
        for part, is_needed in zip(left, needs_binary, strict=True)
    ]
    return (_with_items(binary.left, parts) if len(left) > 1 else parts[0]), binary.right


def _parts(operand: Any) -> list[Any]:
    """The items of a row value such as `(a, b)`. Any other operand gives a list of itself."""
    return list(unwrapped(operand).clauses) if isinstance(unwrapped(operand), elements.Tuple) else [operand]


def _shared_model(compiler: Any, operands: tuple[Any, ...]) -> str | None:
    """The operands' model, if all but the plain values among them are columns with the same model. Else `None`."""
    models = {stored_model(operand, compiler.dialect) for operand in operands if not _is_value(compiler, operand)}
    return models.pop() if len(models) == 1 else None


def _is_value(compiler: Any, operand: Any) -> bool:
    """Whether an operand is NULL or a parameter that may be compressed for a comparison.

    Such an operand has no affinity and no collation, and is not a BLOB. If it is a number, it is compared as its text.
    """
    operand = unwrapped(operand)
    if not isinstance(operand, elements.BindParameter):
        return isinstance(operand, elements.Null)
    types = getattr(operand.type, "types", [operand.type])
    return not any(
        isinstance(resolved(type_, compiler.dialect), sqltypes._Binary)
        or type_.dialect_impl(compiler.dialect)._has_bind_expression
        for type_ in types
    )


def _as_codes(operand: Any, models: list[str | None]) -> Any:
    parts = [
        code(part, model) if model and not isinstance(part, elements.Null) else part
        for part, model in zip(_parts(operand), models, strict=True)
    ]
    return _with_items(operand, parts) if isinstance(unwrapped(operand), elements.Tuple) else parts[0]


def _with_items(items: Any, clauses: list[Any]) -> Any:
    """A copy of a list or a row value with other items."""
    if isinstance(items, elements.Grouping):
        return elements.Grouping(_with_items(items.element, clauses))
    items = unwrapped(items)._clone()
    items.clauses = clauses
    return items


def list_of_codes(compiler: Any, values: Any, models: list[str | None], kwargs: dict[str, Any]) -> Any:
    """A node that compresses each value of an IN list, or `None` if that is impossible.

    The whole list is a single parameter until the statement runs.
    """
    if not values.expanding or not _is_value(compiler, values):
        return None
    if values.type._is_tuple_type:
        # A constraint or an index definition cannot have a subquery.
        return Rendered(values, lambda rows: f"({_sql.codes_of_rows(rows, models)})") if compiler.stack else None
    model = models[0]
    if len(models) > 1 or not model:
        return None
    if kwargs.get("literal_binds"):
        return Rendered(values, lambda sql: _literal_codes(sql, model))
    if values.literal_execute or kwargs.get("literal_execute"):
        # SQLAlchemy would split these literals at each comma, even inside a string.
        return None
    # SQLAlchemy expands `__[POSTCOMPILE_name~~before~~REPL~~after~~]` to `before ? after` for each value of the list.
    template = rf"(__[POSTCOMPILE_\1~~{_sql.compressed('~~REPL~~', model)}~~])"
    return Rendered(values, lambda sql: _LIST_PARAMETER.sub(template, sql))


def _literal_codes(values: str, model: str) -> str:
    """Compresses each item of a parenthesized list of SQL literals."""
    codes = ", ".join(_sql.compressed(value.strip(), model) for value in _lexer.split_list(values[1:-1]))
    return _EMPTY_LIST.sub(r"(\1)", f"({codes})")


@around(SQLiteCompiler, "_process_parameters_for_postcompile")
def _expand_lists(original: Any, compiler: Any, parameters: Any, _populate_self: bool = False) -> Any:
    """Removes ztext_compress from around an empty IN list, which SQLAlchemy writes as a subquery with no rows."""
    state = original(compiler, parameters, _populate_self=_populate_self)
    if "ztext_compress(SELECT" not in state.statement:
        return state
    state = state._replace(statement=_EMPTY_LIST.sub(r"(\1)", state.statement))
    if _populate_self:
        compiler.string = state.statement
        compiler._post_compile_expanded_state = state
    return state
