//! Finds **defects**: parts of a schema that do not work properly with a converted table.
//! Calling `ztext_enable` again repairs each of them.

use super::{Catalog, DECODED, Event, Link, Links, Rules, Table};
use crate::sql::{Sql, Trigger, Verb, eq_identifier, literal, qualified};

/// A BEFORE UPDATE trigger that reads `NEW.<column>_decoded` but never `NEW.<column>`.
/// Release 0.1.0 wrote such triggers.
///
/// Before 3.55, SQLite loads only those columns of the new row that a BEFORE UPDATE trigger names.
/// It then computes the generated column from NULL, unless the UPDATE sets the compressed column.
pub struct IncompleteTrigger {
    pub name: String,
    /// The converted table.
    pub table: String,
    pub column: String,
    /// The columns of `UPDATE OF`.
    fired_by: Vec<String>,
}

impl IncompleteTrigger {
    pub fn find_all(catalog: &Catalog) -> Vec<IncompleteTrigger> {
        let mut found = Vec::new();
        for object in catalog
            .objects
            .iter()
            .filter(|object| object.kind == "trigger")
        {
            let sql = Sql::new(&object.sql);
            let table = catalog.public_name(&object.table);
            let Some(trigger) =
                Trigger::parse(&sql).filter(|t| t.event == Verb::Update && !t.is_after)
            else {
                continue;
            };
            let reads = |name: &str| {
                sql.all()
                    .any(|index| sql.is_of_new_row(index) && sql.at(index).names(name))
            };
            let spec = catalog
                .relation(table)
                .and_then(|table| table.spec().ok())
                .unwrap_or_default();
            for (column, _) in spec.columns {
                if reads(&format!("{column}{DECODED}")) && !reads(&column) {
                    let fired_by = trigger
                        .columns
                        .iter()
                        .map(|&index| sql.at(index).name().into())
                        .collect();
                    found.push(IncompleteTrigger {
                        name: object.name.clone(),
                        table: table.into(),
                        column,
                        fired_by,
                    });
                }
            }
        }
        found
    }

    /// Whether `event` may fire the trigger without setting the column.
    pub fn misreads(&self, event: &Event) -> bool {
        let cause = Event {
            verb: Verb::Update,
            table: self.table.clone(),
            columns: self.fired_by.clone(),
        };
        event.overlaps(&cause)
            && !event
                .columns
                .iter()
                .any(|name| eq_identifier(name, &self.column))
    }

    pub fn describe(&self, table: &Table) -> String {
        let IncompleteTrigger { name, column, .. } = self;
        format!(
            "trigger {name} sees NULL for NEW.{column} unless the UPDATE sets that column; {}",
            remedy(table, column)
        )
    }
}

impl Link {
    /// Whether `event` may take away a row that this key refers to.
    pub fn acts_on(&self, event: &Event) -> bool {
        [Verb::Delete, Verb::Update]
            .map(|verb| Event::new(verb, &self.parent, self.parent_column.as_ref()))
            .iter()
            .any(|cause| cause.overlaps(event))
    }

    /// The error message for a foreign key that refers to the virtual table `parent`.
    pub fn describe_unenforced(&self, parent: &Table) -> String {
        let referenced = self
            .parent_column
            .as_ref()
            .filter(|column| parent.spec.model(column).is_some());
        let column = referenced.or(parent.spec.columns.first().map(|(name, _)| name));
        format!(
            "the foreign key from {}.{} to {} was made after the conversion, so SQLite does not enforce it; {}",
            self.child,
            self.child_column,
            parent.name,
            remedy(parent, column.map_or("", String::as_str))
        )
    }

    /// Whether both columns are plain, or both are compressed under one model.
    /// Otherwise their values never match.
    pub fn is_stored_alike(&self, catalog: &Catalog) -> bool {
        let model = |table: &str, column: &str| {
            catalog.relation(table)?.spec().ok()?.model(column).cloned()
        };
        let parent_column = self
            .parent_column
            .as_ref()
            .filter(|_| catalog.relation(&self.parent).is_some());
        parent_column.is_none_or(|column| {
            model(&self.parent, column) == model(&self.child, &self.child_column)
        })
    }
}

/// Describes the first defect of a converted table, and the call that repairs it.
pub fn find_defect(catalog: &Catalog, table: &Table) -> Option<String> {
    let is_ours = |name: &str| eq_identifier(name, &table.name);
    if let Some(trigger) = IncompleteTrigger::find_all(catalog)
        .iter()
        .find(|trigger| is_ours(&trigger.table))
    {
        return Some(trigger.describe(table));
    }
    let links = Links::new(catalog);
    for rule in Rules::new(catalog, &Catalog::default(), &links).all {
        let mut steps = rule
            .effects
            .iter()
            .filter(|effect| effect.is_virtual && is_ours(&effect.event.table));
        if steps.any(|effect| links.iter().any(|link| rule.cascades(link, &effect.event))) {
            return Some(describe_late_cascade(&rule.name, table));
        }
    }
    links.iter().find_map(|link| {
        if link.names_virtual_table && is_ours(&link.parent) {
            return Some(link.describe_unenforced(table));
        }
        let is_compressed = is_ours(&link.child) && table.spec.model(&link.child_column).is_some();
        (is_compressed && !link.is_stored_alike(catalog)).then(|| {
            let Link { child, child_column, parent, .. } = link;
            let remedy = remedy(table, child_column);
            format!("{child}.{child_column} references {parent}, whose key is not compressed as it is; {remedy}")
        })
    })
}

/// The error message for a trigger that does a cascade's work through the virtual table `child`.
pub fn describe_late_cascade(trigger: &str, child: &Table) -> String {
    format!(
        "trigger {trigger} was made after the conversion, so its write to {} cannot satisfy a foreign key for the \
         statement that fired it; {}",
        child.name,
        remedy(
            child,
            child.spec.columns.first().map_or("", |(name, _)| name)
        )
    )
}

fn remedy(table: &Table, column: &str) -> String {
    let name = if table.schema == "main" {
        table.name.clone()
    } else {
        qualified(&table.schema, &table.name)
    };
    format!(
        "mend it with SELECT ztext_enable({}, {})",
        literal(&name),
        literal(column)
    )
}
