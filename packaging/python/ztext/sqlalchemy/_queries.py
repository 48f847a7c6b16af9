"""Writes each reference to a compressed column as the column's text, on SQLite.

A bare column keeps its code in ORDER BY, GROUP BY, min, max, count and subqueries in FROM.
`_comparisons` does the same for comparisons.
"""

from __future__ import annotations

from typing import Any

from sqlalchemy import Text
from sqlalchemy.dialects.sqlite.base import SQLiteCompiler
from sqlalchemy.sql import elements, operators, selectable

from .. import _lexer, _sql
from .._hooks import around
from . import _comparisons, _raw_sql  # noqa: F401
from ._collations import in_expression, may_have_collation, with_own_collation
from ._columns import Rendered, WantedCodes, code, selected, stored_model, unwrapped
from ._type import model_of

# These functions compare their arguments, under the collation of the first argument that has one.
_COMPARING_FUNCTIONS = {"min", "max", "nullif"}
# These look like functions, but SQLite may compare their first argument directly, so it keeps its cast to TEXT.
_OPERATOR_FUNCTIONS = {"cast", "distinct", "not", "likely", "unlikely", "likelihood"}


@around(SQLiteCompiler, "visit_column")
def _visit_column(original: Any, compiler: Any, column: Any, **kwargs: Any) -> str:
    sql: str = original(compiler, column, **kwargs)
    model = stored_model(column, compiler.dialect)
    if model and (not column.is_literal or _raw_sql.is_column_name(sql)):
        return _sql.text_of(sql, model)
    if column.table is None:
        return _raw_sql.with_texts(compiler, sql)
    # A column of `text(...).columns(...)` may hold text or codes, depending on what the raw SQL selects.
    model = model_of(column.type, compiler.dialect)
    is_raw = isinstance(getattr(column.table, "element", None), selectable.TextualSelect)
    return f"CAST({_sql.recoded(sql, model, None)} AS TEXT)" if model and is_raw else sql


@around(SQLiteCompiler, "visit_type_coerce")
def _visit_type_coerce(original: Any, compiler: Any, coerced: Any, **kwargs: Any) -> str:
    """Decompresses `type_coerce(column, ZText())`, which says that a column of another declared type holds codes."""
    sql: str = original(compiler, coerced, **kwargs)
    model = model_of(coerced.type, compiler.dialect)
    column = unwrapped(coerced)
    if model and isinstance(column, elements.ColumnClause) and not model_of(column.type, compiler.dialect):
        return f"CAST({_sql.recoded(sql, model, None)} AS TEXT)"
    return sql


@around(SQLiteCompiler, "visit_cast")
def _visit_cast(original: Any, compiler: Any, cast: Any, **kwargs: Any) -> Any:
    """Makes a cast to `ZText` a cast to text. Only stored columns are compressed."""
    if model_of(cast.type, compiler.dialect):
        cast = cast._clone()
        cast.typeclause = elements.TypeClause(Text())
    return original(compiler, cast, **kwargs)


@around(SQLiteCompiler, "visit_case")
def _visit_case(original: Any, compiler: Any, case: Any, **kwargs: Any) -> Any:
    if case.value is not None and stored_model(case.value, compiler.dialect):
        # `CASE x WHEN y` becomes `CASE WHEN x = y`, because each comparison chooses its own collation.
        value = case.value
        case = case._clone()
        case.whens = [(elements.BinaryExpression(value, when, operators.eq), then) for when, then in case.whens]
        case.value = None
    return original(compiler, case, **kwargs)


@around(SQLiteCompiler, "visit_over", "visit_funcfilter")
def _visit_function_with_clause(original: Any, compiler: Any, element: Any, **kwargs: Any) -> Any:
    """Tells `_visit_function` not to wrap the call in ztext_decompress: OVER or FILTER must follow it directly."""
    return original(compiler, element, **kwargs | {"ztext_clause_follows": True})


