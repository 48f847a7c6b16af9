//! Gives a column the type of the one that a new foreign key, partition or child table ties it to.
//!
//! A column that the statement creates is declared with that type instead.
//! An existing one is converted.
//! Neither happens if the server can do without it.

use super::indexes::adapt_exclusion;
use super::syntax::{Table, as_node, collation_named, names_in, nodes_in, type_named};
use crate::server::collation::is_deterministic;
use crate::server::internal;
use crate::server::relation::{Column, is_owned};
use crate::types::column_type::{ColumnType, NO_LIMIT_TYPMOD};
use crate::types::strings::{is_compressed, is_plain, is_string, sorts_by_code_point};
use pgrx::pg_sys::{self, AlterTableType, ColumnDef, ConstrType, Constraint, Node, Oid, RangeVar};
use std::ffi::{CStr, CString};
use std::ptr;

/// What a new column was declared as, before it was given a ztext type.
pub struct DeclaredColumn {
    name: CString,
    is_varchar: bool,
    collation: Oid,
}

impl DeclaredColumn {
    /// Records the declaration for `ztext_disable`.
    ///
    /// # Safety
    /// `statement` is the CREATE TABLE or ALTER TABLE that has made the column.
    pub unsafe fn remember(self, statement: *mut Node) {
        // SAFETY: as the caller promises.
        let table = unsafe {
            let created = as_node::<pg_sys::CreateStmt>(statement).map(|it| it.relation);
            let altered = as_node::<pg_sys::AlterTableStmt>(statement).map(|it| it.relation);
            created.or(altered).and_then(|name| Table::named(name))
        };
        if let Some(table) = table
            && let Some(column) = table.column(&self.name)
        {
            let arguments = [
                table.oid.into(),
                column.number.into(),
                self.is_varchar.into(),
                self.collation.into(),
            ];
            internal::call(c"remember_column", &arguments);
        }
    }
}

/// # Safety
/// `statement` is a node that the parser made, or that the server derived from one.
pub unsafe fn adapt_create(statement: &mut pg_sys::CreateStmt) -> Vec<DeclaredColumn> {
    // SAFETY: as the caller promises.
    unsafe {
        if statement.if_not_exists && Table::named(statement.relation).is_some() {
            return Vec::new();
        }
        let parents = nodes_in::<RangeVar>(statement.inhRelations).into_iter();
        let parents: Vec<Table> = parents.filter_map(|name| Table::named(name)).collect();
        let constraints = nodes_in::<Constraint>(statement.tableElts).into_iter();
        let constraints: Vec<Constraint> = constraints.map(|it| *it).collect();
        let adapt = |column: &mut ColumnDef| {
            let name = CStr::from_ptr(column.colname);
            match parents.iter().find_map(|parent| parent.column(name)) {
                Some(inherited) => declare_as(column, inherited.type_oid),
                None => adapt_new_column(column, &constraints, &*statement.relation),
            }
        };
        nodes_in(statement.tableElts)
            .into_iter()
            .filter_map(adapt)
            .collect()
    }
}

/// # Safety
/// As for [`adapt_create`].
pub unsafe fn adapt_alter(statement: &mut pg_sys::AlterTableStmt) -> Vec<DeclaredColumn> {
    let mut declared = Vec::new();
    // SAFETY: as the caller promises. A command's kind says which of its fields are set.
    unsafe {
        let commands = nodes_in::<pg_sys::AlterTableCmd>(statement.cmds);
        let constraints: Vec<_> = commands
            .iter()
            .filter_map(|it| as_node::<Constraint>(it.def).copied())
            .collect();
        let dropped: Vec<&CStr> = commands
            .iter()
            .filter(|it| it.subtype == AlterTableType::AT_DropColumn)
            .map(|it| CStr::from_ptr(it.name))
            .collect();
        for command in &commands {
            // The table is read again for each command, since the one before may have converted it.
            let Some(mut table) = Table::named(statement.relation).filter(|it| is_owned(it.oid))
            else {
                break;
            };
            // The server drops columns first, so a new column may take the name of one.
            table.columns.retain(|it| !dropped.contains(&&*it.name));
            match (command.subtype, as_node::<ColumnDef>(command.def)) {
                (AlterTableType::AT_AddColumn, Some(column)) => {
                    if table.column(CStr::from_ptr(column.colname)).is_none() {
                        declared.extend(adapt_new_column(
                            column,
                            &constraints,
                            &*statement.relation,
                        ));
                    }
                }
                (AlterTableType::AT_AlterColumnType, Some(column)) => {
                    adapt_change_of_type(&table, CStr::from_ptr(command.name), column);
                }
                _ => adapt_tie(table, command),
            }
        }
    }
    declared
}

