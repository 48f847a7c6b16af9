//! `xUpdate`: one INSERT, UPDATE or DELETE on the storage table for each row.

use super::intent::Origin;
use super::{Purpose, Vtab};
use crate::api::{Statement, Value, units};
use crate::error::{Error, Result, bail};
use crate::sql::{Verb, quote};
use crate::storage::{WRONG_DATATYPE, survives_utf8};
use rusqlite::{ffi, types::ValueRef};

/// All that the text of a write depends on.
#[derive(PartialEq)]
pub struct Shape {
    verb: Verb,
    conflict: &'static str,
    /// Whether each column is written, and then the rowid.
    written: Vec<bool>,
}

impl Vtab {
    /// Takes the arguments of `xUpdate`, and returns what `last_insert_rowid()` is to be.
    pub(super) fn write(&self, arguments: &[Value]) -> Result<i64> {
        let db = self.host.db;
        let verb = match arguments {
            [_] => Verb::Delete,
            [old, ..] if old.is_null() => Verb::Insert,
            _ => Verb::Update,
        };
        let policy = db.on_conflict();
        let purpose = Purpose::Write(self.shape(verb, policy, arguments)?);
        let Purpose::Write(shape) = &purpose else { unreachable!() };
        let mut statement = self.take(&purpose, || self.write_sql(shape))?;
        let result =
            self.bind_row(&mut statement, shape, arguments).and_then(|()| self.host.nested(|| statement.run()));
        self.give_back(purpose, statement);
        match result {
            Err(error) => Err(self.outer_error(error, policy)),
            // This makes SQLite go on to the next row, and not count this one.
            Ok(()) if policy == ffi::SQLITE_IGNORE && db.changes() == 0 => {
                Err(Error::with_code(ffi::SQLITE_CONSTRAINT, ""))
            }
            Ok(()) => Ok(db.last_insert_rowid()),
        }
    }

    fn shape(&self, verb: Verb, policy: i32, arguments: &[Value]) -> Result<Shape> {
        if verb == Verb::Delete {
            return Ok(Shape { verb, conflict: "", written: Vec::new() });
        }
        let (table, origin) = (&self.table, self.origin(verb)?);
        let values = &arguments[2..2 + table.columns.len()];
        let mut written = Vec::with_capacity(values.len() + 1);
        for (position, value) in values.iter().enumerate() {
            written.push(match verb {
                Verb::Insert => !(value.is_null() && self.takes_default(position, &origin)?),
                // In SQLite 3.40, UPDATE ... FROM passes every column as if it were set.
                _ => {
                    !value.is_unchanged() && (origin.is_empty() || origin.iter().any(|intent| intent.columns[position]))
                }
            });
        }
        let (old, new) = (arguments[0], arguments[1]);
        let has_rowid = table.key.is_empty()
            && if verb == Verb::Insert { !new.is_null() } else { new.get()? != old.get()? || !written.contains(&true) };
        if let Some(alias) = table.rowid_alias.filter(|_| has_rowid) {
            written[alias] = false;
        }
        written.push(has_rowid);
        let conflict = match policy {
            ffi::SQLITE_IGNORE => "OR IGNORE",
            ffi::SQLITE_REPLACE => "OR REPLACE",
            ffi::SQLITE_FAIL => "OR FAIL",
            // The outer statement does the rollback.
            ffi::SQLITE_ROLLBACK => "OR ABORT",
            _ if !origin.is_empty() && origin.iter().all(|intent| intent.aborts) => "OR ABORT",
            // With no clause, the table's own ON CONFLICT clauses apply.
            _ => "",
        };
        Ok(Shape { verb, conflict, written })
    }

    /// Whether a NULL in an INSERT stands for a column that was left out.
    fn takes_default(&self, position: usize, origin: &Origin) -> Result<bool> {
        let column = &self.table.columns[position];
        if !column.has_default || self.table.spec.null_means_default {
            return Ok(column.has_default);
        }
        match origin.first().map(|intent| intent.columns[position]) {
            Some(is_named) if origin.iter().all(|intent| intent.columns[position] == is_named) => Ok(!is_named),
            _ if column.not_null => Ok(true),
            _ => bail!(
                "ztext: cannot tell whether this INSERT leaves out {}.{}, which has a DEFAULT, or sets it to NULL; \
                 make all triggers name the same columns, or use the option 'null_means_default' of ztext_enable()",
                self.table.name,
                column.name
            ),
        }
    }

    /// Column `i` is the parameter `i + 1`. The new rowid follows, and then the key of the old row.
    fn write_sql(&self, shape: &Shape) -> Result<String> {
        let (table, Shape { verb, conflict, written }) = (&self.table, shape);
        let (source, count) = (table.source(), table.columns.len());
        let name =
            |position: usize| table.columns.get(position).map_or_else(|| table.rowid_sql(), |c| Ok(quote(&c.name)));
        let positions = (0..written.len()).filter(|&position| written[position]);
        let pairs = positions
            .map(|position| Ok((name(position)?, format!("?{}", position + 1))))
            .collect::<Result<Vec<_>>>()?;
        // The primary key is unique under its own collations, which need not be those of its columns.
        let collations =
            table.key.iter().map(|(_, collation)| format!(" COLLATE {}", quote(collation))).chain([String::new()]);
        let key = table.key_sql()?.into_iter().zip(collations).zip(count + 2..);
        let key = key
            .map(|((name, collation), number)| format!("{name} = ?{number}{collation}"))
            .collect::<Vec<_>>()
            .join(" AND ");
        Ok(match verb {
            Verb::Delete => format!("DELETE FROM {source} WHERE {key}"),
            Verb::Update if pairs.is_empty() => bail!("ztext: the hidden key of {} cannot be set", table.name),
            Verb::Update => {
                let sets: Vec<_> = pairs.iter().map(|(name, value)| format!("{name} = {value}")).collect();
                format!("UPDATE {conflict} {source} SET {} WHERE {key}", sets.join(", "))
            }
            Verb::Insert if pairs.is_empty() => format!("INSERT {conflict} INTO {source} DEFAULT VALUES"),
            Verb::Insert => {
                let (names, values): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
                format!("INSERT {conflict} INTO {source}({}) VALUES ({})", names.join(", "), values.join(", "))
            }
        })
    }