@around(SQLiteCompiler, "visit_function")
def _visit_function(original: Any, compiler: Any, function: Any, **kwargs: Any) -> str:
    clause_follows = kwargs.pop("ztext_clause_follows", False)
    name = function.name.lower()
    listed = function.clause_expr.element
    arguments = list(listed.clauses) if isinstance(listed, elements.ClauseList) else []

    def call(new_arguments: list[Any]) -> str:
        changed = function._clone()
        changed.clauses = elements.ClauseList(*new_arguments, operator=listed.operator, group_contents=False)
        changed.clause_expr = elements.Grouping(changed.clauses)
        return str(original(compiler, changed, **kwargs))

    if name == "ztext_decompress" and arguments:
        return _explicit_decompress(compiler, arguments, call) or original(compiler, function, **kwargs)
    if name == "count" and len(arguments) == 1 and stored_model(_without_distinct(arguments[0]), compiler.dialect):
        return call([Rendered(arguments[0], _sql.with_codes_as_results)])
    is_min_or_max = name in ("min", "max") and len(arguments) == 1 and not clause_follows
    if is_min_or_max and (model := stored_model(arguments[0], compiler.dialect)):
        return _sql.decompressed(call([code(arguments[0], model)]), model)
    new_arguments = with_own_collation(arguments, compiler) if name in _COMPARING_FUNCTIONS else arguments
    if name not in _OPERATOR_FUNCTIONS:
        new_arguments = [
            Rendered(a, _sql.as_argument) if stored_model(a, compiler.dialect) else a for a in new_arguments
        ]
    return (
        call(new_arguments)
        if any(isinstance(a, Rendered) for a in new_arguments)
        else original(compiler, function, **kwargs)
    )


@around(SQLiteCompiler, "visit_function", "visit_case", "visit_cast")
def _visit_expression(original: Any, compiler: Any, expression: Any, **kwargs: Any) -> Any:
    with in_expression(compiler):
        return original(compiler, expression, **kwargs)


def _explicit_decompress(compiler: Any, arguments: list[Any], call: Any) -> str | None:
    """Compiles the application's own `func.ztext_decompress(column)`, whose argument must be the code.

    Returns `None` if the call needs no change.
    """
    if arguments[0].type._isnull:
        return str(call([Rendered(arguments[0], _sql.with_codes_as_results), *arguments[1:]]))
    model = model_of(arguments[0].type, compiler.dialect)
    return call([code(arguments[0], model), *arguments[1:]]) if model else None


def _without_distinct(argument: Any) -> Any:
    argument = unwrapped(argument)
    is_distinct = isinstance(argument, elements.UnaryExpression) and argument.operator is operators.distinct_op
    return argument.element if is_distinct else argument


@around(SQLiteCompiler, "visit_select")
def _visit_select(original: Any, compiler: Any, select: Any, **kwargs: Any) -> Any:
    """Records which results of this SELECT must be codes, for `_result_column`.

    The enclosing statement decides that, because the ORM may still replace the columns that this SELECT lists.
    """
    wanted = WantedCodes(in_order=list(kwargs.pop("ztext_models", ())))
    for subquery in (kwargs.get("enclosing_alias"), kwargs.get("visiting_cte")):
        if kwargs.get("asfrom") and subquery is not None and subquery.element is select:
            for column in subquery.c:
                if model := stored_model(column, compiler.dialect):
                    name = _sql.code_of(compiler.process(column, include_table=False), model)
                    wanted.by_name[_lexer.unquoted(name)] = model
    kwargs.pop("ztext_has_binary_results", None)
    if _may_take_later_collation(compiler, kwargs.get("compound_index")):
        kwargs["ztext_has_binary_results"] = True
    with wanted.in_next_select(compiler):
        return original(compiler, select, **kwargs)


def _may_take_later_collation(compiler: Any, index: int | None) -> bool:
    """Whether the SELECT at `index` of a compound query could take its collation from a later SELECT."""
    compound = compiler.stack[-1]["selectable"] if compiler.stack else None
    if index is None or not isinstance(compound, selectable.CompoundSelect):
        return False
    return any(may_have_collation(selected(part), compiler) for part in compound.selects[index + 1 :])


