//! The SQL functions.

mod call;
mod columns;
mod train;
mod values;

pub use call::Reply;

use crate::error::Result;
use crate::host::Shared;

pub fn register(host: &Shared) -> Result<()> {
    call::register(host, values::FUNCTIONS)?;
    call::register(host, columns::FUNCTIONS)?;
    train::register(host)
}
