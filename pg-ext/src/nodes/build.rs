//! Makes new nodes, and changed copies of old ones.

use super::expr::{Expr, Operation, list_of, replace_some};
use crate::server::bytes::new_varlena;
use crate::server::comparison::family_of;
use pgrx::pg_sys::{self, BoolExprType, CoercionForm, List, NodeTag, Oid};
use std::ptr;

impl Expr {
    /// A deep copy. The planner may change a node in place, so no node may appear twice in a tree.
    pub fn copy(self) -> Expr {
        // SAFETY: `self` is a node.
        Expr(unsafe { pg_sys::copyObjectImpl(self.0.cast()) }.cast())
    }

    /// Evaluates a call whose arguments are constants.
    /// The planner would not do so itself,
    /// since it does not simplify what a support function returns.
    pub fn folded(self) -> Expr {
        // SAFETY: `self` is an expression, and the planner's state is optional.
        Expr(unsafe { pg_sys::eval_const_expressions(ptr::null_mut(), self.0) })
    }

    /// A constant of a column type.
    pub fn code(type_oid: Oid, code: &[u8]) -> Expr {
        let value = new_varlena(code);
        // SAFETY: the type has a variable length and is passed by reference.
        unsafe {
            Expr(
                pg_sys::makeConst(
                    type_oid,
                    -1,
                    pg_sys::get_typcollation(type_oid),
                    -1,
                    value,
                    false,
                    false,
                )
                .cast(),
            )
        }
    }

    pub fn int(value: i32) -> Expr {
        // SAFETY: an integer has four bytes and is passed by value.
        Expr(
            unsafe {
                pg_sys::makeConst(
                    pg_sys::INT4OID,
                    -1,
                    pg_sys::InvalidOid,
                    4,
                    value.into(),
                    false,
                    true,
                )
            }
            .cast(),
        )
    }

    pub fn boolean(value: bool) -> Expr {
        // SAFETY: this only allocates.
        Expr(unsafe { pg_sys::makeBoolConst(value, false) }.cast())
    }

    /// A table's column. `position` is the table's place in the query's range table.
    pub fn table_column(position: u32, table: Oid, number: i16) -> Expr {
        let mut column_type = pg_sys::InvalidOid;
        let mut typmod = -1;
        let mut collation = pg_sys::InvalidOid;
        // SAFETY: a catalog look-up, which raises an error if there is no such column.
        unsafe {
            pg_sys::get_atttypetypmodcoll(
                table,
                number,
                &mut column_type,
                &mut typmod,
                &mut collation,
            );
            Expr(pg_sys::makeVar(position as i32, number, column_type, typmod, collation, 0).cast())
        }
    }

    /// A call of a function, with no input collation.
    /// postgres_fdw would not send the call to the remote server if it had one.
    pub fn call(
        function: Oid,
        arguments: &[Expr],
        result_type: Oid,
        form: CoercionForm::Type,
    ) -> Expr {
        // SAFETY: a catalog look-up by OID, and a node made of valid nodes.
        unsafe {
            let collation = pg_sys::get_typcollation(result_type);
            let none = pg_sys::InvalidOid;
            Expr(
                pg_sys::makeFuncExpr(
                    function,
                    result_type,
                    list_of(arguments),
                    collation,
                    none,
                    form,
                )
                .cast(),
            )
        }
    }

    /// The same node as the parser makes for a cast, so that it matches an index on that cast.
    /// It passes its argument's collation on.
    pub fn cast(function: Oid, arguments: &[Expr], result_type: Oid) -> Expr {
        let cast = Expr::call(
            function,
            arguments,
            result_type,
            CoercionForm::COERCE_EXPLICIT_CAST,
        );
        // SAFETY: `call` makes a new `FuncExpr`.
        let node = unsafe { &mut *cast.raw::<pg_sys::FuncExpr>() };
        node.inputcollid = arguments[0].collation();
        if node.funccollid != pg_sys::InvalidOid && node.inputcollid != pg_sys::InvalidOid {
            node.funccollid = node.inputcollid;
        }
        cast
    }

    /// The same bytes under another type or length limit.
    pub fn relabelled(self, type_oid: Oid, typmod: i32) -> Expr {
        let form = CoercionForm::COERCE_IMPLICIT_CAST;
        // SAFETY: a node made of a valid node.
        Expr(
            unsafe {
                pg_sys::makeRelabelType(self.raw(), type_oid, typmod, self.collation(), form)
            }
            .cast(),
        )
    }