@around(SQLiteCompiler, "_label_select_column")
def _result_column(
    original: Any, compiler: Any, select: Any, column: Any, populate: Any, asfrom: Any, options: Any, **kwargs: Any
) -> Any:
    """Compiles one result column: as a code if the enclosing statement wants one, and otherwise as text."""
    sql = original(compiler, select, column, populate, asfrom, options, **kwargs)
    if isinstance(column, elements.TextClause) or getattr(column, "is_literal", False):
        sql = _raw_sql.with_stars_expanded(compiler, sql)
    sql = _sql.with_named_results(sql) if sql else sql
    wanted = WantedCodes.at(compiler, len(compiler.stack))
    if wanted.in_order or wanted.by_name:
        expression, alias = _sql.split_alias(sql)
        name = _lexer.unquoted(_lexer.tokenize(sql)[-1].text)
        model = wanted.in_order.pop(0) if wanted.in_order else wanted.by_name.get(name)
        if model and alias:
            wanted.by_name[name] = model
        return _sql.code_of(expression, model) + alias if model else sql
    if options.get("ztext_has_binary_results") and stored_model(column, compiler.dialect):
        expression, alias = _sql.split_alias(sql)
        return _sql.with_binary_collation(expression) + alias
    return sql


@around(SQLiteCompiler, "order_by_clause", "group_by_clause")
def _sort_clause(original: Any, compiler: Any, select: Any, **kwargs: Any) -> str:
    clause: str = original(compiler, select, **kwargs)
    keyword, by, keys = clause.partition(" BY ")
    if isinstance(select, selectable.CompoundSelect) and "ztext_" in keys:
        names = {column.name.lower() for column in select.selected_columns if hasattr(column, "name")}
        return keyword + by + ",".join(_compound_key(key, names) for key in _lexer.split_list(keys))
    return keyword + by + _sql.with_codes_as_keys(keys)


def _compound_key(key: str, result_names: set[str]) -> str:
    """One ORDER BY key of a compound query.

    A key that names a result is not decompressed, since the result is text already.
    Any other key repeats a result's expression, and is left as it is.
    """
    plain = _sql.without_conversions(key)
    tokens = _lexer.tokenize(plain)
    is_name = _lexer.at(tokens, 1).keyword in ("", "COLLATE", "ASC", "DESC", "NULLS")
    return plain if is_name and tokens[0].name in result_names else key


@around(SQLiteCompiler, "visit_label")
def _visit_label(original: Any, compiler: Any, label: Any, **kwargs: Any) -> Any:
    """In ORDER BY and GROUP BY, writes a compressed column rather than its label.

    The label stands for the decoded text, which no index holds.
    """
    if kwargs.get("render_label_as_label") is label and stored_model(label, compiler.dialect):
        select = compiler.stack[-1]
        table = unwrapped(label).table
        is_from_this_select = table is None or table in select["asfrom_froms"]
        if is_from_this_select and not isinstance(select["selectable"], selectable.CompoundSelect):
            kwargs["render_label_as_label"] = None
    return original(compiler, label, **kwargs)


@around(SQLiteCompiler, "_compose_select_body")
def _select_body(original: Any, compiler: Any, text: str, select: Any, state: Any, *args: Any, **kwargs: Any) -> Any:
    """Replaces SELECT DISTINCT of bare columns by GROUP BY, which can compare the codes while the results are text."""
    is_simple = len(compiler.stack) == 1 and not select._group_by_clauses and not select._having_criteria
    if text == "SELECT DISTINCT " and is_simple:
        columns = [column for *_, column, _ in state.columns_plus_names]
        if all(stored_model(column, compiler.dialect) for column in columns):
            text = "SELECT "
            select = select._generate()
            select._group_by_clauses = tuple(map(unwrapped, columns))
    return original(compiler, text, select, state, *args, **kwargs)
