//! A safe view of the server's expression trees, for the few kinds of node that ztext reads.

use crate::server::bytes::{Bytes, new_cstring};
use crate::server::call::Call;
use crate::server::list::{cells, list_of_pointers, pointers};
use pgrx::pg_sys::{self, BoolExprType, CoercionForm, Datum, List, Node, NodeTag, Oid};

/// A node in the memory of the planner or the parser, which outlives the call that handles it.
/// It is never null.
#[derive(Clone, Copy)]
pub struct Expr(pub(super) *mut Node);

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
/// `list` is null, or a list of nodes.
pub unsafe fn expressions(list: *mut List) -> Vec<Expr> {
    // SAFETY: as the caller promises.
    unsafe {
        cells(list)
            .iter()
            .filter_map(|cell| Expr::new(cell.ptr_value))
            .collect()
    }
}

pub fn list_of(items: &[Expr]) -> *mut List {
    list_of_pointers(items.iter().map(|item| item.0))
}

/// One of the server's node structs, with the tag that marks a node as being of that struct.
///
/// # Safety
/// Every node with the tag must have the struct's layout.
pub unsafe trait NodeKind: Copy {
    const TAG: NodeTag;
}

macro_rules! node_kinds {
    ($($kind:ident = $tag:ident,)*) => {$(
        // SAFETY: the server names each tag after its struct.
        unsafe impl NodeKind for pg_sys::$kind {
            const TAG: NodeTag = NodeTag::$tag;
        }
    )*};
}

node_kinds! {
    A_Star = T_A_Star,
    Aggref = T_Aggref,
    AlterTableCmd = T_AlterTableCmd,
    AlterTableStmt = T_AlterTableStmt,
    ArrayCoerceExpr = T_ArrayCoerceExpr,
    ArrayExpr = T_ArrayExpr,
    BoolExpr = T_BoolExpr,
    BooleanTest = T_BooleanTest,
    CaseExpr = T_CaseExpr,
    CoerceViaIO = T_CoerceViaIO,
    CollateClause = T_CollateClause,
    CollateExpr = T_CollateExpr,
    ColumnDef = T_ColumnDef,
    ColumnRef = T_ColumnRef,
    CommonTableExpr = T_CommonTableExpr,
    Const = T_Const,
    Constraint = T_Constraint,
    CreateFunctionStmt = T_CreateFunctionStmt,
    CreateStmt = T_CreateStmt,
    DropStmt = T_DropStmt,
    EventTriggerData = T_EventTriggerData,
    FieldSelect = T_FieldSelect,
    FuncExpr = T_FuncExpr,
    FunctionParameter = T_FunctionParameter,
    IndexElem = T_IndexElem,
    IndexStmt = T_IndexStmt,
    JoinExpr = T_JoinExpr,
    MinMaxExpr = T_MinMaxExpr,
    NamedArgExpr = T_NamedArgExpr,
    NullTest = T_NullTest,
    ObjectWithArgs = T_ObjectWithArgs,
    Param = T_Param,
    Query = T_Query,
    RangeVar = T_RangeVar,
    RelabelType = T_RelabelType,
    RenameStmt = T_RenameStmt,
    ResTarget = T_ResTarget,
    RowExpr = T_RowExpr,
    SelectStmt = T_SelectStmt,
    String = T_String,
    SubLink = T_SubLink,
    SubscriptingRef = T_SubscriptingRef,
    TypeName = T_TypeName,
    Var = T_Var,
    ViewStmt = T_ViewStmt,
    WindowFunc = T_WindowFunc,
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        // SAFETY: both are nodes.
        unsafe { pg_sys::equal(self.0.cast(), other.0.cast()) }
    }
}

impl Expr {
    /// # Safety
    /// `node` is null, or a node that outlives the result.
    pub unsafe fn new<T>(node: *mut T) -> Option<Expr> {
        (!node.is_null()).then_some(Expr(node.cast()))
    }

    /// The expression that a call is evaluating. A call from an index or a sort has none.
    pub fn of_call(call: &Call) -> Option<Expr> {
        // SAFETY: the call's expression is null, or a node that outlives the call.
        unsafe { Expr::new(call.expression()) }
    }

    /// Parses the argument `n` of a call, which is declared as `pg_node_tree`.
    pub fn of_argument(call: &Call, n: usize) -> Option<Expr> {
        let printed = new_cstring(&call.bytes(n));
        // SAFETY: SQL cannot forge a `pg_node_tree`,
        // so the argument is a tree that the server printed.
        unsafe { Expr::new(pg_sys::stringToNode(printed.cast_mut_ptr())) }
    }

