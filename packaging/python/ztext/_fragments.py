"""Makes raw SQL inside an ORM statement read the text of compressed columns, on SQLite.

A name that refers to a compressed column of the enclosing statement is replaced by the column's text:

    length(email) > 9    becomes    length(ztext_decompress(email, 'builtin')) > 9

If the raw SQL reads compressed columns in a SELECT of its own, their table is replaced by a subquery:

    FROM users    becomes    FROM (SELECT "id", <the text of "email"> AS "email" FROM users) AS users

SQL that already calls ztext's functions on codes was written for the BLOB column, and is left as it is.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from . import _lexer, _sql
from ._lexer import Edit, Token, at

_WRITTEN_FOR_CODES = re.compile(r"ztext_(compress|decompress|prefix_end)\s*\(|typeof\s*\(.*'blob'", re.I | re.S)
_COMPARISONS = {"=", "==", "<>", "!=", "<", "<=", ">", ">="}
# The tokens that can come before and after a whole condition. The empty string is either end of the SQL.
_BEFORE_CONDITION = {"", "(", "AND", "OR", "WHERE", "WHEN"}
_AFTER_CONDITION = {"", ")", "AND", "OR", "THEN"}
# The keywords that end a FROM clause.
_AFTER_FROM = {"WHERE", "GROUP", "HAVING", "WINDOW", "ORDER", "LIMIT", "UNION", "INTERSECT", "EXCEPT", "SELECT"}
# These keywords can follow a table's name in a FROM clause, and are not its alias.
_JOIN_WORDS = {"JOIN", "INNER", "LEFT", "RIGHT", "FULL", "CROSS", "NATURAL", "ON", "USING", "INDEXED", "NOT"}
# These words can precede a parenthesis without being the name of a function.
_OPERATORS = {"AND", "OR", "NOT", "IN", "IS", "BETWEEN", "CASE", "WHEN", "THEN", "ELSE", "SELECT", "WHERE", "ON", "BY"}
_HINT = "Write it with the ORM's expressions, or call ztext_decompress(column, model) in it"


class UnclearSQL(Exception):
    """The SQL may read a compressed column in a way that cannot be rewritten."""


@dataclass(frozen=True)
class Source:
    """A table or a subquery, under the name that SQL knows it by."""

    name: str
    # The model of each column, which is `None` for a plain one.
    models: Mapping[str, str | None]
    # Whether the source may have columns that `models` does not list.
    is_partial: bool = False

    def column(self, name: str | None) -> str | None:
        """The declared spelling of a column, given its name in lower case. It is `None` if there is no such column."""
        return next((column for column in self.models if column.lower() == name), None)

    @property
    def is_compressed(self) -> bool:
        return any(self.models.values())


@dataclass(frozen=True)
class _TableReference:
    """A table in a FROM clause of the raw SQL. `first` and `last` are the indexes of the tokens that name it."""

    first: int
    last: int
    alias: str | None
    # This is `None` for a table that the ORM does not know.
    source: Source | None


class _Context(NamedTuple):
    """Where a token stands in the raw SQL."""

    # Whether the token is inside a SELECT of the raw SQL.
    in_select: bool
    # Whether the innermost parentheses around the token are those of a function call.
    in_call: bool


def with_texts(sql: str, enclosing: Sequence[Source], tables: Sequence[Source] = ()) -> str:
    """Rewrites raw SQL so that it reads the text of compressed columns.

    `enclosing` has the tables and subqueries of the statements around the raw SQL, innermost first.
    `tables` has the tables that the raw SQL may name in its own FROM clauses.
    """
    if not any(source.is_compressed for source in (*enclosing, *tables)) or _WRITTEN_FOR_CODES.search(sql):
        return sql
    tokens = _lexer.tokenize(sql)
    references = list(_table_references(tokens, tables))
    edits = [*_table_edits(sql, tokens, references), *_column_edits(sql, tokens, references, enclosing)]
    return _lexer.edited(sql, edits)


def is_written_for_codes(sql: str) -> bool:
    """Whether the SQL expects BLOBs: it calls one of ztext's functions on codes, or tests for the type 'blob'."""
    return bool(_WRITTEN_FOR_CODES.search(sql))


def has_star(sql: str) -> bool:
    """Whether the SQL selects `*` or `table.*`."""
    tokens = _lexer.tokenize(sql)
    return any(_is_star(tokens, index) for index in range(len(tokens)))


def is_query(sql: str) -> bool:
    """Whether a whole statement only reads."""
    tokens = _lexer.tokenize(sql)
    writes = any(token.keyword in ("INTO", "UPDATE", "DELETE") for token in tokens)
    return at(tokens, 0).keyword in ("SELECT", "WITH") and not writes


def _table_references(tokens: list[Token], tables: Sequence[Source]) -> Iterator[_TableReference]:
    """Finds the tables in the raw SQL's own FROM clauses."""
    known = {table.name.lower(): table for table in tables}
    # A stack with one entry for each level of parentheses: whether that level is now in a FROM clause.
    in_from = [False]
    for index, token in enumerate(tokens):
        before = at(tokens, index - 1).keyword
        starts_table = in_from[-1] and before in ("FROM", "JOIN", ",", "(")
        if token.text == "(":
            in_from.append(starts_table)
        elif token.text == ")" and len(in_from) > 1:
            in_from.pop()
        elif token.keyword == "FROM" and before != "DISTINCT":
            in_from[-1] = True
        elif token.keyword in _AFTER_FROM or token.keyword in ("WITH", "VALUES"):
            in_from[-1] = False
        elif starts_table and token.name:
            # The tokens are `[schema .] table [[AS] alias]`.
            last = index + 2 if at(tokens, index + 1).text == "." else index
            after = at(tokens, last + 2 if at(tokens, last + 1).keyword == "AS" else last + 1)
            alias = None if after.keyword in _AFTER_FROM | _JOIN_WORDS else after.name
            yield _TableReference(index, last, alias, known.get(at(tokens, last).name or ""))