/// Adapts a command that adds a constraint, or that adds or removes a partition or a parent.
///
/// # Safety
/// `command` is a node that the parser made.
unsafe fn adapt_tie(table: Table, command: &pg_sys::AlterTableCmd) {
    // SAFETY: as the caller promises. A command's kind says which of its fields are set.
    unsafe {
        match (command.subtype, as_node::<Constraint>(command.def)) {
            (AlterTableType::AT_AddConstraint, Some(constraint)) => match constraint.contype {
                ConstrType::CONSTR_FOREIGN => adapt_foreign_key(&table, constraint),
                ConstrType::CONSTR_EXCLUSION => adapt_exclusion(table, constraint),
                _ => {}
            },
            (AlterTableType::AT_AttachPartition, _) => {
                let name = (*command.def.cast::<pg_sys::PartitionCmd>()).name;
                if let Some(partition) = Table::named(name).filter(|it| is_owned(it.oid)) {
                    adapt_child(&partition, &table);
                }
            }
            (AlterTableType::AT_AddInherit, _) => {
                if let Some(parent) = Table::named(command.def.cast()) {
                    adapt_child(&table, &parent);
                }
            }
            (AlterTableType::AT_DetachPartition, _) => {
                let name = (*command.def.cast::<pg_sys::PartitionCmd>()).name;
                if let Some(partition) = Table::named(name) {
                    internal::call(c"copy_inherited_records", &[partition.oid.into()]);
                }
            }
            (AlterTableType::AT_DropInherit, _) => {
                internal::call(c"copy_inherited_records", &[table.oid.into()]);
            }
            _ => {}
        }
    }
}

/// Converts an existing column, and those tied to it.
/// Any type that is not ztext's stands for plain text.
fn convert(table: &Table, column: &Column, wanted: Oid) {
    internal::call(
        c"give_type",
        &[table.oid.into(), column.number.into(), wanted.into()],
    );
}

/// Whether a foreign key from a column of the type `own` needs that column to have the key's type.
/// The server can compare `text` with a collatable type, but not `varchar`.
fn must_follow(own: Oid, key: Oid) -> bool {
    is_plain(own) && (sorts_by_code_point(key) || own == pg_sys::VARCHAROID && is_compressed(key))
}

/// The column that a foreign key's column at `position` refers to. The first position is 0.
///
/// # Safety
/// `key` is a node that the parser made.
unsafe fn referenced_column<'a>(
    key: &Constraint,
    parent: &'a Table,
    position: usize,
) -> Option<&'a Column> {
    if !key.pk_attrs.is_null() {
        // SAFETY: as the caller promises.
        return parent.column(unsafe { names_in(key.pk_attrs) }.get(position)?);
    }
    let place = i16::try_from(position + 1).ok()?;
    // The same statement may just have created the key.
    let arguments = [parent.oid.into(), place.into()];
    let number =
        internal::with_latest_snapshot(|| internal::call(c"primary_key_column", &arguments))?;
    parent
        .columns
        .iter()
        .find(|column| column.number == number.value() as i16)
}

/// # Safety
/// `key` is a node that the parser made.
unsafe fn adapt_foreign_key(table: &Table, key: &Constraint) {
    // SAFETY: as the caller promises.
    unsafe {
        let Some(parent) = Table::named(key.pktable) else {
            return;
        };
        for (position, name) in names_in(key.fk_attrs).into_iter().enumerate() {
            let Some(own) = table.column(name).filter(|own| is_string(own.type_oid)) else {
                continue;
            };
            let Some(referenced) = referenced_column(key, &parent, position) else {
                continue;
            };
            // From version 18 on, either both columns have a collation or neither has.
            let is_refused = cfg!(feature = "pg18") && sorts_by_code_point(own.type_oid);
            if must_follow(own.type_oid, referenced.type_oid) {
                convert(table, own, referenced.type_oid);
            } else if is_refused && is_plain(referenced.type_oid) {
                convert(&parent, referenced, own.type_oid);
            }
        }
    }
}

/// Gives a table's columns the types that they have in its new parent,
/// and its checks their wording.
fn adapt_child(child: &Table, parent: &Table) {
    for inherited in &parent.columns {
        if let Some(own) = child.column(&inherited.name) {
            let types = [own.type_oid, inherited.type_oid];
            if types[0] != types[1]
                && types.into_iter().all(is_string)
                && types.into_iter().any(is_compressed)
            {
                convert(child, own, inherited.type_oid);
            }
        }
    }
    if parent.columns.iter().any(|it| is_compressed(it.type_oid)) {
        internal::call(c"adopt_checks", &[child.oid.into(), parent.oid.into()]);
    }
}

