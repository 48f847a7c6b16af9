"""Makes Alembic's change of a type to or from `ZText` carry foreign keys and indexes along, on PostgreSQL."""

from __future__ import annotations

from typing import Any

from alembic.ddl.postgresql import PostgresqlImpl
from sqlalchemy import inspect, text
from sqlalchemy.sql.type_api import to_instance

from .. import _lexer
from .._hooks import around
from ._postgresql_reflection import stored_type
from ._type import model_of

# This block runs before Alembic's ALTER COLUMN. It calls `ztext_enable`, `ztext_retrain` or `ztext_disable`, which also
# convert the columns that foreign keys tie to this one. A role that may not call them gets only the ALTER COLUMN.
# The last statement marks the column's record as "declared", which reflection reads.
_POSTGRESQL_CONVERSION = """DO $ztext$
DECLARE
    old ztext_internal.attribute := ztext_internal.find_column({table}, {column});
    wanted text := (SELECT model FROM ztext_internal.types WHERE type = to_regtype({type}));
    action text := CASE WHEN wanted IS NULL THEN 'ztext_disable' WHEN old.model IS NULL THEN 'ztext_enable'
                        ELSE 'ztext_retrain' END;
    home regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'ztext');
BEGIN
    IF old.model IS DISTINCT FROM wanted
        AND (old.model IS NOT NULL OR old.type IN ('text'::regtype, 'varchar'::regtype))
        AND has_function_privilege((home || '.' || action)::regproc::oid, 'EXECUTE')
        AND current_setting('transaction_isolation') = 'read committed'
    THEN
        EXECUTE 'SELECT ' || home || '.' || action || CASE WHEN wanted IS NULL THEN '($1, $2)' ELSE '($1, $2, $3)' END
            USING old.relation, {column}, wanted;
    END IF;
    WITH record AS (DELETE FROM ztext_internal.own_originals WHERE converted::bigint = old.key RETURNING *)
    INSERT INTO ztext_internal.own_originals
    SELECT converted, version, original || jsonb_build_object('declared', true) FROM record WHERE wanted IS NOT NULL;
END $ztext$"""


@around(PostgresqlImpl, "alter_column")
def _alter_postgresql_column(original: Any, impl: Any, table: str, column: str, **options: Any) -> Any:
    new_type = options.get("type_")
    schema = options.get("schema")
    if new_type is not None and not options.get("postgresql_using"):
        types = [to_instance(new_type), to_instance(options.get("existing_type"))]
        if not impl.as_sql and not any(model_of(type_, impl.dialect) for type_ in types):
            # The migration need not state the old type, so read it from the database.
            columns = inspect(impl.connection).get_columns(table, schema)
            types += [stored_type(old["type"]) or old["type"] for old in columns if old["name"] == column]
        if any(model_of(type_, impl.dialect) for type_ in types):
            quote = impl.dialect.identifier_preparer.quote_identifier
            names = {
                "table": ".".join(map(quote, filter(None, [schema, table]))),
                "column": quote(column),
                "type": types[0].compile(impl.dialect).partition(" COLLATE ")[0],
            }
            block = _POSTGRESQL_CONVERSION.format_map({key: _lexer.string(name) for key, name in names.items()})
            # `text()` would read an unescaped colon as the start of a parameter.
            impl._exec(text(block.replace(":", r"\:")))
    return original(impl, table, column, **options)
