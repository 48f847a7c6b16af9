//! `ztext_enable`, `ztext_retrain` and `ztext_disable`, and their forms for a whole database.
//!
//! All are one operation, which gives some tables a new [`Spec`]:
//!
//! 1. `to_plain` turns the schema's text into what it would be for plain tables.
//! 2. `to_storage` rewrites that text for the new specs.
//! 3. `rewrite` stores the new schema, and moves the rows.
//!
//! After each of those steps, `checks` refuses whatever would lose its meaning.

mod checks;
mod database;
mod growth;
mod lifecycle;
mod obstacles;
mod rewrite;
mod to_plain;
mod to_storage;
mod transaction;
mod triggers;

pub use database::{disable_all, shrink, shrink_plan};
pub use lifecycle::{drop_storage, rename_storage};
pub use transaction::atomically;

use crate::api::Db;
use crate::connection::{ConnectionState, models};
use crate::error::{Result, bail};
use crate::schema::model_store::{self, ModelRef};
use crate::schema::{Catalog, Column, Links, Spec, Table, find_defect};
use crate::sql::eq_identifier;
use crate::{inspect, survey};
use ztext::{ModelId, Trainer};

/// A table as it is now, and the spec that it is to get.
struct Change {
    table: Table,
    spec: Spec,
    /// Whether the table's schema has a defect. Rewriting the schema repairs it.
    has_defect: bool,
}

impl Change {
    /// The columns that will be compressed, each with its model.
    fn compressed(&self) -> impl Iterator<Item = (&Column, &ModelId)> {
        self.table
            .columns
            .iter()
            .filter_map(|column| Some((column, self.spec.model(&column.name)?)))
    }

    fn physical(&self) -> String {
        self.table.physical_under(&self.spec)
    }
}

/// A column, and the columns that foreign keys tie to it.
/// They must share a model, or their bytes would not match.
struct Group {
    catalog: Catalog,
    links: Links,
    /// The first is the column that was named.
    members: Vec<(Table, Column)>,
}

impl Group {
    fn load(db: Db, schema: &str, table: &str, column: &str) -> Result<Group> {
        let catalog = Catalog::load(db, schema)?;
        let links = Links::new(&catalog);
        let table = catalog.table(db, table)?;
        let column = table.column(column)?.clone();
        let members = links.closure(db, &catalog, table, column)?;
        Ok(Group {
            catalog,
            links,
            members,
        })
    }

    /// The column that the user named.
    fn named_column(&self) -> &Column {
        let (_, column) = &self.members[0];
        column
    }

    fn train(&self, connection: &ConnectionState) -> Result<ModelRef> {
        let mut trainer = Trainer::new();
        for (table, column) in &self.members {
            inspect::for_each_text(connection, table, column, |text, _| trainer.add(text))?;
        }
        let Some(trained) = connection.cancellable(|limits| trainer.train_for_column(limits))?
        else {
            return Ok(ModelRef::Builtin);
        };
        let survey = survey::Description::of_members(connection, &self.catalog, &self.members)?;
        let survey = survey.sample(connection, 0)?;
        let is_better = connection.cancellable(|limits| survey.prefers(&trained, limits))?;
        Ok(match is_better {
            true => ModelRef::new(trained),
            false => ModelRef::Builtin,
        })
    }

    /// Compresses every member under the model that `id` names, or under a newly trained one.
    fn compress(
        &self,
        connection: &ConnectionState,
        id: Option<&ModelId>,
        options: &str,
    ) -> Result<ModelId> {
        checks::before_compressing(connection.db, &self.catalog, &self.links, &self.members)?;
        let model = id.map_or_else(|| self.train(connection), |id| models::find(connection, id))?;
        model_store::add(connection.db, &self.catalog.schema, &model)?;
        self.convert(connection.db, Some(&model.id()), options)?;
        Ok(model.id())
    }

    /// Gives every member `model`, or makes it plain if that is `None`.
    fn convert(&self, db: Db, model: Option<&ModelId>, options: &str) -> Result<()> {
        let targets = self.members.iter().map(|member| (member, model));
        Conversion::prepare(db, &self.catalog, &self.links, targets, options)?.run(db)
    }
}

/// A change of any number of columns, which has passed every check that needs no write.
struct Conversion<'a> {
    old: &'a Catalog,
    new: Catalog,
    changes: Vec<Change>,
}