/// Decompresses a column that is to get a type that is not ztext's,
/// so that its indexes and checks follow.
/// If a `text` is to become a `varchar`, this decompresses the keys that it refers to.
///
/// # Safety
/// `new` is a node that the parser made.
unsafe fn adapt_change_of_type(table: &Table, name: &CStr, new: &ColumnDef) {
    // SAFETY: as the caller promises.
    let wanted = unsafe { type_named(new.typeName) };
    let (Some(column), Some((wanted, _))) = (table.column(name), wanted) else {
        return;
    };
    if is_compressed(column.type_oid) && !is_compressed(wanted) {
        convert(table, column, wanted);
    } else if column.type_oid == pg_sys::TEXTOID && wanted == pg_sys::VARCHAROID {
        let arguments = [table.oid.into(), column.number.into()];
        internal::call(c"decompress_referenced", &arguments);
    }
}

/// Declares a new column with the type of the key that it refers to, if it must have that.
/// `constraints` are those of the statement that belong to no single column.
///
/// # Safety
/// All the arguments are nodes that the parser made.
unsafe fn adapt_new_column(
    column: &mut ColumnDef,
    constraints: &[Constraint],
    table: &RangeVar,
) -> Option<DeclaredColumn> {
    // SAFETY: as the caller promises.
    unsafe {
        let name = CStr::from_ptr(column.colname);
        let own = nodes_in::<Constraint>(column.constraints);
        let own = own.iter().map(|key| (&**key, 0));
        let shared = constraints.iter().filter_map(|key| {
            Some((
                key,
                names_in(key.fk_attrs).iter().position(|it| *it == name)?,
            ))
        });
        let mut keys = own
            .chain(shared)
            .filter(|(key, _)| key.contype == ConstrType::CONSTR_FOREIGN);
        let wanted = keys.find_map(|(key, position)| {
            let (own_type, _) = type_named(column.typeName).filter(|it| is_plain(it.0))?;
            let parent = referenced_table(key, table)?;
            let key_type = referenced_column(key, &parent, position)?.type_oid;
            must_follow(own_type, key_type).then_some(key_type)
        })?;
        declare_as(column, wanted)
    }
}

/// The table that a foreign key of `table` refers to.
/// If `table` is yet to be created and refers to itself, there is none,
/// even if another schema has that name.
///
/// # Safety
/// Both arguments are nodes that the parser made.
unsafe fn referenced_table(key: &Constraint, table: &RangeVar) -> Option<Table> {
    // SAFETY: as the caller promises.
    unsafe {
        let parent = Table::named(key.pktable)?;
        let is_own_name = (*key.pktable).schemaname.is_null()
            && CStr::from_ptr((*key.pktable).relname) == CStr::from_ptr(table.relname);
        let is_elsewhere =
            || pg_sys::RangeVarGetCreationNamespace(table) != pg_sys::get_rel_namespace(parent.oid);
        (!is_own_name || !is_elsewhere()).then_some(parent)
    }
}

/// Changes a plain column's definition to the type `wanted`, if that is a ztext type.
///
/// # Safety
/// `column` is a node that the parser made.
unsafe fn declare_as(column: &mut ColumnDef, wanted: Oid) -> Option<DeclaredColumn> {
    let wanted = ColumnType::of(wanted)?;
    // SAFETY: as the caller promises.
    unsafe {
        let (plain, typmod) = type_named(column.typeName).filter(|it| is_plain(it.0))?;
        let declared = DeclaredColumn {
            name: CStr::from_ptr(column.colname).into(),
            is_varchar: plain == pg_sys::VARCHAROID,
            collation: column
                .collClause
                .as_ref()
                .map_or(pg_sys::InvalidOid, |it| collation_named(it.collname)),
        };
        if !wanted.is_collatable() {
            // Such a column cannot be converted. The statement will fail with that reason.
            if !is_deterministic(declared.collation) {
                return None;
            }
            column.collClause = ptr::null_mut();
            pgrx::notice!(
                "ztext: column {} is compressed like the column that it is tied to, \
                and so sorts by code point",
                declared.name.to_bytes().escape_ascii()
            );
        }
        let needs_mark = typmod < 0 && declared.is_varchar && wanted.is_collatable();
        column.typeName = pg_sys::makeTypeNameFromOid(
            wanted.oid,
            if needs_mark { NO_LIMIT_TYPMOD } else { typmod },
        );
        Some(declared)
    }
}
