//! `ztext_shrink_plan`, `ztext_shrink` and `ztext_disable_all`.
//! Each attached database has its own models, and so its own plan.

use super::obstacles::{Schema, Trial, refusal};
use super::transaction::refuse_other_statements;
use super::{Conversion, atomically, checks, growth};
use crate::api::{Db, OwnedValue};
use crate::connection::ConnectionState;
use crate::error::{Result, bail};
use crate::inspect::Rows;
use crate::schema::{Catalog, Column, Links, MODULE, Table, model_store};
use crate::survey::Description;
use rusqlite::ffi;
use ztext::ModelId;
use ztext::shrink::{Host, Options, Plan};

const PRICE_OF_TABLE: &str = " Its table becomes a virtual table, which is slower to read and \
    allows no UPSERT, RETURNING or ADD COLUMN.";
const PRICE_OF_COLUMN: &str = " Each read of it then decodes it.";

/// One database, and the table that was named in it, if one was.
struct Scope {
    catalog: Catalog,
    table: Option<String>,
}

impl Scope {
    fn list(db: Db, table: Option<&str>) -> Result<Vec<Scope>> {
        let Some(table) = table else {
            let schemas = db.schemas()?.into_iter().filter(|schema| schema != "temp");
            let scope = |schema: String| {
                let catalog = Catalog::load(db, &schema)?;
                Ok(Scope {
                    catalog,
                    table: None,
                })
            };
            return schemas.map(scope).collect();
        };
        let (catalog, name) = Catalog::locate(db, table)?.swap_remove(0);
        catalog.table(db, &name)?;
        let table = Some(name);
        Ok(vec![Scope { catalog, table }])
    }

    fn covers(&self, table: &str) -> bool {
        self.table.as_ref().is_none_or(|named| named == table)
    }
}

/// The plan for one database.
struct DatabasePlan {
    catalog: Catalog,
    description: Description,
    plan: Plan,
}

/// The options of `ztext_enable` that a conversion by `ztext_shrink` has.
fn table_options(options: Options) -> &'static str {
    match options.null_means_default {
        true => "refuse_drop, null_means_default",
        false => "refuse_drop",
    }
}

fn plan(connection: &ConnectionState, scope: Scope, options: Options) -> Result<DatabasePlan> {
    let min_saving = options.min_saving;
    let min_saving = min_saving.unwrap_or(Host::Sqlite.default_min_saving());
    let mut description = describe(connection, &scope)?;
    let schema = Schema {
        db: connection.db,
        catalog: &scope.catalog,
        links: &Links::new(&scope.catalog),
        options: table_options(options),
    };
    add_ties(connection, &schema, &mut description, min_saving)?;
    let threads = match std::thread::available_parallelism() {
        Ok(threads) if connection.db.allows_threads() => threads.get(),
        _ => 1,
    };
    let survey = description.sample(connection, min_saving)?;
    let plan = connection.cancellable(|limits| survey.plan(min_saving, threads, limits))?;
    Ok(DatabasePlan {
        catalog: scope.catalog,
        description,
        plan,
    })
}

/// Describes the text columns in `scope`.
/// The compressed columns of other tables come too, since those may hold the same values.
fn describe(connection: &ConnectionState, scope: &Scope) -> Result<Description> {
    let db = connection.db;
    let catalog = &scope.catalog;
    let mut description = Description::new(catalog);
    for object in &catalog.objects {
        let is_asked_for = scope.covers(&object.name);
        let is_wanted = object.uses_module(MODULE)
            || is_asked_for
                && object.is_ordinary_table()
                && (scope.table.is_some() || checks::belongs_to_user(db, catalog, &object.name)?);
        if !is_wanted {
            continue;
        }
        let table = catalog.table(db, &object.name)?;
        let number = description.add_table(connection, &table, is_asked_for)?;
        for (position, column) in table.columns.iter().enumerate() {
            let has_text = description.tables[number].extent.has_text[position];
            if column.model.is_some() || is_asked_for && (column.affinity.is_text() || has_text) {
                description.add_column(number, column);
            }
        }
    }
    Ok(description)
}

/// Ties each plain column of a large table to those that foreign keys reach, and finds out whether
/// they can be converted.
fn add_ties(
    connection: &ConnectionState,
    schema: &Schema,
    description: &mut Description,
    min_saving: u64,
) -> Result<()> {
    let mut ties = Vec::new();
    let mut numbers = Vec::new();
    for first in 0..description.columns.len() {
        let sampled = &description.columns[first];
        let (table, column) = description.resolve(sampled);
        let extent = &description.tables[sampled.table].extent;
        if sampled.tie != first || column.model.is_some() {
            continue;
        }
        if !extent.may_reach(min_saving) {
            continue;
        }
        let closure =
            (schema.links).closure(schema.db, schema.catalog, table.clone(), column.clone());
        let tie = match closure {
            Err(error) if error.primary_code() == ffi::SQLITE_ERROR => {
                description.columns[first].obstacle = Some(refusal(&error.message));
                continue;
            }
            other => other?,
        };
        let obstacle = schema.obstacle(&tie)?;
        for (table, column) in &tie {
            let table = description.add_table(connection, table, false)?;
            let number = description.add_column(table, column);
            description.columns[number].tie = first;
            description.columns[number].obstacle.clone_from(&obstacle);
            numbers.extend(obstacle.is_none().then_some(number));
        }
        ties.extend(obstacle.is_none().then_some(tie));
    }
    for (number, trial) in numbers.into_iter().zip(schema.try_ties(&ties)?) {
        let column = &mut description.columns[number];
        match trial {
            Trial::Refused(reason) => column.obstacle = Some(reason),
            Trial::Converts {
                needs_decoded_column,
            } => column.needs_decoded_column = needs_decoded_column,
        }
    }
    Ok(())
}

