//! Stops a `ztext_shrink` that has made a database larger. Its plan is only an estimate.

use crate::api::Db;
use crate::error::{Result, bail};
use crate::schema::{Column, STORAGE, Table};
use crate::sql::{qualified, quote};
use crate::survey::if_allowed;
use ztext::Model;

/// The pages that are not free, or `None` if an authorizer hides their number.
pub fn used_pages(db: Db, schema: &str) -> Result<Option<i64>> {
    let pages = |pragma| if_allowed(db.value::<i64>(&format!("PRAGMA {}.{pragma}", quote(schema))));
    let counts = pages("page_count")?.zip(pages("freelist_count")?);
    Ok(counts.map(|(all, free)| all - free))
}

/// Fails if the newly `compressed` columns and their `new_models` take more space than the text did.
pub fn refuse(
    db: Db,
    schema: &str,
    used_before: Option<i64>,
    compressed: &[&(Table, Column)],
    new_models: &[Model],
) -> Result<()> {
    let pages = used_before.zip(used_pages(db, schema)?);
    if compressed.is_empty() || pages.is_some_and(|(before, after)| after < before) {
        return Ok(());
    }
    // The rebuilt indexes have free space that VACUUM will win back, so the values decide.
    let mut growth: f64 = new_models
        .iter()
        .map(|model| model.as_bytes().len() as f64)
        .sum();
    let mut grown = Vec::new();
    for (table, column) in compressed {
        let bytes_in = |name: &str| {
            let column = quote(&column.name);
            let source = qualified(schema, name);
            db.value::<f64>(&format!(
                "SELECT total(length(CAST({column} AS BLOB))) FROM {source}"
            ))
        };
        let change = bytes_in(&format!("{}{STORAGE}", table.name))? - bytes_in(&table.name)?;
        growth += change;
        if change >= 0.0 || compressed.len() == 1 {
            grown.push(format!("{}.{}", table.name, column.name));
        }
    }
    if growth >= 0.0 {
        bail!(
            "the sample was misleading, and the database would have grown, so nothing was changed; {}",
            match grown.is_empty() {
                true => "the models took more than the columns saved".into(),
                false => format!("{} did not shrink", grown.join(", ")),
            }
        );
    }
    Ok(())
}
