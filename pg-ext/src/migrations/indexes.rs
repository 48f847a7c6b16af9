//! Gives a new index the keys that a conversion would have given it.
//!
//! ```text
//! written                          adapted
//! (name text_pattern_ops)          (name), or (name COLLATE "C") if the type is collatable
//! USING gin (name gin_trgm_ops)    USING gin ((name::text) gin_trgm_ops)
//! ```
//!
//! A key that the server accepts as it is stays as it is, so a dump restores the same index.

use super::syntax::{self, Table, as_node, cast_to_text, collation_named, nodes_in};
use crate::nodes::originals::former_collation;
use crate::server::internal;
use crate::server::list::pointers;
use crate::server::relation::is_owned;
use crate::types::column_type::ColumnType;
use crate::types::strings::{is_compressed, sorts_by_code_point};
use pgrx::pg_sys::{self, IndexElem, List, Node, Oid};
use std::ffi::{CStr, c_char};
use std::ptr;

/// The options that a key gave up.
pub struct KeyOptions {
    /// The key's place in its index. The first is 1.
    place: i16,
    collation: Oid,
    class: Oid,
}

impl KeyOptions {
    /// Records the options for `ztext_disable`.
    /// It must run in the event trigger that follows the statement.
    pub fn remember(self) {
        let arguments = [self.place.into(), self.collation.into(), self.class.into()];
        // CREATE INDEX CONCURRENTLY ends without a snapshot.
        internal::with_latest_snapshot(|| internal::call(c"remember_key", &arguments));
    }
}

/// # Safety
/// `statement` is a node that the parser made, or that the server derived from one.
pub unsafe fn adapt_index(statement: &mut pg_sys::IndexStmt) -> Vec<KeyOptions> {
    let lock = if statement.concurrent {
        pg_sys::ShareUpdateExclusiveLock
    } else {
        pg_sys::ShareLock
    };
    // SAFETY: as the caller promises. A statement that is transformed has no raw expressions.
    unsafe {
        let table = Table::named(statement.relation).filter(|_| !statement.transformed);
        let Some(mut index) =
            table.and_then(|table| Index::new(table, statement.accessMethod, lock))
        else {
            return Vec::new();
        };
        index.is_unique = statement.unique;
        index.is_exclusion = !statement.excludeOpNames.is_null();
        index.cast_collated_values(statement.whereClause);
        let keys = nodes_in(statement.indexParams).into_iter().zip(1..);
        keys.filter_map(|(key, place)| index.adapt_key(key, place))
            .collect()
    }
}

/// # Safety
/// `constraint` is an EXCLUDE constraint that the parser made.
pub unsafe fn adapt_exclusion(table: Table, constraint: &pg_sys::Constraint) {
    // SAFETY: as the caller promises. Each exclusion is a list of a key and its operator.
    unsafe {
        let Some(mut index) =
            Index::new(table, constraint.access_method, pg_sys::AccessExclusiveLock)
        else {
            return;
        };
        index.is_exclusion = true;
        index.cast_collated_values(constraint.where_clause);
        for key in pointers::<List>(constraint.exclusions)
            .into_iter()
            .flat_map(|pair| nodes_in(pair))
        {
            index.adapt_key(key, 0);
        }
    }
}

/// Moves the recorded options of an index to its new name.
///
/// # Safety
/// `statement` is a node that the parser made.
pub unsafe fn follow_rename(statement: &mut pg_sys::RenameStmt) {
    use pg_sys::ObjectType::{OBJECT_INDEX, OBJECT_TABLE};
    // SAFETY: as the caller promises. A statement of these kinds names a relation.
    unsafe {
        // ALTER TABLE can rename an index too.
        if [OBJECT_INDEX, OBJECT_TABLE].contains(&statement.renameType)
            && let Some(index) = Table::named(statement.relation)
        {
            let new_name = CStr::from_ptr(statement.newname);
            internal::call(c"rename_keys", &[index.oid.into(), new_name.into()]);
        }
    }
}

struct Index {
    table: Table,
    method: Oid,
    is_unique: bool,
    is_exclusion: bool,
    /// Knows the table's columns, so that the type of an expression can be found.
    parser: *mut pg_sys::ParseState,
}

impl Index {
    /// Takes the lock that the statement itself will take.
    /// Returns `None` if there is nothing to adapt, or if the server will refuse the statement.
    ///
    /// # Safety
    /// `method` is a C string.
    unsafe fn new(table: Table, method: *const c_char, lock: u32) -> Option<Index> {
        let is_converted = table
            .columns
            .iter()
            .any(|column| is_compressed(column.type_oid));
        if !is_converted || !is_owned(table.oid) {
            return None;
        }
        // SAFETY: as the caller promises. The table is open while the parser is told of it.
        unsafe {
            let method = pg_sys::get_index_am_oid(method, true);
            let parser = pg_sys::make_parsestate(ptr::null_mut());
            let open = pg_sys::relation_open(table.oid, lock as i32);
            let read = pg_sys::AccessShareLock as i32;
            let item = pg_sys::addRangeTableEntryForRelation(
                parser,
                open,
                read,
                ptr::null_mut(),
                false,
                true,
            );
            pg_sys::addNSItemToQuery(parser, item, false, true, true);
            pg_sys::relation_close(open, pg_sys::NoLock as i32);
            (method != pg_sys::InvalidOid).then_some(Index {
                table,
                method,
                is_unique: false,
                is_exclusion: false,
                parser,
            })
        }
    }