    /// The tree in the printed form that a `pg_node_tree` holds.
    pub fn printed(self) -> Bytes<'static> {
        // SAFETY: the server prints any node, as a fresh C string.
        unsafe { Bytes::owned(pg_sys::nodeToString(self.raw())) }
    }

    /// The node's own fields, if it is of the kind `T`.
    pub fn fields<T: NodeKind>(self) -> Option<T> {
        // SAFETY: the tag gives the node's type.
        (self.tag() == T::TAG).then(|| unsafe { *self.raw::<T>() })
    }

    /// The value that `IS NULL` or `IS NOT NULL` tests.
    pub fn null_test_operand(self) -> Option<Expr> {
        Some(Expr(self.fields::<pg_sys::NullTest>()?.arg.cast()))
    }

    /// The comparison that a subquery such as `a IN (SELECT ...)` makes with each of its rows.
    pub fn subquery_test(self) -> Option<Expr> {
        // SAFETY: the test is null or a node.
        unsafe { Expr::new(self.fields::<pg_sys::SubLink>()?.testexpr) }
    }

    /// The elements of `ARRAY[...]`. There are none for any other kind of node.
    pub fn array_elements(self) -> Vec<Expr> {
        let elements = self.fields::<pg_sys::ArrayExpr>().map(|it| it.elements);
        // SAFETY: the elements are a list of nodes.
        elements.map_or(Vec::new(), |list| unsafe { expressions(list) })
    }

    /// Replaces each field of `ROW(...)::type`, in the node itself. Any other node stays as it is.
    pub fn replace_typed_fields(self, replace: impl Fn(Expr) -> Expr) {
        let row = self.fields::<pg_sys::RowExpr>();
        if let Some(row) = row.filter(|row| row.row_typeid != pg_sys::RECORDOID) {
            // SAFETY: the fields are a list of nodes.
            unsafe {
                for slot in crate::server::list::slots(row.args) {
                    *slot = replace(Expr(*slot)).0;
                }
            }
        }
    }

    /// The array of `array[n]`, or the row of `(row).field`.
    pub fn container(self) -> Option<Expr> {
        let array = self
            .fields::<pg_sys::SubscriptingRef>()
            .map(|it| it.refexpr);
        let row = self.fields::<pg_sys::FieldSelect>().map(|it| it.arg);
        array.or(row).map(|found| Expr(found.cast()))
    }

    /// The value of an argument `name => value`, or else the node itself.
    pub fn named_value(self) -> Expr {
        self.fields::<pg_sys::NamedArgExpr>()
            .map_or(self, |named| Expr(named.arg.cast()))
    }

    /// The query of a subquery in an expression.
    pub fn subquery(self) -> Option<Expr> {
        // SAFETY: `subselect` is a query.
        unsafe { Expr::new(self.fields::<pg_sys::SubLink>()?.subselect) }
    }

    /// The query of an `EXISTS`, and its FROM and WHERE clauses as one node.
    pub fn exists_subquery(self) -> Option<(Expr, Expr)> {
        let link = self
            .fields::<pg_sys::SubLink>()
            .filter(|link| link.subLinkType == pg_sys::SubLinkType::EXISTS_SUBLINK)?;
        // SAFETY: `subselect` is a query, whose join tree is null or a node.
        unsafe {
            let conditions = (*link.subselect.cast::<pg_sys::Query>()).jointree;
            Some((Expr::new(link.subselect)?, Expr::new(conditions)?))
        }
    }

    /// The condition that the parser made for a join with `USING` or `NATURAL`.
    pub fn using_condition(self) -> Option<Expr> {
        let join = self
            .fields::<pg_sys::JoinExpr>()
            .filter(|join| !join.usingClause.is_null())?;
        // SAFETY: the condition is null or a node.
        unsafe { Expr::new(join.quals) }
    }

    /// The comparisons that the parser made for `CASE value WHEN ...`.
    /// There are none for `CASE WHEN condition ...`.
    pub fn implicit_case_tests(self) -> Vec<Expr> {
        let Some(case) = self
            .fields::<pg_sys::CaseExpr>()
            .filter(|case| !case.arg.is_null())
        else {
            return Vec::new();
        };
        // SAFETY: the arguments of a CASE are its WHEN clauses.
        unsafe {
            let clauses = pointers::<pg_sys::CaseWhen>(case.args);
            clauses
                .into_iter()
                .filter_map(|when| Expr::new((*when).expr))
                .collect()
        }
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

    /// The expression without any outer `COLLATE` clause,
    /// or any cast that leaves its bytes unchanged.
    pub fn bare(self) -> Expr {
        // SAFETY: the tag gives the node's type, and either node has an argument.
        unsafe {
            match self.tag() {
                NodeTag::T_RelabelType => {
                    Expr((*self.raw::<pg_sys::RelabelType>()).arg.cast()).bare()
                }
                NodeTag::T_CollateExpr => {
                    Expr((*self.raw::<pg_sys::CollateExpr>()).arg.cast()).bare()
                }
                _ => self,
            }
        }
    }

    /// If [`Expr::bare`] gives a column of the current query level, returns that column.
    pub fn column(self) -> Option<pg_sys::Var> {
        self.bare()
            .fields::<pg_sys::Var>()
            .filter(|var| var.varlevelsup == 0)
    }

    pub fn function_call(self) -> Option<FunctionCall> {
        // SAFETY: the tag gives the node's type.
        (self.tag() == NodeTag::T_FuncExpr).then(|| unsafe {
            let call = &*self.raw::<pg_sys::FuncExpr>();
            FunctionCall {
                function: call.funcid,
                arguments: expressions(call.args),
                collation: call.inputcollid,
            }
        })
    }

    /// Whether this is a call of a function, and is written in this form.
    pub fn is_call_in(self, form: CoercionForm::Type) -> bool {
        self.fields::<pg_sys::FuncExpr>()
            .is_some_and(|call| call.funcformat == form)
    }

    pub fn is_implicit_cast(self) -> bool {
        self.is_call_in(CoercionForm::COERCE_IMPLICIT_CAST)
    }

    /// The operations of an operator, `IS DISTINCT FROM`, `NULLIF`, `ANY`,
    /// `ALL` or a row comparison.
    pub fn operations(self) -> Vec<Operation> {
        // SAFETY: the tag gives the node's type. The lists of a row comparison have one length.
        unsafe {
            let single = |operator, arguments, collation| match expressions(arguments)[..] {
                [left, right] => vec![Operation {
                    operator,
                    operands: [left, right],
                    collation,
                }],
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
                    let left = expressions(node.largs);
                    let right = expressions(node.rargs);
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
            Some((BoolExprType::AND_EXPR, arguments)) => {
                arguments.into_iter().flat_map(Expr::conjuncts).collect()
            }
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

    /// The value of an `integer` constant other than NULL.
    pub fn constant_int(self) -> Option<i32> {
        let constant = self.fields::<pg_sys::Const>()?;
        (!constant.constisnull).then(|| constant.constvalue.value() as i32)
    }

    /// The bytes of a `text` constant other than NULL.
    pub fn constant_text(self) -> Option<Bytes<'static>> {
        if !self.is_constant() {
            return None;
        }
        // SAFETY: the tag says that it is a constant, and its length that the value is a varlena.
        unsafe {
            let constant = &*self.raw::<pg_sys::Const>();
            (!constant.constisnull && constant.constlen == -1)
                .then(|| Bytes::of_varlena(constant.constvalue))
        }
    }
}

/// Calls `replace` on each item, and returns the items with what it returns substituted.
/// Returns `None` if `replace` returned `None` for all of them.
pub fn replace_some(
    items: &[Expr],
    mut replace: impl FnMut(Expr) -> Option<Expr>,
) -> Option<Vec<Expr>> {
    let new: Vec<Option<Expr>> = items.iter().map(|&item| replace(item)).collect();
    new.iter().any(Option::is_some).then(|| {
        new.iter()
            .zip(items)
            .map(|(new, old)| new.unwrap_or(*old))
            .collect()
    })
}

impl Operation {
    pub fn function(self) -> Oid {
        // SAFETY: a catalog look-up by OID.
        unsafe { pg_sys::get_opcode(self.operator) }
    }

    /// The types that the operator is declared with.
    pub fn operand_types(self) -> [Oid; 2] {
        let mut left = pg_sys::InvalidOid;
        let mut right = pg_sys::InvalidOid;
        // SAFETY: a catalog look-up by OID.
        unsafe { pg_sys::op_input_types(self.operator, &mut left, &mut right) };
        [left, right]
    }
}
