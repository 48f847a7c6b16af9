//! Parses and writes the arguments of the virtual table.
//! An example is `ztext(format=1, "email"='<model>', null_means_default)`.

use super::MODULE;
use crate::error::{Result, bail};
use crate::sql::{Kind, Sql, eq_identifier, quote};
use ztext::ModelId;

/// The newest version of the stored format: these arguments, the values and the schema's changes.
/// Format 2 adds only `refuse_drop`, so a table without that option is written as format 1.
const FORMAT: u32 = 2;
const NULL_MEANS_DEFAULT: &str = "null_means_default";
const REFUSE_DROP: &str = "refuse_drop";
/// An option for PostgreSQL. SQLite accepts and ignores it, as a column always keeps its collation.
const KEEP_COLLATION: &str = "keep_collation";

/// Which columns of a table are compressed, and how. It is empty for a plain table.
#[derive(Clone, Default, PartialEq)]
pub struct Spec {
    pub columns: Vec<(String, ModelId)>,
    pub null_means_default: bool,
    pub refuse_drop: bool,
}

impl Spec {
    /// Reads the text between the parentheses.
    pub fn parse(arguments: &str) -> Result<Spec> {
        let sql = Sql::new(arguments);
        let parts = sql.split(sql.all(), ",");
        let has_version =
            parts.first().is_some_and(|part| part.len() == 3) && sql.has(0, &["format", "="]);
        let format = sql.at(2).text;
        match format.parse::<u32>() {
            Ok(1..=FORMAT) if has_version => {}
            Ok(newer) if has_version && newer > FORMAT => {
                bail!(
                    "the table has format {newer}, and this version reads up to format {FORMAT}: upgrade ztext"
                )
            }
            _ => {
                bail!(
                    "the arguments do not start with format=1 or a later one; make such a table with ztext_enable()"
                )
            }
        }
        let mut spec = Spec::default();
        for part in &parts[1..] {
            let first = sql.at(part.start);
            let model = sql.at(part.start + 2);
            let is_column = first.is_identifier()
                && sql.at(part.start + 1).is("=")
                && model.kind == Kind::String;
            match part.len() {
                1 if first.is(NULL_MEANS_DEFAULT) => spec.null_means_default = true,
                1 if first.is(REFUSE_DROP) => spec.refuse_drop = true,
                3 if is_column && spec.model(&first.name()).is_none() => {
                    spec.columns
                        .push((first.name().into(), model.name().parse()?));
                }
                _ if format != "1" => {
                    let argument = &arguments[sql.byte_range(part.clone())];
                    bail!(
                        "the table has format {format} with an argument that is unknown here ({argument}): upgrade ztext"
                    )
                }
                _ => bail!(
                    "unexpected argument: {}",
                    &arguments[sql.byte_range(part.clone())]
                ),
            }
        }
        if spec.is_plain() {
            bail!("the arguments name no compressed column");
        }
        Ok(spec)
    }

    /// Reads the `options` of `ztext_enable`.
    pub fn add_options(&mut self, options: &str) -> Result<()> {
        for option in options
            .split(|c: char| c == ',' || c.is_ascii_whitespace())
            .filter(|option| !option.is_empty())
        {
            match &*option.to_ascii_lowercase() {
                NULL_MEANS_DEFAULT => self.null_means_default = true,
                REFUSE_DROP => self.refuse_drop = true,
                KEEP_COLLATION => {}
                _ => bail!(
                    "unknown option {option:?}: the options are '{REFUSE_DROP}', '{NULL_MEANS_DEFAULT}' and \
                     '{KEEP_COLLATION}'"
                ),
            }
        }
        Ok(())
    }

    /// The definition of the virtual table. `comments` go after the last argument.
    pub fn create_sql(&self, table: &str, comments: &str) -> String {
        let format = if self.refuse_drop { FORMAT } else { 1 };
        let mut arguments = vec![format!("format={format}")];
        arguments.extend(
            self.columns
                .iter()
                .map(|(name, model)| format!("{}='{model}'", quote(name))),
        );
        arguments.extend(self.null_means_default.then(|| NULL_MEANS_DEFAULT.into()));
        arguments.extend(self.refuse_drop.then(|| REFUSE_DROP.into()));
        format!(
            "CREATE VIRTUAL TABLE {} USING {MODULE}({}{comments})",
            quote(table),
            arguments.join(", ")
        )
    }

    pub fn is_plain(&self) -> bool {
        self.columns.is_empty()
    }

    pub fn model(&self, column: &str) -> Option<&ModelId> {
        self.columns
            .iter()
            .find(|(name, _)| eq_identifier(name, column))
            .map(|(_, model)| model)
    }

    pub fn set_model(&mut self, column: &str, model: Option<&ModelId>) {
        let position = self
            .columns
            .iter()
            .position(|(name, _)| eq_identifier(name, column));
        match (position, model) {
            (Some(at), Some(model)) => {
                let (_, old_model) = &mut self.columns[at];
                *old_model = model.clone();
            }
            (Some(at), None) => drop(self.columns.remove(at)),
            (None, Some(model)) => self.columns.push((column.into(), model.clone())),
            (None, None) => {}
        }
    }
}