pub fn shrink_plan(
    connection: &ConnectionState,
    table: Option<&str>,
    options: Options,
) -> Result<Rows> {
    let mut rows = Vec::new();
    for scope in Scope::list(connection.db, table)? {
        let DatabasePlan {
            description, plan, ..
        } = plan(connection, scope, options)?;
        for (sampled, planned) in description.columns.iter().zip(plan.columns) {
            let (table, column) = description.resolve(sampled);
            if planned.model.is_none() && !description.tables[sampled.table].is_asked_for {
                continue;
            }
            let (action, addition) = match (&planned.model, &sampled.obstacle) {
                (Some(_), _) if table.spec.is_plain() => ("compress", PRICE_OF_TABLE),
                (Some(_), _) => ("compress", PRICE_OF_COLUMN),
                (None, Some(obstacle)) if column.model.is_none() => ("leave", &**obstacle),
                (None, _) => ("leave", ""),
            };
            let model = planned.model.as_ref().or(column.model.as_ref());
            rows.push(vec![
                OwnedValue::text(&description.schema),
                OwnedValue::text(&table.name),
                OwnedValue::text(&column.name),
                OwnedValue::text(action),
                model.map_or(OwnedValue::Null, OwnedValue::text),
                OwnedValue::Integer(planned.bytes_now as i64),
                OwnedValue::Integer(planned.bytes_after as i64),
                OwnedValue::text(planned.reason + addition),
            ]);
        }
    }
    Ok(rows)
}

/// The columns of one database that are to change, each with its new model or `None`.
struct Work {
    catalog: Catalog,
    targets: Vec<((Table, Column), Option<ModelId>)>,
    new_models: Vec<ztext::Model>,
}

/// Plans with no write lock, so that writers can go on meanwhile. Returns the columns converted.
pub fn shrink(connection: &ConnectionState, table: Option<&str>, options: Options) -> Result<i64> {
    refuse_other_statements(connection)?;
    let mut works = Vec::new();
    for scope in Scope::list(connection.db, table)? {
        let DatabasePlan {
            catalog,
            description,
            plan,
        } = plan(connection, scope, options)?;
        let mut targets = Vec::new();
        for (sampled, planned) in description.columns.iter().zip(plan.columns) {
            let (table, column) = description.resolve(sampled);
            if planned.model.is_some() {
                targets.push(((table.clone(), column.clone()), planned.model));
            }
        }
        works.push(Work {
            catalog,
            targets,
            new_models: plan.models,
        });
    }
    run_all(connection, works, table_options(options))
}

/// Returns how many columns went back to plain text.
pub fn disable_all(connection: &ConnectionState, table: Option<&str>) -> Result<i64> {
    let db = connection.db;
    let mut works = Vec::new();
    for scope in Scope::list(db, table)? {
        let links = Links::new(&scope.catalog);
        let mut members: Vec<(Table, Column)> = Vec::new();
        for compressed in scope.catalog.compressed_columns()? {
            let is_known = |members: &[(Table, Column)], table: &str, column: &str| {
                members
                    .iter()
                    .any(|(t, c)| t.name == table && c.name == column)
            };
            let table = scope.catalog.table(db, &compressed.table)?;
            let column = table.column(&compressed.name)?.clone();
            if scope.covers(&table.name) && !is_known(&members, &table.name, &column.name) {
                let tie = links.closure(db, &scope.catalog, table, column)?;
                members.extend(tie.into_iter().filter(|(_, c)| c.model.is_some()));
            }
        }
        works.push(Work {
            catalog: scope.catalog,
            targets: members.into_iter().map(|member| (member, None)).collect(),
            new_models: Vec::new(),
        });
    }
    run_all(connection, works, "")
}

/// Does all the work or none of it. Returns the number of columns.
fn run_all(connection: &ConnectionState, mut works: Vec<Work>, options: &str) -> Result<i64> {
    works.retain(|work| !work.targets.is_empty());
    run_nested(connection, &works, options)?;
    Ok(works.iter().map(|work| work.targets.len() as i64).sum())
}

/// Each database's savepoint encloses those of the databases after it.
fn run_nested(connection: &ConnectionState, works: &[Work], options: &str) -> Result<()> {
    let db = connection.db;
    let Some((work, later)) = works.split_first() else {
        return Ok(());
    };
    let schema = &work.catalog.schema;
    atomically(connection, schema, || {
        if Catalog::load(db, schema)?.objects != work.catalog.objects {
            bail!("another connection changed the schema of {schema} meanwhile; call this again");
        }
        let used_before = growth::used_pages(db, schema)?;
        for model in &work.new_models {
            model_store::add(db, schema, model)?;
        }
        let catalog = Catalog::load(db, schema)?;
        let targets = work.targets.iter();
        let targets = targets.map(|(member, model)| (member, model.as_ref()));
        Conversion::prepare(db, &catalog, &Links::new(&catalog), targets, options)?.run(db)?;
        let compressed = work.targets.iter().filter(|(_, model)| model.is_some());
        let compressed: Vec<_> = compressed.map(|(member, _)| member).collect();
        growth::refuse(db, schema, used_before, &compressed, &work.new_models)?;
        run_nested(connection, later, options)
    })
}