def _table_edits(sql: str, tokens: list[Token], references: list[_TableReference]) -> Iterator[Edit]:
    """Replaces a table by a subquery that decompresses it, if the raw SQL may read one of its compressed columns."""
    names = {token.name for token in tokens}
    reads_all = has_star(sql) or "natural" in names
    for reference in references:
        source = reference.source
        if not source:
            continue
        if not any(model and (reads_all or name.lower() in names) for name, model in source.models.items()):
            continue
        # A subquery has no rowid.
        rowid_names = {"rowid", "oid", "_rowid_"} - {name.lower() for name in source.models}
        if names & rowid_names:
            raise UnclearSQL(f"raw SQL reads both a rowid and a ztext column of {source.name}: {sql!r}. {_HINT}")
        columns = ((_lexer.quoted(name), model) for name, model in source.models.items())
        texts = ", ".join(f"{_sql.text_of(name, model)} AS {name}" if model else name for name, model in columns)
        start = tokens[reference.first].start
        end = tokens[reference.last].end
        alias = "" if reference.alias else f" AS {tokens[reference.last].text}"
        yield Edit(start, end, f"(SELECT {texts} FROM {sql[start:end]}){alias}")


def _is_star(tokens: list[Token], index: int) -> bool:
    return tokens[index].text == "*" and at(tokens, index - 1).keyword in ("", "SELECT", "DISTINCT", "ALL", ",", ".")


def _column_edits(
    sql: str, tokens: list[Token], references: list[_TableReference], enclosing: Sequence[Source]
) -> Iterator[Edit]:
    """Rewrites each name that refers to a compressed column of an enclosing statement."""
    table_tokens = {index for reference in references for index in (reference.first, reference.last)}
    own_names = {reference.alias or at(tokens, reference.last).name for reference in references}
    for index, (token, context) in enumerate(_with_context(tokens)):
        before = at(tokens, index - 1)
        after = at(tokens, index + 1)
        # Skip the names of tables, functions, aliases and collations.
        if not token.name or index in table_tokens or after.text in (".", "(") or before.keyword in ("AS", "COLLATE"):
            continue
        # Step back to the start of `schema.table.column`.
        first = index
        while at(tokens, first - 1).text == ".":
            first -= 2
        qualifier = at(tokens, index - 2).name if first < index else None
        # Inside a SELECT, the raw SQL's own tables hide the enclosing ones. `_table_edits` deals with their columns.
        if context.in_select and qualifier in own_names:
            continue
        model = _model_of_name(token.name, qualifier, enclosing)
        if model and context.in_select and not qualifier:
            if any(reference.source and reference.source.column(token.name) for reference in references):
                continue
            if not all(reference.source for reference in references):
                raise _ambiguous(token.name)
        if model:
            yield from _reference_edits(sql, tokens, first, index, model, context.in_call)


def _with_context(tokens: list[Token]) -> Iterator[tuple[Token, _Context]]:
    contexts = [_Context(in_select=False, in_call=False)]
    for index, token in enumerate(tokens):
        if token.text == "(":
            before = at(tokens, index - 1)
            is_call = before.kind == "word" and before.keyword not in _OPERATORS
            contexts.append(_Context(in_select=contexts[-1].in_select, in_call=is_call))
        elif token.text == ")" and len(contexts) > 1:
            contexts.pop()
        elif token.keyword == "SELECT":
            contexts[-1] = _Context(in_select=True, in_call=False)
        yield token, contexts[-1]


def _model_of_name(name: str, qualifier: str | None, sources: Sequence[Source]) -> str | None:
    """The model of the column that a name refers to. The first source that has such a column decides."""
    for index, source in enumerate(sources):
        column = source.column(name)
        if column and qualifier in (None, source.name.lower()):
            if source.models[column] and not qualifier and any(nearer.is_partial for nearer in sources[:index]):
                raise _ambiguous(name)
            return source.models[column]
    return None


def _ambiguous(name: str) -> UnclearSQL:
    return UnclearSQL(
        f"in this raw SQL, {name} may or may not be the ztext column of an outer query: put its table's name before it"
    )


def _reference_edits(sql: str, tokens: list[Token], first: int, last: int, model: str, in_call: bool) -> Iterator[Edit]:
    """Rewrites one reference to a compressed column, which spans the tokens from `first` to `last`.

    The result is spelled as the ORMs spell it, so that it matches the same indexes.
    """
    start = tokens[first].start
    end = tokens[last].end
    before = at(tokens, first - 1).keyword
    operator = at(tokens, last + 1)
    operand = at(tokens, last + 2)
    following = at(tokens, last + 3)
    # A whole condition such as `email IS NULL` or `email = ?` can use the code, and so the index.
    # With a BETWEEN in the SQL, an AND need not be the boundary of a condition.
    if before in _BEFORE_CONDITION and not any(token.keyword == "BETWEEN" for token in tokens):
        null_test = following if operand.keyword == "NOT" else operand
        if operator.keyword == "IS" and null_test.keyword == "NULL":
            return
        is_value = operand.kind in ("string", "parameter") and following.keyword in _AFTER_CONDITION
        if operator.text in _COMPARISONS and is_value:
            yield Edit(operand.start, operand.end, _sql.compressed(operand.text, model))
            return
    is_argument = in_call and before in ("(", ",") and operator.text in (")", ",")
    as_text = _sql.decompressed if is_argument else _sql.text_of
    yield Edit(start, end, as_text(sql[start:end], model))