    fn bind_row(&self, statement: &mut Statement, shape: &Shape, arguments: &[Value]) -> Result<()> {
        let count = self.table.columns.len();
        for position in (0..shape.written.len()).filter(|&position| shape.written[position]) {
            if position == count {
                statement.bind_value(count + 1, arguments[1], self.is_utf16)?;
            } else {
                self.bind_column(statement, position, arguments[position + 2])?;
            }
        }
        if shape.verb == Verb::Insert { Ok(()) } else { self.bind_key(statement, arguments[0]) }
    }

    #[inline]
    fn bind_column(&self, statement: &mut Statement, position: usize, value: Value) -> Result<()> {
        let column = &self.table.columns[position];
        if column.model.is_some() {
            column.affinity.admit(value, || format!("{}.{}", self.table.name, column.name))?;
            if self.is_utf16 && value.kind() == ffi::SQLITE_TEXT && !survives_utf8(&value.utf16()?) {
                let cause = "SQLite cannot carry a lone surrogate, U+FFFE or U+FFFF from UTF-16 to UTF-8 and back";
                return Err(self.in_column(position, Error::new(cause)));
            }
        }
        self.bind(statement, position + 1, position, value)
    }

    fn bind_key(&self, statement: &mut Statement, key: Value) -> Result<()> {
        let first = self.table.columns.len() + 2;
        if self.table.key.is_empty() {
            return statement.bind(first, ValueRef::Integer(key.integer()));
        }
        let mut rest = key.blob()?;
        for number in (first..).take(self.table.key.len()) {
            let (kind, bytes) =
                unpack(&mut rest).ok_or_else(|| Error::new("ztext: internal error: a malformed key"))?;
            let word = || bytes.try_into().unwrap_or_default();
            match kind {
                ffi::SQLITE_INTEGER => statement.bind(number, ValueRef::Integer(i64::from_ne_bytes(word()))),
                ffi::SQLITE_FLOAT => statement.bind(number, ValueRef::Real(f64::from_ne_bytes(word()))),
                ffi::SQLITE_TEXT if self.is_utf16 => statement.bind_utf16(number, &units(bytes)?),
                ffi::SQLITE_TEXT => statement.bind(number, ValueRef::Text(bytes)),
                _ => statement.bind(number, ValueRef::Blob(bytes)),
            }?;
        }
        Ok(())
    }

    /// SQLite applies the outer statement's policy to any constraint error of a virtual table. A plain table aborts on
    /// some of them whatever the policy, and only another error code gets that.
    #[cold]
    fn outer_error(&self, error: Error, policy: i32) -> Error {
        let aborts =
            matches!(error.code, ffi::SQLITE_CONSTRAINT_FOREIGNKEY | ffi::SQLITE_CONSTRAINT_TRIGGER | WRONG_DATATYPE);
        let would_differ = match policy {
            ffi::SQLITE_IGNORE => error.primary_code() == ffi::SQLITE_CONSTRAINT,
            ffi::SQLITE_FAIL | ffi::SQLITE_ROLLBACK => aborts,
            _ => false,
        };
        Error::with_code(
            if would_differ { ffi::SQLITE_ERROR } else { error.code },
            self.table.public_message(&error.message),
        )
    }
}

/// The stored primary key of the current row, as one value: the type, the length and the bytes of each part.
pub fn pack_key(vtab: &Vtab, row: &Statement) -> Result<Vec<u8>> {
    let mut key = Vec::new();
    for value in (0..vtab.table.key.len()).map(|place| row.column(place)) {
        match value.kind() {
            ffi::SQLITE_TEXT if vtab.is_utf16 => {
                let units = value.utf16()?;
                pack(&mut key, value, 2 * units.len(), units.iter().flat_map(|unit| unit.to_ne_bytes()))
            }
            _ => match value.get()? {
                ValueRef::Integer(number) => pack(&mut key, value, 8, number.to_ne_bytes()),
                ValueRef::Real(number) => pack(&mut key, value, 8, number.to_ne_bytes()),
                other => {
                    let bytes = other.as_bytes().unwrap_or_default();
                    pack(&mut key, value, bytes.len(), bytes.iter().copied())
                }
            },
        }?;
    }
    Ok(key)
}

fn pack(key: &mut Vec<u8>, value: Value, len: usize, bytes: impl IntoIterator<Item = u8>) -> Result<()> {
    key.try_reserve(5 + len)?;
    key.push(value.kind() as u8);
    key.extend((len as u32).to_ne_bytes());
    key.extend(bytes);
    Ok(())
}

fn unpack<'a>(key: &mut &'a [u8]) -> Option<(i32, &'a [u8])> {
    let (&[kind, ref length @ ..], rest) = key.split_first_chunk::<5>()?;
    let (bytes, rest) = rest.split_at_checked(u32::from_ne_bytes(*length) as usize)?;
    *key = rest;
    Some((kind.into(), bytes))
}
