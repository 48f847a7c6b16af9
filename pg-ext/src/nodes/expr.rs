//! A safe view of the server's expression trees, for the few kinds of node that ztext reads and builds.

use crate::server::bytes::Bytes;
use pgrx::pg_sys::{self, BoolExprType, CoercionForm, Datum, List, ListCell, Node, NodeTag, Oid};
use std::{ptr, slice};

/// A node in the memory of the planner or the parser, which outlives the call that handles it. It is never null.
#[derive(Clone, Copy)]
pub struct Expr(*mut Node);

pub struct FunctionCall {
    pub function: Oid,
    pub arguments: Vec<Expr>,
    pub collation: Oid,
}

/// A binary operator with its operands: all of `a < b`, or one column of a row comparison.
#[derive(Clone, Copy)]
pub struct Operation {
    pub operator: Oid,
    pub operands: [Expr; 2],
    pub collation: Oid,
}

/// # Safety
/// `list` is null, which is the empty list, or a list that outlives the result and does not change meanwhile.
pub unsafe fn cells<'a>(list: *mut List) -> &'a [ListCell] {
    // SAFETY: as the caller promises.
    unsafe { list.as_ref().map_or(&[], |list| slice::from_raw_parts(list.elements, list.length as usize)) }
}

/// # Safety
/// `list` is null, or a list of pointers to `T`.
pub unsafe fn pointers<T>(list: *mut List) -> Vec<*mut T> {
    // SAFETY: as the caller promises.
    unsafe { cells(list).iter().map(|cell| cell.ptr_value.cast()).collect() }
}

/// # Safety
/// `list` is null, or a list of nodes.
pub unsafe fn expressions(list: *mut List) -> Vec<Expr> {
    // SAFETY: as the caller promises.
    unsafe { cells(list).iter().filter_map(|cell| Expr::new(cell.ptr_value)).collect() }
}

pub fn list_of_pointers<T>(items: impl IntoIterator<Item = *mut T>) -> *mut List {
    // SAFETY: each step appends a pointer to a list of pointers.
    items.into_iter().fold(ptr::null_mut(), |list, item| unsafe { pg_sys::lappend(list, item.cast()) })
}

pub fn list_of(items: &[Expr]) -> *mut List {
    list_of_pointers(items.iter().map(|item| item.0))
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        // SAFETY: both are nodes.
        unsafe { pg_sys::equal(self.0.cast(), other.0.cast()) }
    }
}

/// Reading.
impl Expr {
    /// # Safety
    /// `node` is null, or a node that outlives the result.
    pub unsafe fn new<T>(node: *mut T) -> Option<Expr> {
        (!node.is_null()).then_some(Expr(node.cast()))
    }

    pub fn raw<T>(self) -> *mut T {
        self.0.cast()
    }

    pub fn into_datum(self) -> Datum {
        self.0.into()
    }

    pub fn tag(self) -> NodeTag {
        // SAFETY: every node starts with its tag.
        unsafe { (*self.0).type_ }
    }

    pub fn type_oid(self) -> Oid {
        // SAFETY: the server raises an error for a node that is no expression.
        unsafe { pg_sys::exprType(self.0) }
    }

    pub fn typmod(self) -> i32 {
        // SAFETY: as in `type_oid`.
        unsafe { pg_sys::exprTypmod(self.0) }
    }

    pub fn collation(self) -> Oid {
        // SAFETY: as in `type_oid`.
        unsafe { pg_sys::exprCollation(self.0) }
    }

    /// The expression without the labels that change only its collation, or its type to one of the same bytes.
    pub fn bare(self) -> Expr {
        // SAFETY: the tag gives the node's type, and either node has an argument.
        unsafe {
            match self.tag() {
                NodeTag::T_RelabelType => Expr((*self.raw::<pg_sys::RelabelType>()).arg.cast()).bare(),
                NodeTag::T_CollateExpr => Expr((*self.raw::<pg_sys::CollateExpr>()).arg.cast()).bare(),
                _ => self,
            }
        }
    }

    /// The column of this query level that the expression is, but for labels.
    pub fn column(self) -> Option<pg_sys::Var> {
        let bare = self.bare();
        // SAFETY: the tag gives the node's type.
        (bare.tag() == NodeTag::T_Var).then(|| unsafe { *bare.raw::<pg_sys::Var>() }).filter(|var| var.varlevelsup == 0)
    }

    pub fn function_call(self) -> Option<FunctionCall> {
        // SAFETY: the tag gives the node's type.
        (self.tag() == NodeTag::T_FuncExpr).then(|| unsafe {
            let call = &*self.raw::<pg_sys::FuncExpr>();
            FunctionCall { function: call.funcid, arguments: expressions(call.args), collation: call.inputcollid }
        })
    }