impl<'a> Conversion<'a> {
    /// Each target is a column with its new model, or with `None` if it is to become plain.
    fn prepare<'t>(
        db: Db,
        old: &'a Catalog,
        links: &Links,
        targets: impl Iterator<Item = (&'t (Table, Column), Option<&'t ModelId>)>,
        options: &str,
    ) -> Result<Conversion<'a>> {
        let mut changes: Vec<Change> = Vec::new();
        for ((table, column), model) in targets {
            let known = changes
                .iter()
                .position(|change| eq_identifier(&change.table.name, &table.name));
            let at = known.unwrap_or_else(|| {
                let has_defect = !table.spec.is_plain() && find_defect(old, table).is_some();
                changes.push(Change {
                    table: table.clone(),
                    spec: table.spec.clone(),
                    has_defect,
                });
                changes.len() - 1
            });
            changes[at].spec.set_model(&column.name, model);
            changes[at].spec.add_options(options)?;
        }
        changes.retain(|change| change.spec != change.table.spec || change.has_defect);
        let mut new = old.clone();
        if changes.is_empty() {
            return Ok(Conversion { old, new, changes });
        }
        for change in changes
            .iter()
            .filter(|change| !change.table.spec.is_plain())
        {
            to_plain::table(&mut new, &change.table)?;
        }
        for change in changes.iter().filter(|change| !change.spec.is_plain()) {
            checks::plain_schema(&new, change)?;
        }
        to_storage::tables(db, &mut new, &changes)?;
        checks::new_schema(db, &new, links, &changes)?;
        Ok(Conversion { old, new, changes })
    }

    /// Rewrites each table once.
    fn run(&self, db: Db) -> Result<()> {
        if self.changes.is_empty() {
            return Ok(());
        }
        checks::keeps_compiling(db, &self.old.schema, || {
            rewrite::apply(db, self.old, &self.new, &self.changes)
        })
    }
}

pub fn enable(
    connection: &ConnectionState,
    table: &str,
    column: &str,
    id: Option<ModelId>,
    options: &str,
) -> Result<ModelId> {
    let table = Catalog::find_table(connection.db, table)?;
    let mut spec = table.spec.clone();
    spec.add_options(options)?;
    let is_as_asked = spec == table.spec
        && find_defect(&Catalog::load(connection.db, &table.schema)?, &table).is_none();
    // A repeated call writes nothing and takes no write lock, so it also works on a read-only file.
    if let Some(model) = table.column(column)?.model.as_ref().filter(|_| is_as_asked) {
        return same_model(connection, &table, table.column(column)?, id.as_ref())
            .map(|()| model.clone());
    }
    atomically(connection, &table.schema, || {
        let group = Group::load(connection.db, &table.schema, &table.name, column)?;
        let mut id = id;
        for (table, column) in group
            .members
            .iter()
            .filter(|(_, column)| column.model.is_some())
        {
            same_model(connection, table, column, id.as_ref())?;
            id.clone_from(&column.model);
        }
        group.compress(connection, id.as_ref(), options)
    })
}

/// Fails if `wanted` names a model other than the one that `column` uses.
fn same_model(
    connection: &ConnectionState,
    table: &Table,
    column: &Column,
    wanted: Option<&ModelId>,
) -> Result<()> {
    let Some(wanted) = wanted else { return Ok(()) };
    let model = models::model_of(connection, table, column)?;
    if !wanted.matches(&model) {
        let name = &table.name;
        let id = model.id();
        bail!(
            "{name}.{} already uses model '{id}'; move it to '{wanted}' with ztext_retrain()",
            column.name
        );
    }
    Ok(())
}

pub fn retrain(
    connection: &ConnectionState,
    table: &str,
    column: &str,
    id: Option<ModelId>,
) -> Result<ModelId> {
    let table = Catalog::find_table(connection.db, table)?;
    atomically(connection, &table.schema, || {
        let group = Group::load(connection.db, &table.schema, &table.name, column)?;
        if group.named_column().model.is_none() {
            bail!(
                "{}.{column} is not compressed; convert it with ztext_enable()",
                table.name
            );
        }
        group.compress(connection, id.as_ref(), "")
    })
}

/// Returns how many columns went back to plain text.
///
/// A query over `ztext_columns` must be able to disable every column. Two rules allow that:
///
/// - A plain column gives 0 and no error, as an earlier call may have converted it along with a
///   column that it is tied to.
/// - An unqualified name means the first database in which the column is compressed, as several
///   databases may have a table of that name.
pub fn disable(connection: &ConnectionState, table: &str, column: &str) -> Result<i64> {
    let found = Catalog::locate(connection.db, table)?;
    let mut tables = found
        .iter()
        .filter(|(catalog, name)| catalog.is_converted(name))
        .map(|(c, name)| c.table(connection.db, name));
    let is_plain = |table: &Table| {
        table
            .column(column)
            .map_or(true, |column| column.model.is_none())
    };
    let Some(table) = tables
        .find(|table| !table.as_ref().is_ok_and(is_plain))
        .transpose()?
    else {
        return Catalog::find_table(connection.db, table)?
            .column(column)
            .map(|_| 0);
    };
    atomically(connection, &table.schema, || {
        let group = Group::load(connection.db, &table.schema, &table.name, column)?;
        group.convert(connection.db, None, "")?;
        Ok(group
            .members
            .iter()
            .filter(|(_, column)| column.model.is_some())
            .count() as i64)
    })
}