    /// The same value under another collation,
    /// as the planner writes it once it has removed `COLLATE`.
    pub fn under(self, collation: Oid) -> Expr {
        let form = CoercionForm::COERCE_IMPLICIT_CAST;
        // SAFETY: a node made of a valid node.
        Expr(unsafe {
            pg_sys::applyRelabelType(
                self.0,
                self.type_oid(),
                self.typmod(),
                collation,
                form,
                -1,
                false,
            )
        })
    }

    /// An array with each element cast to `element_type`.
    pub fn array_of(self, element_type: Oid) -> Option<Expr> {
        let context = pg_sys::CoercionContext::COERCION_EXPLICIT;
        let form = CoercionForm::COERCE_EXPLICIT_CAST;
        // SAFETY: `self` is an expression, and the parser's state is optional.
        let cast = unsafe {
            let from = self.type_oid();
            let to = pg_sys::get_array_type(element_type);
            Expr::new(pg_sys::coerce_to_target_type(
                ptr::null_mut(),
                self.copy().0,
                from,
                to,
                -1,
                context,
                form,
                -1,
            ))
        };
        cast.map(Expr::folded)
    }

    /// The expression with a `COLLATE` clause, in place of any that it has.
    pub fn collate(self, collation: Oid) -> Expr {
        match self.collate_clause() {
            Some((value, _)) => value.collate(collation),
            None => self.collate_again(collation),
        }
    }

    /// The expression with a `COLLATE` clause, after any that it has.
    pub fn collate_again(self, collation: Oid) -> Expr {
        // SAFETY: the allocation has the size of the new node.
        unsafe {
            let node: *mut pg_sys::CollateExpr =
                pg_sys::palloc(size_of::<pg_sys::CollateExpr>()).cast();
            let xpr = pg_sys::Expr {
                type_: NodeTag::T_CollateExpr,
            };
            node.write(pg_sys::CollateExpr {
                xpr,
                arg: self.raw(),
                collOid: collation,
                location: -1,
            });
            Expr(node.cast())
        }
    }

    /// A copy of an `IS NULL` or `IS NOT NULL` that tests another value.
    pub fn null_test_of(self, value: Expr) -> Expr {
        assert!(self.tag() == NodeTag::T_NullTest);
        let copy = self.copy();
        // SAFETY: the tag gives the node's type, and the copy may be changed.
        unsafe { (*copy.raw::<pg_sys::NullTest>()).arg = value.copy().raw() };
        copy
    }

    /// A copy of a function's call that has other arguments.
    pub fn call_with(self, arguments: &[Expr]) -> Expr {
        assert!(self.tag() == NodeTag::T_FuncExpr);
        let copy = self.copy();
        // SAFETY: the tag gives the node's type, and the copy may be changed.
        unsafe { (*copy.raw::<pg_sys::FuncExpr>()).args = list_of(arguments) };
        copy
    }

    /// Replaces each value after the PASSING of a JSON function, in the node itself.
    #[cfg(any(feature = "pg17", feature = "pg18"))]
    pub fn replace_json_variables(self, replace: impl Fn(Expr) -> Expr) {
        assert!(self.tag() == NodeTag::T_JsonExpr);
        // SAFETY: the tag gives the node's type, and the values are a list of nodes.
        unsafe {
            let values = &mut (*self.raw::<pg_sys::JsonExpr>()).passing_values;
            let old = super::expr::expressions(*values);
            *values = list_of(&old.into_iter().map(replace).collect::<Vec<_>>());
        }
    }

    /// Replaces the test of a subquery such as `IN (SELECT ...)`, in the node itself.
    pub fn set_subquery_test(self, test: Expr) {
        assert!(self.tag() == NodeTag::T_SubLink);
        // SAFETY: the tag gives the node's type.
        unsafe { (*self.raw::<pg_sys::SubLink>()).testexpr = test.raw() };
    }

    /// The conjunction of one or more conditions.
    pub fn all(conditions: &[Expr]) -> Expr {
        let flat: Vec<Expr> = conditions
            .iter()
            .copied()
            .flat_map(Expr::conjuncts)
            .collect();
        // SAFETY: a node made of valid nodes.
        Expr(unsafe { pg_sys::make_ands_explicit(list_of(&flat)) }.cast())
    }

