//! Reads the `options` of `ztext_shrink` and `ztext_shrink_plan`.

use crate::{Error, ErrorKind, Result};
use std::str::FromStr;

/// The options of both databases. Each ignores those that mean nothing to it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Options {
    /// The bytes that a table must save, or `None` for the host's default.
    pub min_saving: Option<u64>,
    /// PostgreSQL: columns get the type that sorts by code point.
    pub code_point_order: bool,
    /// SQLite: every NULL in an INSERT stands for the column's default.
    pub null_means_default: bool,
}

impl FromStr for Options {
    type Err = Error;

    fn from_str(text: &str) -> Result<Options> {
        let invalid = |message| Error::new(ErrorKind::InvalidArgument, message);
        let parts: Vec<_> = text.split('=').map(str::trim).collect();
        let text = parts.join("=").to_ascii_lowercase();
        let mut options = Options::default();
        let mut keeps_collation = false;
        for option in text.split(|c: char| c == ',' || c.is_ascii_whitespace()) {
            match option.split_once('=').unwrap_or((option, "")) {
                ("min_saving", number) => {
                    let bytes = number.parse::<i64>().ok().and_then(|n| n.try_into().ok());
                    options.min_saving = Some(bytes.ok_or_else(|| {
                        invalid(format!(
                            "min_saving must be a whole number of bytes, not {number:?}"
                        ))
                    })?);
                }
                _ if option.is_empty() || option == "refuse_drop" => {}
                _ if option == "keep_collation" => keeps_collation = true,
                _ if option == "code_point_order" => options.code_point_order = true,
                _ if option == "null_means_default" => options.null_means_default = true,
                _ => {
                    return Err(invalid(format!(
                        "unknown option {option:?}: the options are min_saving=N, \
                         code_point_order, keep_collation, refuse_drop and null_means_default"
                    )));
                }
            }
        }
        if keeps_collation && options.code_point_order {
            let message = "the options keep_collation and code_point_order exclude each other";
            return Err(invalid(message.into()));
        }
        Ok(options)
    }
}
