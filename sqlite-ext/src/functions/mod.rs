//! The SQL functions, the table functions and the collations.

mod call;
mod collations;
mod columns;
mod listings;
mod support;
mod train;
mod values;

use crate::connection::SharedState;
use crate::error::Result;

pub fn register(connection: &SharedState) -> Result<()> {
    call::register(connection, values::FUNCTIONS)?;
    call::register(connection, columns::FUNCTIONS)?;
    support::register(connection)?;
    train::register(connection)?;
    collations::register(connection.db)?;
    listings::register(connection)
}
