//! The SQL functions, the table functions and the collations.

mod call;
mod collations;
mod columns;
mod listings;
mod support;
mod train;
mod values;

use crate::connection::Shared;
use crate::error::Result;

pub fn register(host: &Shared) -> Result<()> {
    call::register(host, values::FUNCTIONS)?;
    call::register(host, columns::FUNCTIONS)?;
    support::register(host)?;
    train::register(host)?;
    collations::register(host.db)?;
    listings::register(host)
}