    pub fn is_implicit_cast(self) -> bool {
        // SAFETY: the tag gives the node's type.
        self.tag() == NodeTag::T_FuncExpr
            && unsafe { (*self.raw::<pg_sys::FuncExpr>()).funcformat } == CoercionForm::COERCE_IMPLICIT_CAST
    }

    /// The operations of an operator, `IS DISTINCT FROM`, `NULLIF`, `ANY`, `ALL` or a row comparison.
    pub fn operations(self) -> Vec<Operation> {
        // SAFETY: the tag gives the node's type. The lists of a row comparison have one length.
        unsafe {
            let single = |operator, arguments, collation| match expressions(arguments)[..] {
                [left, right] => vec![Operation { operator, operands: [left, right], collation }],
                _ => Vec::new(),
            };
            match self.tag() {
                NodeTag::T_OpExpr | NodeTag::T_DistinctExpr | NodeTag::T_NullIfExpr => {
                    let node = &*self.raw::<pg_sys::OpExpr>();
                    single(node.opno, node.args, node.inputcollid)
                }
                NodeTag::T_ScalarArrayOpExpr => {
                    let node = &*self.raw::<pg_sys::ScalarArrayOpExpr>();
                    single(node.opno, node.args, node.inputcollid)
                }
                NodeTag::T_RowCompareExpr => {
                    let node = &*self.raw::<pg_sys::RowCompareExpr>();
                    let (left, right) = (expressions(node.largs), expressions(node.rargs));
                    let column = |n: usize| Operation {
                        operator: cells(node.opnos)[n].oid_value,
                        operands: [left[n], right[n]],
                        collation: cells(node.inputcollids)[n].oid_value,
                    };
                    (0..left.len()).map(column).collect()
                }
                _ => Vec::new(),
            }
        }
    }

    /// The kind and the arguments of `AND`, `OR` or `NOT`.
    pub fn logic(self) -> Option<(BoolExprType::Type, Vec<Expr>)> {
        // SAFETY: the tag gives the node's type.
        (self.tag() == NodeTag::T_BoolExpr).then(|| unsafe {
            let node = &*self.raw::<pg_sys::BoolExpr>();
            (node.boolop, expressions(node.args))
        })
    }

    /// The conditions that must all hold for this one to hold.
    pub fn conjuncts(self) -> Vec<Expr> {
        match self.logic() {
            Some((BoolExprType::AND_EXPR, arguments)) => arguments.into_iter().flat_map(Expr::conjuncts).collect(),
            _ => vec![self],
        }
    }

    pub fn mentions_a_column(self) -> bool {
        // SAFETY: `self` is an expression.
        unsafe { pg_sys::contain_var_clause(self.0) }
    }

    /// Whether evaluating it several times, in place of once, changes nothing.
    pub fn is_repeatable(self) -> bool {
        // SAFETY: `self` is an expression.
        unsafe {
            !pg_sys::contain_volatile_functions(self.0)
                && !pg_sys::contain_subplans(self.0)
                && !pg_sys::expression_returns_set(self.0)
        }
    }

    pub fn is_constant(self) -> bool {
        self.tag() == NodeTag::T_Const
    }

    /// The bytes of a `text` constant other than NULL.
    pub fn constant_text(self) -> Option<Bytes> {
        if !self.is_constant() {
            return None;
        }
        // SAFETY: the tag says that it is a constant, and its length that the value is a varlena.
        unsafe {
            let constant = &*self.raw::<pg_sys::Const>();
            (!constant.constisnull && constant.constlen == -1).then(|| Bytes::of_varlena(constant.constvalue))
        }
    }
}

/// Building.
impl Expr {
    /// The planner may change a node in place, so no node appears twice in a tree.
    pub fn copy(self) -> Expr {
        // SAFETY: `self` is a node.
        Expr(unsafe { pg_sys::copyObjectImpl(self.0.cast()) }.cast())
    }

    /// Evaluates a call whose arguments are constants. The planner does not look again at what support returns.
    pub fn folded(self) -> Expr {
        // SAFETY: `self` is an expression, and the planner's state is optional.
        Expr(unsafe { pg_sys::eval_const_expressions(ptr::null_mut(), self.0) })
    }

    /// A constant of a column type.
    pub fn code(type_oid: Oid, code: &[u8]) -> Expr {
        let value = crate::server::bytes::new_varlena(code);
        // SAFETY: the type has a variable length and is passed by reference.
        unsafe {
            Expr(pg_sys::makeConst(type_oid, -1, pg_sys::get_typcollation(type_oid), -1, value, false, false).cast())
        }
    }

