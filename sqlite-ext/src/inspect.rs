//! `ztext_verify` and `ztext_advise`, which read a table and change nothing.

use crate::api::{OwnedValue, Statement};
use crate::connection::ConnectionState;
use crate::connection::models::model_of;
use crate::error::{Error, Result};
use crate::schema::{Catalog, Column, Table, find_defect};
use crate::sql::{literal, quote};
use crate::storage::{Affinity, Coder};
use crate::survey::Description;
use rusqlite::types::ValueRef;
use ztext::{Advisor, Limits, Model, shrink};

/// An error message shows a longer value only by its size.
const MAX_SHOWN_BYTES: usize = 1000;

/// The rows of a table function.
pub type Rows = Vec<Vec<OwnedValue>>;

/// Calls `visit` with each text of a plain or compressed column, and its stored size in bytes.
pub fn for_each_text(
    connection: &ConnectionState,
    table: &Table,
    column: &Column,
    mut visit: impl FnMut(&[u8], usize),
) -> Result<()> {
    let model = column
        .model
        .as_ref()
        .map(|_| model_of(connection, table, column))
        .transpose()?;
    let mut coder = Coder::default();
    let limits = connection.limits();
    // NOT INDEXED fixes the order of the rows, so that the same rows always train the same model.
    let mut rows = Statement::new(
        connection.db,
        &format!(
            "SELECT {} FROM {} NOT INDEXED",
            quote(&column.name),
            table.source()
        ),
    )?;
    while rows.step()? {
        let stored = rows.column(0).get()?;
        let value = match &model {
            Some(model) => coder
                .load(model, stored, &limits)
                .map_err(|e| e.within(format!("{}.{}", table.name, column.name)))?,
            None => stored,
        };
        if let ValueRef::Text(text) = value {
            visit(text, stored.as_bytes().map_or(0, <[u8]>::len));
        }
    }
    Ok(())
}

/// `ztext_verify`: checks every value of a compressed column, and its table's schema.
/// Returns how many values are not NULL.
pub fn verify(connection: &ConnectionState, table: &str, column: &str) -> Result<i64> {
    let table = Catalog::find_table(connection.db, table)?;
    let count = verify_column(connection, &table, table.column(column)?)?;
    match find_defect(&Catalog::load(connection.db, &table.schema)?, &table) {
        Some(defect) => Err(Error::new(defect)),
        None => Ok(count),
    }
}

pub fn verify_column(connection: &ConnectionState, table: &Table, column: &Column) -> Result<i64> {
    let model = model_of(connection, table, column)?;
    let key = table.key_sql()?;
    let name = quote(&column.name);
    let sql = format!(
        "SELECT {name}, {} FROM {} NOT INDEXED WHERE {name} NOTNULL",
        key.join(", "),
        table.source()
    );
    let mut rows = Statement::new(connection.db, &sql)?;
    let mut count = 0;
    let limits = connection.limits();
    while rows.step()? {
        if let Err(error) = check_value(&model, column, rows.column(0).get()?, &limits) {
            let parts = key
                .iter()
                .enumerate()
                .map(|(i, name)| Ok(format!("{name} = {}", show(rows.column(i + 1).get()?))));
            let row = parts.collect::<Result<Vec<_>>>()?.join(" AND ");
            return Err(error.within(format!(
                "{}.{}, in the row of {} where {row}",
                table.name,
                column.name,
                table.physical()
            )));
        }
        count += 1;
    }
    Ok(count)
}

/// Fails unless `stored` is exactly what a write to `column` would store for its value.
fn check_value(model: &Model, column: &Column, stored: ValueRef, limits: &Limits) -> Result<()> {
    let mut coder = Coder::default();
    let canonical = match coder.load(model, stored, limits)? {
        ValueRef::Text(text) => ValueRef::Blob(&model.compress(text)?) == stored,
        ValueRef::Blob(_) => column.affinity != Affinity::StrictText,
        _ => !column.affinity.is_text(),
    };
    canonical.then_some(()).ok_or_else(|| {
        Error::new("malformed value: the encoder would not have written these bytes")
    })
}

/// A value as an SQL literal, or its size if it is too long for a message.
fn show(value: ValueRef) -> String {
    match value {
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) if bytes.len() > MAX_SHOWN_BYTES => {
            format!("({} bytes)", bytes.len())
        }
        ValueRef::Null => "NULL".into(),
        ValueRef::Integer(number) => number.to_string(),
        ValueRef::Real(number) => format!("{number:?}"),
        ValueRef::Text(text) => literal(&String::from_utf8_lossy(text)),
        ValueRef::Blob(bytes) => format!(
            "x'{}'",
            bytes
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .collect::<String>()
        ),
    }
}

/// `ztext_advise`: one row for each column that has TEXT affinity or holds some text.
pub fn advise(connection: &ConnectionState, table: &str) -> Result<Rows> {
    let table = Catalog::find_table(connection.db, table)?;
    let catalog = Catalog::load(connection.db, &table.schema)?;
    let members = table.columns.iter().map(|c| (table.clone(), c.clone()));
    let description = Description::of_members(connection, &catalog, &Vec::from_iter(members))?;
    let survey = description.sample(connection, 0)?;
    let mut rows = Vec::new();
    for (number, column) in table.columns.iter().enumerate() {
        let mut advisor = Advisor::new();
        let mut stored = 0;
        let mut has_text = false;
        for_each_text(connection, &table, column, |text, bytes| {
            advisor.add(text);
            stored += bytes as u64;
            has_text = true;
        })?;
        if has_text || column.affinity.is_text() {
            let (report, sentence) = connection.cancellable(|limits| {
                let (report, trained) = shrink::measure(&advisor, limits)?;
                let sentence = survey.advise(number, &report, &trained, limits)?;
                Ok((report, sentence))
            })?;
            let integer = |number: u64| OwnedValue::Integer(number as i64);
            rows.push(vec![
                OwnedValue::text(&column.name),
                integer(report.row_count),
                integer(report.text_bytes),
                integer(stored),
                integer(report.builtin_bytes),
                integer(report.trained_bytes),
                integer(report.unishox_bytes),
                report.tn31_bytes.map_or(OwnedValue::Null, integer),
                integer(report.ppm_bytes),
                OwnedValue::text(sentence),
            ]);
        }
    }
    Ok(rows)
}
