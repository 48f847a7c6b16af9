//! The SQL functions.

mod call;
mod columns;
mod support;
mod train;
mod values;

pub use call::Reply;
pub use support::BATCH_VALUE;

use crate::error::Result;
use crate::host::Shared;

pub fn register(host: &Shared) -> Result<()> {
    call::register(host, values::FUNCTIONS)?;
    call::register(host, columns::FUNCTIONS)?;
    support::register(host)?;
    train::register(host)
}