    pub fn int(value: i32) -> Expr {
        // SAFETY: an integer has four bytes and is passed by value.
        Expr(unsafe { pg_sys::makeConst(pg_sys::INT4OID, -1, pg_sys::InvalidOid, 4, value.into(), false, true) }.cast())
    }

    pub fn boolean(value: bool) -> Expr {
        // SAFETY: this only allocates.
        Expr(unsafe { pg_sys::makeBoolConst(value, false) }.cast())
    }

    /// A table's column. `position` is the table's place in the query's range table.
    pub fn table_column(position: u32, table: Oid, number: i16) -> Expr {
        let (mut column_type, mut typmod, mut collation) = (pg_sys::InvalidOid, -1, pg_sys::InvalidOid);
        // SAFETY: a catalog look-up, which raises an error if there is no such column.
        unsafe {
            pg_sys::get_atttypetypmodcoll(table, number, &mut column_type, &mut typmod, &mut collation);
            Expr(pg_sys::makeVar(position as i32, number, column_type, typmod, collation, 0).cast())
        }
    }

    /// A call of a function that uses no collation. postgres_fdw would not send one that had an input collation.
    pub fn call(function: Oid, arguments: &[Expr], result_type: Oid, form: CoercionForm::Type) -> Expr {
        // SAFETY: a catalog look-up by OID, and a node made of valid nodes.
        unsafe {
            let (collation, none) = (pg_sys::get_typcollation(result_type), pg_sys::InvalidOid);
            Expr(pg_sys::makeFuncExpr(function, result_type, list_of(arguments), collation, none, form).cast())
        }
    }

    /// The same node as the parser makes for a cast, so that it matches an index on that cast.
    /// It passes its argument's collation on.
    pub fn cast(function: Oid, arguments: &[Expr], result_type: Oid) -> Expr {
        let cast = Expr::call(function, arguments, result_type, CoercionForm::COERCE_EXPLICIT_CAST);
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
        Expr(unsafe { pg_sys::makeRelabelType(self.raw(), type_oid, typmod, self.collation(), form) }.cast())
    }

    /// The same value under another collation, in the form that the planner has for that.
    pub fn under(self, collation: Oid) -> Expr {
        let form = CoercionForm::COERCE_IMPLICIT_CAST;
        // SAFETY: a node made of a valid node.
        Expr(unsafe { pg_sys::applyRelabelType(self.0, self.type_oid(), self.typmod(), collation, form, -1, false) })
    }

    /// An array with each element cast to `element_type`.
    pub fn array_of(self, element_type: Oid) -> Option<Expr> {
        let (context, form) = (pg_sys::CoercionContext::COERCION_EXPLICIT, CoercionForm::COERCE_EXPLICIT_CAST);
        // SAFETY: `self` is an expression, and the parser's state is optional.
        let cast = unsafe {
            let (from, to) = (self.type_oid(), pg_sys::get_array_type(element_type));
            Expr::new(pg_sys::coerce_to_target_type(ptr::null_mut(), self.copy().0, from, to, -1, context, form, -1))
        };
        cast.map(Expr::folded)
    }

    /// The expression with a `COLLATE` clause, in place of any that it has.
    pub fn collate(self, collation: Oid) -> Expr {
        // SAFETY: the tag gives the node's type, and the allocation has the size of the new node.
        unsafe {
            if self.tag() == NodeTag::T_CollateExpr {
                return Expr((*self.raw::<pg_sys::CollateExpr>()).arg.cast()).collate(collation);
            }
            let node: *mut pg_sys::CollateExpr = pg_sys::palloc(size_of::<pg_sys::CollateExpr>()).cast();
            let xpr = pg_sys::Expr { type_: NodeTag::T_CollateExpr };
            node.write(pg_sys::CollateExpr { xpr, arg: self.raw(), collOid: collation, location: -1 });
            Expr(node.cast())
        }
    }

    /// The conjunction of one or more conditions.
    pub fn all(conditions: &[Expr]) -> Expr {
        let flat: Vec<Expr> = conditions.iter().copied().flat_map(Expr::conjuncts).collect();
        // SAFETY: a node made of valid nodes.
        Expr(unsafe { pg_sys::make_ands_explicit(list_of(&flat)) }.cast())
    }