    /// Returns `InvalidOid` for an expression that the server will refuse.
    ///
    /// # Safety
    /// `value` is an expression that the parser made.
    unsafe fn type_of(&self, value: *mut Node) -> Oid {
        let kind = pg_sys::ParseExprKind::EXPR_KIND_INDEX_EXPRESSION;
        // SAFETY: as the caller promises. The analysis changes only the copy.
        unsafe {
            let copy = pg_sys::copyObjectImpl(value.cast()).cast();
            let analyzed = syntax::analyze_ahead(|| pg_sys::transformExpr(self.parser, copy, kind));
            analyzed.map_or(pg_sys::InvalidOid, |value| pg_sys::exprType(value))
        }
    }

    /// Casts each value that has a `COLLATE` clause to text, if its own type has no collation.
    ///
    /// # Safety
    /// `expression` is null, or an expression that the parser made.
    unsafe fn cast_collated_values(&self, expression: *mut Node) {
        // SAFETY: as the caller promises.
        unsafe {
            syntax::for_each_node(expression, &mut |node| {
                if let Some(clause) = as_node::<pg_sys::CollateClause>(node)
                    && sorts_by_code_point(self.type_of(clause.arg))
                {
                    clause.arg = cast_to_text(clause.arg);
                }
            });
        }
    }

    /// # Safety
    /// `key` is a node that the parser made.
    unsafe fn adapt_key(&self, key: &mut IndexElem, place: i16) -> Option<KeyOptions> {
        // SAFETY: as the caller promises. A key has either a name or an expression.
        unsafe {
            // The server itself reads `(value COLLATE x)` as `(value) COLLATE x`.
            while let Some(clause) = as_node::<pg_sys::CollateClause>(key.expr) {
                key.expr = clause.arg;
                if key.collation.is_null() {
                    key.collation = clause.collname;
                }
            }
            self.cast_collated_values(key.expr);
            let value = if key.expr.is_null() {
                self.table.column(CStr::from_ptr(key.name))?;
                syntax::column_reference(key.name)
            } else {
                key.expr
            };
            let column_type = ColumnType::of(self.type_of(value))?;
            let options = KeyOptions {
                place,
                collation: collation_named(key.collation),
                class: self.class_named(key.opclass),
            };
            if self.is_accepted(&column_type, &options) {
                return None;
            }
            let Some(collation) = self.collation_on_codes(key, &column_type, &options) else {
                key.expr = cast_to_text(value);
                key.name = ptr::null_mut();
                return None;
            };
            key.opclass = ptr::null_mut();
            if collation == pg_sys::InvalidOid {
                key.collation = ptr::null_mut();
            } else if collation != options.collation {
                key.collation = syntax::qualified_name(&[c"pg_catalog".as_ptr(), c"C".as_ptr()]);
            }
            Some(options)
        }
    }

    /// # Safety
    /// `name` is null, or a list of identifiers.
    unsafe fn class_named(&self, name: *mut List) -> Oid {
        if name.is_null() {
            return pg_sys::InvalidOid;
        }
        // SAFETY: as the caller promises.
        unsafe { pg_sys::get_opclass_oid(self.method, name, false) }
    }

    fn has_own_class(&self, column_type: &ColumnType) -> bool {
        // SAFETY: a catalog look-up by OIDs.
        unsafe { pg_sys::GetDefaultOpClass(column_type.oid, self.method) != pg_sys::InvalidOid }
    }

    /// Whether the server accepts these options on the ztext type itself.
    fn is_accepted(&self, column_type: &ColumnType, options: &KeyOptions) -> bool {
        let class_fits = if options.class == pg_sys::InvalidOid {
            self.has_own_class(column_type)
        } else {
            // SAFETY: catalog look-ups by OIDs.
            unsafe {
                pg_sys::IsBinaryCoercible(
                    column_type.oid,
                    pg_sys::get_opclass_input_type(options.class),
                )
            }
        };
        class_fits && (options.collation == pg_sys::InvalidOid || column_type.is_collatable())
    }

    /// The collation of the key on the codes that replaces `key`, which is `InvalidOid` for none.
    /// It is otherwise the key's own, or "C". Returns `None` if the key must be cast to text.
    ///
    /// # Safety
    /// `key` is a node that the parser made.
    unsafe fn collation_on_codes(
        &self,
        key: &IndexElem,
        column_type: &ColumnType,
        options: &KeyOptions,
    ) -> Option<Oid> {
        if self.is_exclusion || !self.has_own_class(column_type) || !key.opclassopts.is_null() {
            return None;
        }
        // SAFETY: as the caller promises.
        let name = (!key.name.is_null()).then(|| unsafe { CStr::from_ptr(key.name) });
        let column = name.and_then(|name| self.table.column(name));
        // A clause that only repeats the plain column's collation says nothing.
        let former = column.and_then(|column| former_collation(self.table.oid, column.number));
        let is_repeated = former == Some(options.collation) && !column_type.is_collatable();
        let collation = if is_repeated {
            pg_sys::InvalidOid
        } else {
            options.collation
        };
        let arguments = [
            column_type.oid.into(),
            self.is_unique.into(),
            collation.into(),
            options.class.into(),
        ];
        let found = internal::call(c"collation_for_key", &arguments)?.value() as i64;
        u32::try_from(found).ok().map(Oid::from)
    }
}
