"""Makes raw SQL inside an ORM statement read the text of compressed columns, on SQLite.

A name that refers to a compressed column of the enclosing statement is replaced by the column's text. A table that the
SQL reads in a SELECT of its own is replaced by a subquery of its texts. SQL that calls ztext's functions on codes was
written for the BLOB column, and is left as it is.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from . import _lexer, _sql
from ._lexer import Edit, Token, at

_WRITTEN_FOR_CODES = re.compile(r"ztext_(compress|decompress|prefix_end)\s*\(|typeof\s*\(.*'blob'", re.I | re.S)
_COMPARISONS = {"=", "==", "<>", "!=", "<", "<=", ">", ">="}
_BEFORE_CONDITION = {"", "(", "AND", "OR", "WHERE", "WHEN"}
_AFTER_CONDITION = {"", ")", "AND", "OR", "THEN"}
_AFTER_FROM = {"WHERE", "GROUP", "HAVING", "WINDOW", "ORDER", "LIMIT", "UNION", "INTERSECT", "EXCEPT", "SELECT"}
_JOIN_WORDS = {"JOIN", "INNER", "LEFT", "RIGHT", "FULL", "CROSS", "NATURAL", "ON", "USING", "INDEXED", "NOT"}
# These words can precede a parenthesis without being the name of a function.
_OPERATORS = {"AND", "OR", "NOT", "IN", "IS", "BETWEEN", "CASE", "WHEN", "THEN", "ELSE", "SELECT", "WHERE", "ON", "BY"}
_WAY_FORWARD = "Write it with the ORM's expressions, or call ztext_decompress(column, model) in it"


class UnclearSQL(Exception):
    """The SQL may read a compressed column in a way that cannot be rewritten."""


@dataclass(frozen=True)
class Source:
    """A table or a subquery, under the name that SQL knows it by."""

    name: str
    # The model of each column, which is `None` for a plain one.
    models: Mapping[str, str | None]
    # Whether it may have other columns too.
    is_partial: bool = False

    def column(self, name: str | None) -> str | None:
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
    source: Source | None


def with_texts(sql: str, enclosing: Sequence[Source], tables: Sequence[Source] = ()) -> str:
    """Rewrites raw SQL. `enclosing` is what the statements around it read, innermost first. It may name `tables`."""
    if not any(source.is_compressed for source in (*enclosing, *tables)) or _WRITTEN_FOR_CODES.search(sql):
        return sql
    tokens = _lexer.tokenize(sql)
    references = list(_table_references(tokens, tables))
    edits = [*_table_edits(sql, tokens, references), *_column_edits(sql, tokens, references, enclosing)]
    return _lexer.edited(sql, edits)


def is_written_for_codes(sql: str) -> bool:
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
    known = {table.name.lower(): table for table in tables}
    # For each open parenthesis, whether its tokens are now in a FROM clause.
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
            last = index + 2 if at(tokens, index + 1).text == "." else index
            after = at(tokens, last + 2 if at(tokens, last + 1).keyword == "AS" else last + 1)
            alias = None if after.keyword in _AFTER_FROM | _JOIN_WORDS else after.name
            yield _TableReference(index, last, alias, known.get(at(tokens, last).name or ""))


def _table_edits(sql: str, tokens: list[Token], references: list[_TableReference]) -> Iterator[Edit]:
    names = {token.name for token in tokens}
    reads_all = has_star(sql) or "natural" in names
    for reference in references:
        source = reference.source
        if not source or not any(
            model and (reads_all or name.lower() in names) for name, model in source.models.items()
        ):
            continue
        if names & {"rowid", "oid", "_rowid_"} - {name.lower() for name in source.models}:
            raise UnclearSQL(f"raw SQL reads both a rowid and a ztext column of {source.name}: {sql!r}. {_WAY_FORWARD}")
        columns = ((_lexer.quoted(name), model) for name, model in source.models.items())
        texts = ", ".join(f"{_sql.text_of(name, model)} AS {name}" if model else name for name, model in columns)
        start, end = tokens[reference.first].start, tokens[reference.last].end
        alias = "" if reference.alias else f" AS {tokens[reference.last].text}"
        yield Edit(start, end, f"(SELECT {texts} FROM {sql[start:end]}){alias}")


def _is_star(tokens: list[Token], index: int) -> bool:
    return tokens[index].text == "*" and at(tokens, index - 1).keyword in ("", "SELECT", "DISTINCT", "ALL", ",", ".")


def _column_edits(
    sql: str, tokens: list[Token], references: list[_TableReference], enclosing: Sequence[Source]
) -> Iterator[Edit]:
    table_tokens = {index for reference in references for index in (reference.first, reference.last)}
    own_names = {reference.alias or at(tokens, reference.last).name for reference in references}
    for index, token, in_select, in_call in _with_context(tokens):
        before, after = at(tokens, index - 1), at(tokens, index + 1)
        if not token.name or index in table_tokens or after.text in (".", "(") or before.keyword in ("AS", "COLLATE"):
            continue
        first = index
        while at(tokens, first - 1).text == ".":
            first -= 2
        qualifier = at(tokens, index - 2).name if first < index else None
        if in_select and qualifier in own_names:
            continue
        model = _model(token.name, qualifier, enclosing)
        if model and in_select and not qualifier:
            if any(reference.source and reference.source.column(token.name) for reference in references):
                continue
            if not all(reference.source for reference in references):
                raise _ambiguous(token.name)
        if model:
            yield from _read_column(sql, tokens, first, index, model, in_call)


def _with_context(tokens: list[Token]) -> Iterator[tuple[int, Token, bool, bool]]:
    """Each token with its index, whether it is in a SELECT, and whether its parentheses are those of a call."""
    contexts = [(False, False)]
    for index, token in enumerate(tokens):
        if token.text == "(":
            before = at(tokens, index - 1)
            contexts.append((contexts[-1][0], before.kind == "word" and before.keyword not in _OPERATORS))
        elif token.text == ")" and len(contexts) > 1:
            contexts.pop()
        elif token.keyword == "SELECT":
            contexts[-1] = (True, False)
        yield index, token, *contexts[-1]


def _model(name: str, qualifier: str | None, sources: Sequence[Source]) -> str | None:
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


def _read_column(sql: str, tokens: list[Token], first: int, last: int, model: str, in_call: bool) -> Iterator[Edit]:
    """Rewrites one reference. It is spelled as the ORMs spell it, so that it matches the same indexes."""
    start, end = tokens[first].start, tokens[last].end
    before = at(tokens, first - 1).keyword
    operator, operand, following = (at(tokens, last + offset) for offset in (1, 2, 3))
    if before in _BEFORE_CONDITION and not any(token.keyword == "BETWEEN" for token in tokens):
        null_test = following if operand.keyword == "NOT" else operand
        if operator.keyword == "IS" and null_test.keyword == "NULL":
            return
        is_value = operand.kind in ("string", "parameter") and following.keyword in _AFTER_CONDITION
        if operator.text in _COMPARISONS and is_value:
            yield Edit(operand.start, operand.end, _sql.compressed(operand.text, model))
            return
    is_argument = in_call and before in ("(", ",") and operator.text in (")", ",")
    yield Edit(start, end, (_sql.decompressed if is_argument else _sql.text_of)(sql[start:end], model))
