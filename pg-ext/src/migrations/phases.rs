//! Splits an ALTER TABLE that changes a column's type together with its foreign keys.
//!
//! ```text
//! ALTER TABLE c DROP CONSTRAINT old, ALTER r TYPE varchar(20), ADD FOREIGN KEY (r) REFERENCES t
//! ```
//!
//! Each of these commands can be adapted only once the one before it has run.
//! So the earlier ones run as statements of their own, in the order that the server would use.

use super::syntax::{Table, as_node, names_in, nodes_in};
use crate::server::list::list_of_pointers;
use crate::server::memory::new_node;
use crate::types::strings::is_compressed;
use pgrx::pg_sys::{self, AlterTableCmd, AlterTableStmt, AlterTableType, ConstrType, Constraint};
use std::{ffi::CStr, ptr};

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    DropConstraints,
    Alter,
    AddForeignKeys,
}

/// Runs the commands of all phases but the last, and takes them out of the statement.
///
/// # Safety
/// `statement` is a node that the parser made, and that is about to run.
pub unsafe fn run_early_phases(statement: &mut AlterTableStmt) {
    // SAFETY: as the caller promises.
    unsafe {
        if !needs_phases(statement) {
            return;
        }
        let commands_of = |phase| {
            let all = nodes_in::<AlterTableCmd>(statement.cmds).into_iter();
            list_of_pointers(all.filter(|it| phase_of(it) == phase).map(ptr::from_mut))
        };
        let phases = [Phase::DropConstraints, Phase::Alter, Phase::AddForeignKeys];
        let mut lists: Vec<_> = phases.map(commands_of).into();
        lists.retain(|commands| !commands.is_null());
        statement.cmds = lists.pop().expect("the statement changes a type");
        for cmds in lists {
            run(AlterTableStmt { cmds, ..*statement });
        }
    }
}

/// Whether the statement changes the type of a column that is compressed,
/// or that it ties to a table with a compressed column.
///
/// # Safety
/// `statement` is a node that the parser made.
unsafe fn needs_phases(statement: &AlterTableStmt) -> bool {
    // SAFETY: as the caller promises. A command that changes a type names its column.
    unsafe {
        let Some(table) = Table::named(statement.relation) else {
            return false;
        };
        let commands = nodes_in::<AlterTableCmd>(statement.cmds);
        let is_tied = |name: &CStr| {
            let keys = commands.iter().filter_map(|it| foreign_key(it));
            keys.filter(|key| names_in(key.fk_attrs).contains(&name))
                .filter_map(|key| Table::named(key.pktable))
                .any(|parent| parent.columns.iter().any(|it| is_compressed(it.type_oid)))
        };
        commands
            .iter()
            .filter(|it| it.subtype == AlterTableType::AT_AlterColumnType)
            .filter_map(|it| table.column(CStr::from_ptr(it.name)))
            .any(|column| is_compressed(column.type_oid) || is_tied(&column.name))
    }
}

/// The foreign key that a command adds.
///
/// # Safety
/// `command` is a node that the parser made.
unsafe fn foreign_key(command: &AlterTableCmd) -> Option<Constraint> {
    // SAFETY: as the caller promises.
    let constraint = *unsafe { as_node::<Constraint>(command.def) }?;
    let is_added = command.subtype == AlterTableType::AT_AddConstraint;
    (is_added && constraint.contype == ConstrType::CONSTR_FOREIGN).then_some(constraint)
}

/// # Safety
/// `command` is a node that the parser made.
unsafe fn phase_of(command: &AlterTableCmd) -> Phase {
    match command.subtype {
        AlterTableType::AT_DropConstraint => Phase::DropConstraints,
        // These may name a key that the statement adds.
        AlterTableType::AT_AlterConstraint | AlterTableType::AT_ValidateConstraint => {
            Phase::AddForeignKeys
        }
        // SAFETY: as the caller promises.
        _ if unsafe { foreign_key(command) }.is_some() => Phase::AddForeignKeys,
        _ => Phase::Alter,
    }
}

/// Runs a statement as a function would, so that the event trigger adapts it too.
///
/// # Safety
/// The fields of `statement` are nodes that the parser made.
unsafe fn run(statement: AlterTableStmt) {
    let planned = new_node(pg_sys::PlannedStmt {
        type_: pg_sys::NodeTag::T_PlannedStmt,
        commandType: pg_sys::CmdType::CMD_UTILITY,
        utilityStmt: new_node(statement).cast(),
        stmt_location: -1,
        ..Default::default()
    });
    let is_read_only = true;
    // SAFETY: as the caller promises. The server changes only a copy of a read-only tree.
    unsafe {
        pg_sys::ProcessUtility(
            planned,
            c"ALTER TABLE".as_ptr(),
            is_read_only,
            pg_sys::ProcessUtilityContext::PROCESS_UTILITY_QUERY,
            ptr::null_mut(),
            ptr::null_mut(),
            pg_sys::None_Receiver,
            ptr::null_mut(),
        );
        pg_sys::CommandCounterIncrement();
    }
}
