//! Planner support for the operators between a column type and `text`: it turns them into comparisons of codes where
//! that is right, so that they use indexes, prune partitions and decode nothing.

use crate::call::{Call, export};
use crate::compare::Comparison;
use crate::encoding::{Encoding, to_codec};
use crate::failure::Result;
use crate::node::{Expr, cells, list_of};
use crate::prefix::{self, Prefix, Rest};
use crate::statistics;
use crate::type_function::TypeFunction;
use pgrx::pg_sys::{self, CoercionForm, Datum, NodeTag, Oid};
use std::{cell::Cell, rc::Rc};

export! {
    ztext_support => |call| Ok(support(call)?.unwrap_or(Datum::from(0)));
}

/// Answers a request, or declines it with `None`.
fn support(call: &Call) -> Result<Option<Datum>> {
    let request: *mut pg_sys::Node = call.datum(0).cast_mut_ptr();
    // SAFETY: a support function is given a request, whose tag says which kind it is, with valid nodes in it.
    unsafe {
        match (*request).type_ {
            NodeTag::T_SupportRequestSimplify => {
                let request = &*request.cast::<pg_sys::SupportRequestSimplify>();
                let called = &*request.fcall;
                // The only function of one argument that has this support is the cast to text.
                let Some(operands) = Expr::pair(called.args) else {
                    let column_type = pg_sys::exprType(cells(called.args)[0].ptr_value.cast());
                    statistics::expect_cast(request.root, column_type, called.funcid, called.funcresulttype);
                    return Ok(None);
                };
                let condition = Condition::new(called.funcid, operands, called.inputcollid)?;
                let simplified = condition.simplified()?;
                if let Some(cast) = condition.cast.get() {
                    statistics::expect_cast(request.root, condition.column_type, cast, pg_sys::TEXTOID);
                }
                Ok(simplified.map(Expr::into_datum))
            }
            NodeTag::T_SupportRequestIndexCondition => {
                let request = &mut *request.cast::<pg_sys::SupportRequestIndexCondition>();
                if (*request.node).type_ != NodeTag::T_OpExpr {
                    return Ok(None);
                }
                let clause = &*request.node.cast::<pg_sys::OpExpr>();
                let Some(operands) = Expr::pair(clause.args) else { return Ok(None) };
                let condition = Condition::new(request.funcid, operands, clause.inputcollid)?;
                Ok(condition.for_index_on_text(request)?.map(|found| list_of(&[found]).into()))
            }
            _ => Ok(None),
        }
    }
}

/// A call of an operator that has a ztext operand and a text one.
struct Condition {
    function: Rc<TypeFunction>,
    column_type: Oid,
    coded: Expr,
    text: Expr,
    text_first: bool,
    collation: Oid,
    /// The type's cast to text, once an expression with it has been built.
    cast: Cell<Option<Oid>>,
}

impl Condition {
    fn new(function: Oid, [left, right]: [Expr; 2], collation: Oid) -> Result<Condition> {
        let function = TypeFunction::of(function)?;
        let types = &function.argument_types;
        let text_first = types[0] == pg_sys::TEXTOID;
        let (column_type, coded, text) = if text_first { (types[1], right, left) } else { (types[0], left, right) };
        Ok(Condition { function, column_type, coded, text, text_first, collation, cast: Cell::new(None) })
    }

    fn simplified(&self) -> Result<Option<Expr>> {
        let Some(comparison) = self.function.comparison else {
            return self.simplified_match(self.function.role == "like").map(Some);
        };
        if !comparison.ignores(self.collation) {
            return self.as_text(operator_of(pg_sys::TEXTOID, comparison)).map(Some);
        }
        // A join stays as it is, so that an index on either side can serve it.
        if self.text.mentions_a_column() {
            return Ok(None);
        }
        let operands = self.in_order(self.coded, self.encoded()?);
        Ok(Some(Expr::operator(operator_of(self.column_type, comparison), operands, pg_sys::InvalidOid)))
    }

    /// `LIKE` or `^@` becomes a range of codes, and text's own match where the range alone does not decide.
    fn simplified_match(&self, is_like: bool) -> Result<Expr> {
        let (mut conditions, mut decided) = (Vec::new(), false);
        if Comparison::Equal.ignores(self.collation) && self.coded.is_repeatable() {
            if let Some(pattern) = self.text.constant_text() {
                (conditions, decided) = self.constant_range(&Prefix::new(&to_codec(pattern)?, is_like))?;
            } else if self.wants_late_range(is_like) {
                conditions = self.late_range(is_like)?;
            }
        }
        if !decided {
            let operator = if is_like { pg_sys::OID_TEXT_LIKE_OP } else { TEXT_STARTS_WITH_OP };
            conditions.push(self.as_text(operator.into())?);
        }
        Ok(Expr::all(&conditions))
    }

