//! The arguments of the virtual table: `ztext(format=1, "email"='<model>', null_means_default)`.

use super::MODULE;
use crate::error::{Result, bail};
use crate::sql::{Kind, Sql, quote, same};
use ztext::ModelId;

/// The version of everything that a conversion stores: these arguments, the values, and the changes to the schema.
const FORMAT: u32 = 1;
const NULL_MEANS_DEFAULT: &str = "null_means_default";

/// Which columns of a table are compressed, and how. It is empty for a plain table.
#[derive(Clone, Default, PartialEq)]
pub struct Spec {
    pub columns: Vec<(String, ModelId)>,
    pub null_means_default: bool,
}

impl Spec {
    /// Reads the text between the parentheses.
    pub fn parse(arguments: &str) -> Result<Spec> {
        let sql = Sql::new(arguments);
        let parts = sql.split(sql.all(), ",");
        let has_version = parts.first().is_some_and(|part| part.len() == 3) && sql.has(0, &["format", "="]);
        match sql.at(2).text.parse::<u32>() {
            Ok(FORMAT) if has_version => {}
            Ok(newer) if has_version && newer > FORMAT => {
                bail!("the table has format {newer}, and this version reads format {FORMAT}: upgrade ztext")
            }
            _ => bail!("the arguments do not start with format={FORMAT}; make such a table with ztext_enable()"),
        }
        let mut spec = Spec::default();
        for part in &parts[1..] {
            let (first, model) = (sql.at(part.start), sql.at(part.start + 2));
            let is_column = first.is_identifier() && sql.at(part.start + 1).is("=") && model.kind == Kind::String;
            match part.len() {
                1 if first.is(NULL_MEANS_DEFAULT) => spec.null_means_default = true,
                3 if is_column && spec.model(&first.name()).is_none() => {
                    spec.columns.push((first.name().into(), model.name().parse()?));
                }
                _ => bail!("unexpected argument: {}", &arguments[sql.span(part.clone())]),
            }
        }
        if spec.is_plain() {
            bail!("the arguments name no compressed column");
        }
        Ok(spec)
    }

    /// Reads the `options` of `ztext_enable`.
    pub fn add_options(&mut self, options: &str) -> Result<()> {
        for option in options.split([',', ' ']).filter(|option| !option.is_empty()) {
            if !same(option, NULL_MEANS_DEFAULT) {
                bail!("unknown option {option:?}: the only option is '{NULL_MEANS_DEFAULT}'");
            }
            self.null_means_default = true;
        }
        Ok(())
    }

    pub fn create_sql(&self, table: &str) -> String {
        let columns: String = self.columns.iter().map(|(name, model)| format!(", {}='{model}'", quote(name))).collect();
        let option = if self.null_means_default { format!(", {NULL_MEANS_DEFAULT}") } else { String::new() };
        format!("CREATE VIRTUAL TABLE {} USING {MODULE}(format={FORMAT}{columns}{option})", quote(table))
    }

    pub fn is_plain(&self) -> bool {
        self.columns.is_empty()
    }

    pub fn model(&self, column: &str) -> Option<&ModelId> {
        self.columns.iter().find(|(name, _)| same(name, column)).map(|(_, model)| model)
    }

    pub fn set_model(&mut self, column: &str, model: Option<&ModelId>) {
        match (self.columns.iter().position(|(name, _)| same(name, column)), model) {
            (Some(at), Some(model)) => self.columns[at].1 = model.clone(),
            (Some(at), None) => drop(self.columns.remove(at)),
            (None, Some(model)) => self.columns.push((column.into(), model.clone())),
            (None, None) => {}
        }
    }
}