    /// Calls `replace` on each condition below `AND`, `OR` and `NOT`,
    /// and substitutes what it returns.
    /// Returns `None` if `replace` returned `None` for all of them.
    pub fn map_conditions(self, replace: &mut impl FnMut(Expr) -> Option<Expr>) -> Option<Expr> {
        let Some((kind, arguments)) = self.logic() else {
            return replace(self);
        };
        let arguments = replace_some(&arguments, |argument| argument.map_conditions(replace))?;
        if kind == BoolExprType::AND_EXPR {
            return Some(Expr::all(&arguments));
        }
        // SAFETY: a node made of valid nodes.
        Some(Expr(
            unsafe { pg_sys::makeBoolExpr(kind, list_of(&arguments), -1) }.cast(),
        ))
    }

    /// Calls `replace` on each of [`Expr::operations`],
    /// and returns a copy with what it returns substituted.
    /// Returns `None` if `replace` returned `None` for all of them.
    pub fn map_operations(
        self,
        mut replace: impl FnMut(Operation) -> Option<Operation>,
    ) -> Option<Expr> {
        let new: Vec<Option<Operation>> = self.operations().into_iter().map(&mut replace).collect();
        new.iter().any(Option::is_some).then(|| {
            let copy = self.copy();
            copy.set_operations(&new);
            if let (NodeTag::T_NullIfExpr, Some(new)) = (copy.tag(), new[0]) {
                // SAFETY: the tag gives the node's type.
                let node = unsafe { &mut *copy.raw::<pg_sys::NullIfExpr>() };
                node.opresulttype = new.operands[0].type_oid();
                node.opcollid = if new.operands[0].collation() == pg_sys::InvalidOid {
                    0.into()
                } else {
                    new.collation
                };
            }
            copy
        })
    }

    /// Replaces operations in the node itself, and leaves its result type as it is.
    /// `new` has an element for each of [`Expr::operations`], which is `None` to keep that one.
    pub fn set_operations(self, new: &[Option<Operation>]) {
        assert_eq!(new.len(), self.operations().len());
        let Some(&first) = new.iter().flatten().next() else {
            return;
        };
        // SAFETY: the tag gives the node's type, and only the tags that have operations get here.
        unsafe {
            match self.tag() {
                NodeTag::T_RowCompareExpr => {
                    let node = &mut *self.raw::<pg_sys::RowCompareExpr>();
                    // The planner's copy of the node for each partition shares some of its lists.
                    for list in [
                        &mut node.opnos,
                        &mut node.opfamilies,
                        &mut node.inputcollids,
                        &mut node.largs,
                        &mut node.rargs,
                    ] {
                        *list = pg_sys::list_copy(*list);
                    }
                    for (n, new) in new.iter().enumerate() {
                        let Some(new) = new else { continue };
                        let cell = |list: *mut List| &mut *(*list).elements.add(n);
                        // An operator that stays keeps its family, which may not be its type's.
                        if cell(node.opnos).oid_value != new.operator {
                            cell(node.opnos).oid_value = new.operator;
                            cell(node.opfamilies).oid_value = family_of(new.operand_types()[0]);
                        }
                        cell(node.inputcollids).oid_value = new.collation;
                        cell(node.largs).ptr_value = new.operands[0].raw();
                        cell(node.rargs).ptr_value = new.operands[1].raw();
                    }
                }
                NodeTag::T_ScalarArrayOpExpr => {
                    let node = &mut *self.raw::<pg_sys::ScalarArrayOpExpr>();
                    node.opno = first.operator;
                    node.opfuncid = first.function();
                    node.args = list_of(&first.operands);
                    node.inputcollid = first.collation;
                    node.hashfuncid = pg_sys::InvalidOid;
                    node.negfuncid = pg_sys::InvalidOid;
                }
                _ => {
                    let node = &mut *self.raw::<pg_sys::OpExpr>();
                    node.opno = first.operator;
                    node.opfuncid = first.function();
                    node.args = list_of(&first.operands);
                    node.inputcollid = first.collation;
                }
            }
        }
    }
}

impl Operation {
    pub fn into_condition(self) -> Expr {
        let [left, right] = self.operands.map(Expr::raw);
        let none = pg_sys::InvalidOid;
        // SAFETY: a node made of valid nodes, which `make_opclause` returns as an `OpExpr`.
        unsafe {
            let node = pg_sys::make_opclause(
                self.operator,
                pg_sys::BOOLOID,
                false,
                left,
                right,
                none,
                self.collation,
            );
            pg_sys::set_opfuncid(node.cast());
            Expr(node.cast())
        }
    }
}