    /// The conditions on the codes, and whether they decide the match.
    fn constant_range(&self, prefix: &Prefix) -> Result<(Vec<Expr>, bool)> {
        let bounded = |comparison, text: &[u8]| {
            self.function.encode(text, |code| self.bounded(comparison, Expr::code(self.column_type, code)))
        };
        if prefix.rest == Rest::Nothing {
            return Ok((vec![bounded(Comparison::Equal, &prefix.text)?], true));
        }
        if prefix.text.is_empty() {
            return Ok((Vec::new(), false));
        }
        let mut conditions = vec![bounded(Comparison::GreaterOrEqual, &prefix.text)?];
        let (end, least) = prefix.end();
        if let Some(end) = end {
            conditions.push(bounded(Comparison::Less, &end)?);
        }
        Ok((conditions, least && prefix.rest == Rest::Anything))
    }

    /// A range makes a generic plan look cheap, though a `LIKE` pattern may turn out to have no prefix and read the
    /// whole index. So `LIKE` gets one only where the server is not free to plan for each pattern.
    fn wants_late_range(&self, is_like: bool) -> bool {
        // SAFETY: this reads a setting, on the server's only thread.
        let mode = unsafe { pg_sys::plan_cache_mode } as pg_sys::PlanCacheMode::Type;
        (!is_like || mode == pg_sys::PlanCacheMode::PLAN_CACHE_MODE_FORCE_GENERIC_PLAN)
            && self.text.is_repeatable()
            && !self.text.mentions_a_column()
    }

    /// A range whose ends are worked out when the query runs.
    fn late_range(&self, is_like: bool) -> Result<Vec<Expr>> {
        let function = self.function.sibling("bound")?;
        let end = |is_upper| {
            Expr::call(function, &[self.text.copy(), Expr::boolean(is_like), Expr::boolean(is_upper)], prefix::PLANNED)
        };
        let mut conditions = vec![self.bounded(Comparison::GreaterOrEqual, end(false))];
        // In SQL_ASCII no value is above all others, so nothing can stand for a missing upper end.
        if Encoding::of_database() != Encoding::Raw {
            conditions.push(self.bounded(Comparison::Less, end(true)));
        }
        Ok(conditions)
    }

    /// `z = t` with the index on `t` becomes `t = z::text`. The planner has checked that `z` is not of that table.
    fn for_index_on_text(&self, request: &mut pg_sys::SupportRequestIndexCondition) -> Result<Option<Expr>> {
        let equal = operator_of(pg_sys::TEXTOID, Comparison::Equal);
        let fits = self.function.comparison == Some(Comparison::Equal)
            && self.text_first == (request.indexarg == 0)
            && Comparison::Equal.ignores(request.indexcollation)
            // SAFETY: a catalog look-up by OIDs.
            && unsafe { pg_sys::op_in_opfamily(equal, request.opfamily) };
        if !fits {
            return Ok(None);
        }
        request.lossy = false;
        Ok(Some(Expr::operator(equal, [self.text.copy(), self.decoded()?], request.indexcollation)))
    }

    fn bounded(&self, comparison: Comparison, bound: Expr) -> Expr {
        Expr::operator(operator_of(self.column_type, comparison), [self.coded.copy(), bound], pg_sys::InvalidOid)
    }

    fn as_text(&self, operator: Oid) -> Result<Expr> {
        Ok(Expr::operator(operator, self.in_order(self.decoded()?, self.text), self.collation))
    }

    /// Operands keep their sides, which a hashed subquery relies on.
    fn in_order(&self, for_coded: Expr, for_text: Expr) -> [Expr; 2] {
        if self.text_first { [for_text, for_coded] } else { [for_coded, for_text] }
    }

    fn decoded(&self) -> Result<Expr> {
        let cast = self.function.sibling("decode")?;
        self.cast.set(Some(cast));
        Ok(Expr::call(cast, &[self.coded.copy()], CoercionForm::COERCE_EXPLICIT_CAST))
    }

    fn encoded(&self) -> Result<Expr> {
        let arguments = [self.text, Expr::int(-1), Expr::boolean(false)];
        let cast = Expr::call(self.function.sibling("encode")?, &arguments, CoercionForm::COERCE_EXPLICIT_CAST);
        Ok(if self.text.constant_text().is_some() { cast.folded() } else { cast })
    }
}

/// `^@(text, text)`, whose OID has no name in the headers of PostgreSQL 15.
const TEXT_STARTS_WITH_OP: u32 = 3877;

/// A type's own operator, by its default B-tree family rather than by a name on the search path.
fn operator_of(type_oid: Oid, comparison: Comparison) -> Oid {
    // SAFETY: catalog look-ups by OIDs. Entries of the type cache are never freed.
    let operator = unsafe {
        if comparison == Comparison::NotEqual {
            pg_sys::get_negator(operator_of(type_oid, Comparison::Equal))
        } else {
            let family = (*pg_sys::lookup_type_cache(type_oid, pg_sys::TYPECACHE_BTREE_OPFAMILY as i32)).btree_opf;
            pg_sys::get_opfamily_member(family, type_oid, type_oid, comparison as i16)
        }
    };
    assert!(operator != pg_sys::InvalidOid, "a ztext type has lost one of its operators");
    operator
}
