//! The few kinds of expression that the planner support reads and builds.

use crate::call::Bytes;
use pgrx::pg_sys::{self, CoercionForm, Datum, List, ListCell, NodeTag, Oid};
use std::{ptr, slice};

/// An expression in the planner's memory, which outlives the call that handles it.
#[derive(Clone, Copy)]
pub struct Expr(*mut pg_sys::Node);

/// # Safety
/// `list` is null, which is the empty list, or a list that outlives the result.
pub unsafe fn cells<'a>(list: *mut List) -> &'a [ListCell] {
    // SAFETY: as the caller promises.
    unsafe { list.as_ref().map_or(&[], |list| slice::from_raw_parts(list.elements, list.length as usize)) }
}

pub fn list_of(items: &[Expr]) -> *mut List {
    // SAFETY: each step appends a node to a list of nodes.
    items.iter().fold(ptr::null_mut(), |list, item| unsafe { pg_sys::lappend(list, item.0.cast()) })
}

impl Expr {
    /// # Safety
    /// `arguments` is a list of expressions.
    pub unsafe fn pair(arguments: *mut List) -> Option<[Expr; 2]> {
        // SAFETY: as the caller promises.
        unsafe {
            <&[ListCell; 2]>::try_from(cells(arguments)).ok().map(|pair| pair.map(|cell| Expr(cell.ptr_value.cast())))
        }
    }

    pub fn into_datum(self) -> Datum {
        self.0.into()
    }

    fn is(self, tag: NodeTag) -> bool {
        // SAFETY: every node starts with its tag.
        unsafe { (*self.0).type_ == tag }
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

    /// The bytes of a `text` constant other than NULL.
    pub fn constant_text(self) -> Option<Bytes> {
        if !self.is(NodeTag::T_Const) {
            return None;
        }
        // SAFETY: the tag says that it is a constant, and its length that the value is a varlena.
        unsafe {
            let constant = &*self.0.cast::<pg_sys::Const>();
            (!constant.constisnull && constant.constlen == -1).then(|| Bytes::of_varlena(constant.constvalue))
        }
    }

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
        let value = crate::call::new_varlena(code);
        // SAFETY: the type has a variable length and is passed by reference.
        Expr(unsafe { pg_sys::makeConst(type_oid, -1, pg_sys::InvalidOid, -1, value, false, false) }.cast())
    }

    pub fn int(value: i32) -> Expr {
        // SAFETY: an integer has four bytes and is passed by value.
        Expr(unsafe { pg_sys::makeConst(pg_sys::INT4OID, -1, pg_sys::InvalidOid, 4, value.into(), false, true) }.cast())
    }

    pub fn boolean(value: bool) -> Expr {
        // SAFETY: this only allocates.
        Expr(unsafe { pg_sys::makeBoolConst(value, false) }.cast())
    }

    /// A call of a function that uses no collation. A cast to text is the same node as the parser's, so that it matches
    /// an index on that cast.
    pub fn call(function: Oid, arguments: &[Expr], form: CoercionForm::Type) -> Expr {
        // SAFETY: catalog look-ups by OID, and a node made of valid nodes.
        unsafe {
            let result = pg_sys::get_func_rettype(function);
            let collation = pg_sys::get_typcollation(result);
            Expr(pg_sys::makeFuncExpr(function, result, list_of(arguments), collation, pg_sys::InvalidOid, form).cast())
        }
    }

    /// A column's cast to text, as the parser makes it. The function is not looked up, as it may have been dropped.
    pub fn cast_to_text(function: Oid, result_type: Oid, column: *mut pg_sys::Var) -> Expr {
        let (arguments, form) = (list_of(&[Expr(column.cast())]), CoercionForm::COERCE_EXPLICIT_CAST);
        let (collation, none) = (pg_sys::DEFAULT_COLLATION_OID, pg_sys::InvalidOid);
        // SAFETY: this only allocates.
        Expr(unsafe { pg_sys::makeFuncExpr(function, result_type, arguments, collation, none, form) }.cast())
    }

    pub fn operator(operator: Oid, [left, right]: [Expr; 2], collation: Oid) -> Expr {
        let none = pg_sys::InvalidOid;
        // SAFETY: a node made of valid nodes, which `make_opclause` returns as an `OpExpr`.
        unsafe {
            let node =
                pg_sys::make_opclause(operator, pg_sys::BOOLOID, false, left.0.cast(), right.0.cast(), none, collation);
            pg_sys::set_opfuncid(node.cast());
            Expr(node.cast())
        }
    }

    /// The conjunction of one or more conditions.
    pub fn all(conditions: &[Expr]) -> Expr {
        // SAFETY: a node made of valid nodes.
        Expr(unsafe { pg_sys::make_ands_explicit(list_of(conditions)) }.cast())
    }
}