    /// Replaces each condition below `AND`, `OR` and `NOT` for which `replace` gives another.
    /// Returns `None` if it gives none.
    pub fn map_conditions(self, replace: &mut impl FnMut(Expr) -> Option<Expr>) -> Option<Expr> {
        let Some((kind, arguments)) = self.logic() else { return replace(self) };
        let arguments = replace_some(&arguments, |argument| argument.map_conditions(replace))?;
        if kind == BoolExprType::AND_EXPR {
            return Some(Expr::all(&arguments));
        }
        // SAFETY: a node made of valid nodes.
        Some(Expr(unsafe { pg_sys::makeBoolExpr(kind, list_of(&arguments), -1) }.cast()))
    }

    /// A copy of the node, with each of its [`Expr::operations`] for which `replace` gives another.
    /// Returns `None` if it gives none.
    pub fn map_operations(self, mut replace: impl FnMut(Operation) -> Option<Operation>) -> Option<Expr> {
        let new: Vec<Option<Operation>> = self.operations().into_iter().map(&mut replace).collect();
        new.iter().any(Option::is_some).then(|| {
            let copy = self.copy();
            copy.set_operations(&new);
            if let (NodeTag::T_NullIfExpr, Some(new)) = (copy.tag(), new[0]) {
                // SAFETY: the tag gives the node's type.
                let node = unsafe { &mut *copy.raw::<pg_sys::NullIfExpr>() };
                node.opresulttype = new.operands[0].type_oid();
                node.opcollid =
                    if new.operands[0].collation() == pg_sys::InvalidOid { 0.into() } else { new.collation };
            }
            copy
        })
    }

    /// Changes the node itself, but not its type. `new` has an element for each of its [`Expr::operations`].
    pub fn set_operations(self, new: &[Option<Operation>]) {
        assert_eq!(new.len(), self.operations().len());
        let Some(&first) = new.iter().flatten().next() else { return };
        // SAFETY: the tag gives the node's type, and only the tags that have operations get here.
        unsafe {
            match self.tag() {
                NodeTag::T_RowCompareExpr => {
                    let node = &*self.raw::<pg_sys::RowCompareExpr>();
                    for (n, new) in new.iter().enumerate() {
                        let Some(new) = new else { continue };
                        let cell = |list: *mut List| &mut *(*list).elements.add(n);
                        cell(node.opnos).oid_value = new.operator;
                        cell(node.opfamilies).oid_value = crate::server::comparison::family_of(new.operand_types()[0]);
                        cell(node.inputcollids).oid_value = new.collation;
                        cell(node.largs).ptr_value = new.operands[0].raw();
                        cell(node.rargs).ptr_value = new.operands[1].raw();
                    }
                }
                NodeTag::T_ScalarArrayOpExpr => {
                    let node = &mut *self.raw::<pg_sys::ScalarArrayOpExpr>();
                    (node.opno, node.opfuncid) = (first.operator, first.function());
                    (node.args, node.inputcollid) = (list_of(&first.operands), first.collation);
                    (node.hashfuncid, node.negfuncid) = (pg_sys::InvalidOid, pg_sys::InvalidOid);
                }
                _ => {
                    let node = &mut *self.raw::<pg_sys::OpExpr>();
                    (node.opno, node.opfuncid) = (first.operator, first.function());
                    (node.args, node.inputcollid) = (list_of(&first.operands), first.collation);
                }
            }
        }
    }
}

/// The items, with those replaced for which `replace` gives another. Returns `None` if it gives none.
pub fn replace_some(items: &[Expr], mut replace: impl FnMut(Expr) -> Option<Expr>) -> Option<Vec<Expr>> {
    let new: Vec<Option<Expr>> = items.iter().map(|&item| replace(item)).collect();
    new.iter().any(Option::is_some).then(|| new.iter().zip(items).map(|(new, old)| new.unwrap_or(*old)).collect())
}

impl Operation {
    pub fn function(self) -> Oid {
        // SAFETY: a catalog look-up by OID.
        unsafe { pg_sys::get_opcode(self.operator) }
    }

    /// The types that the operator is declared with.
    pub fn operand_types(self) -> [Oid; 2] {
        let (mut left, mut right) = (pg_sys::InvalidOid, pg_sys::InvalidOid);
        // SAFETY: a catalog look-up by OID.
        unsafe { pg_sys::op_input_types(self.operator, &mut left, &mut right) };
        [left, right]
    }

    pub fn into_condition(self) -> Expr {
        let ([left, right], none) = (self.operands.map(Expr::raw), pg_sys::InvalidOid);
        // SAFETY: a node made of valid nodes, which `make_opclause` returns as an `OpExpr`.
        unsafe {
            let node = pg_sys::make_opclause(self.operator, pg_sys::BOOLOID, false, left, right, none, self.collation);
            pg_sys::set_opfuncid(node.cast());
            Expr(node.cast())
        }
    }
}
