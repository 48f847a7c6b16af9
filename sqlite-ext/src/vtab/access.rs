//! Handles the application's authorizer, which also sees our statements on a storage table.
//!
//! An authorizer can answer SQLITE_IGNORE, which silently makes a column read as NULL or a write do
//! nothing. This module detects that in the output of EXPLAIN, and reports an error.

use crate::api::{Db, Statement, version};
use crate::error::{Error, Result};
use crate::schema::{Catalog, MODULE, Table};
use crate::sql::{highest_parameter, qualified, quote};
use rusqlite::ffi;

/// Before this version, connecting any virtual table asks the authorizer
/// for an UPDATE of `sqlite_master`.
const CONNECTS_WITHOUT_UPDATE: i32 = 3_041_000;

/// The parts of a storage table that the authorizer makes read as NULL.
#[derive(Default)]
pub struct Hidden {
    pub key: bool,
    pub columns: Vec<usize>,
}

impl Hidden {
    pub fn find(db: Db, table: &Table) -> Hidden {
        // If the authorizer denies a column outright, the statement that needs it reports that.
        let has_null = |columns: &[String]| {
            let sql = format!(
                "SELECT {} FROM {} NOT INDEXED",
                columns.join(", "),
                table.source()
            );
            operands(db, &sql, "Null")
                .map(|nulls| !nulls.is_empty())
                .ok()
        };
        let forms = |position: usize| {
            let column = &table.columns[position];
            [
                Some(quote(&column.name)),
                column.has_decoded.then(|| quote(&column.decoded_name())),
            ]
            .into_iter()
            .flatten()
        };
        let key = table.key_sql().unwrap_or_default();
        let positions = 0..table.columns.len();
        let everything: Vec<_> = positions
            .clone()
            .flat_map(forms)
            .chain(key.clone())
            .collect();
        if has_null(&everything) == Some(false) {
            return Hidden::default();
        }
        let columns = positions
            .filter(|&position| has_null(&forms(position).collect::<Vec<_>>()) == Some(true));
        Hidden {
            key: has_null(&key) == Some(true),
            columns: columns.collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        !self.key && self.columns.is_empty()
    }
}

/// Fails if the authorizer has left all or part of a write out of its program.
pub fn check_write(db: Db, sql: &str) -> Result<()> {
    let used = operands(db, sql, "Variable")?;
    let is_whole = match highest_parameter(sql) {
        0 => Statement::new(db, sql)?.writes(),
        count => (1..=count as i64).all(|number| used.contains(&number)),
    };
    if is_whole {
        Ok(())
    } else {
        Err(Error::with_code(
            ffi::SQLITE_AUTH,
            "the authorizer ignores the write",
        ))
    }
}

/// The first operand of each instruction `opcode` in the program of `sql`.
fn operands(db: Db, sql: &str, opcode: &str) -> Result<Vec<i64>> {
    let mut program = Statement::new(db, &format!("EXPLAIN {sql}"))?;
    let mut found = Vec::new();
    while program.step()? {
        // EXPLAIN's columns start with the address, the opcode and the first operand.
        if program.column(1).text()? == opcode.as_bytes() {
            found.push(program.column(2).integer());
        }
    }
    Ok(found)
}

pub fn ignored_read(table: &Table) -> Error {
    denied(
        table,
        Error::with_code(
            ffi::SQLITE_AUTH,
            "the authorizer makes a column read as NULL",
        ),
    )
}

/// Adds advice for the user to an authorizer's refusal. Other errors pass unchanged.
pub fn denied(table: &Table, error: Error) -> Error {
    if error.primary_code() != ffi::SQLITE_AUTH || error.message.starts_with("ztext: ") {
        return error;
    }
    let name = &table.name;
    let storage = table.physical();
    let advice = format!(
        "the rows of {name} are in {storage}, so let the authorizer treat {storage} as it treats {name}"
    );
    Error::with_code(error.code, format!("ztext: {}; {advice}", error.message))
}

/// Adds advice for the user if the authorizer refused the declaration of a virtual table.
pub fn explain_declaration(error: Error) -> Error {
    if version() >= CONNECTS_WITHOUT_UPDATE || !error.message.contains("not authorized") {
        return error;
    }
    let advice = "this version of SQLite asks the authorizer for an UPDATE of sqlite_master whenever it connects a \
                  virtual table, and changes nothing; allow that, or use SQLite 3.41 or later";
    Error::with_code(error.code, format!("{}: {advice}", error.message))
}

/// Connects the main database's converted tables now, before the application sets an authorizer.
/// That is needed only before the version `CONNECTS_WITHOUT_UPDATE`.
///
/// This is only a convenience, so errors are ignored.
/// The file may be locked, or be encrypted and not have its key yet.
pub fn connect_early(db: Db) {
    let has_content = std::fs::metadata(db.file_name()).is_ok_and(|file| file.len() > 0);
    if version() >= CONNECTS_WITHOUT_UPDATE || !has_content {
        return;
    }
    for table in Catalog::load(db, "main")
        .iter()
        .flat_map(|catalog| &catalog.objects)
    {
        if table.uses_module(MODULE) {
            let _ = Statement::new(
                db,
                &format!("SELECT 1 FROM {}", qualified("main", &table.name)),
            );
        }
    }
}
