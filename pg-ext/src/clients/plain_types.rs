//! Finds the type that a value would have if no column had been converted.
//!
//! A prepared statement fails if its result changes its type,
//! its length limit or even its collation.
//! So all three are worked out, by the parser's rules, from what each column was.

use crate::nodes::expr::Expr;
use crate::nodes::originals::{Original, original_of};
use crate::nodes::scope::{Scope, Source};
use crate::server::catalog::{base_type, base_type_and_typmod, is_polymorphic};
use crate::types::column_type::NO_LIMIT_TYPMOD;
use crate::types::strings::{
    base_holds_codes, holds_codes, is_compressed, is_plain, is_plain_array,
};
use pgrx::pg_sys::{self, NodeTag, Oid};

/// The type of a string, or of the elements of an array of strings.
#[derive(Clone, Copy, PartialEq)]
pub struct PlainType {
    is_varchar: bool,
    pub typmod: i32,
    pub collation: Oid,
}

impl PlainType {
    /// What a type says by itself. A ztext type has a length limit only if it stands for `varchar`.
    pub fn new(type_oid: Oid, typmod: i32, collation: Oid) -> PlainType {
        let is_varchar = [pg_sys::VARCHAROID, pg_sys::VARCHARARRAYOID].contains(&type_oid);
        PlainType {
            is_varchar: is_varchar || typmod >= 0,
            typmod: if typmod == NO_LIMIT_TYPMOD {
                -1
            } else {
                typmod
            },
            collation: if collation == pg_sys::InvalidOid {
                pg_sys::DEFAULT_COLLATION_OID
            } else {
                collation
            },
        }
    }

    fn of(value: Expr) -> PlainType {
        PlainType::new(value.type_oid(), value.typmod(), value.collation())
    }

    /// The type that replaces `actual`, which is a type of strings or of arrays of them.
    pub fn replacing(self, actual: Oid) -> Oid {
        let is_single = is_plain(actual) || is_compressed(base_type(actual));
        match (is_single, self.is_varchar) {
            (true, false) => pg_sys::TEXTOID,
            (true, true) => pg_sys::VARCHAROID,
            (false, false) => pg_sys::TEXTARRAYOID,
            (false, true) => pg_sys::VARCHARARRAYOID,
        }
    }

    fn has_own_collation(self) -> bool {
        self.collation != pg_sys::DEFAULT_COLLATION_OID
    }
}

fn holds_plain_strings(type_oid: Oid) -> bool {
    is_plain(type_oid) || is_plain_array(type_oid)
}

/// The plain type of one of a query's outputs,
/// or `None` if it has that type already or is no string.
pub fn wanted_type(query: Expr, output: Expr) -> Option<PlainType> {
    let type_oid = output.type_oid();
    let is_coded = base_holds_codes(type_oid);
    if is_coded && !holds_codes(type_oid) {
        let (base, typmod) = base_type_and_typmod(type_oid);
        return Some(PlainType::new(base, typmod, output.collation()));
    }
    if !is_coded && (!holds_plain_strings(type_oid) || query.is_bare_column(output)) {
        return None;
    }
    let wanted = Tracer { steps: MAX_STEPS }.trace(output, &Scope::default().inside(query));
    (is_coded || wanted != PlainType::of(output)).then_some(wanted)
}

/// A recursive query would be followed for ever,
/// so a value keeps its own type after this many steps.
const MAX_STEPS: u32 = 200;

struct Tracer {
    steps: u32,
}

impl Tracer {
    fn trace(&mut self, value: Expr, scope: &Scope) -> PlainType {
        let own = PlainType::of(value);
        if self.steps == 0 {
            return own;
        }
        self.steps -= 1;
        let found = match value.tag() {
            NodeTag::T_Const | NodeTag::T_Param | NodeTag::T_CollateExpr => None,
            NodeTag::T_Var => self.column(value, scope),
            NodeTag::T_FieldSelect => self.field(value),
            NodeTag::T_SubscriptingRef => value
                .container()
                .filter(|&array| holds_strings(array))
                .map(|array| self.trace(array, scope)),
            NodeTag::T_SubLink => value
                .subquery()
                .and_then(|query| self.source(value, scope.output(query, 1)?)),
            NodeTag::T_ArrayExpr => self.common(
                value
                    .array_elements()
                    .into_iter()
                    .map(|it| (it, scope.clone())),
            ),
            NodeTag::T_CoalesceExpr | NodeTag::T_MinMaxExpr | NodeTag::T_CaseExpr => {
                self.common(value.choices().into_iter().map(|it| (it, scope.clone())))
            }
            _ => Some(self.computed(value, scope)),
        };
        found.unwrap_or(own)
    }

    fn column(&mut self, column: Expr, scope: &Scope) -> Option<PlainType> {
        let var = column.fields::<pg_sys::Var>()?;
        let query = scope.query()?;
        // The output of a UNION points to its first branch, though all of them decide its type.
        let branches = query.branches();
        if !branches.is_empty() && var.varlevelsup == 0 {
            let output = |branch| match scope.output(branch, var.varattno)? {
                Source::Computed(scope, value) => Some((value, scope)),
                Source::Stored(..) => None,
            };
            return self.common(branches.into_iter().filter_map(output));
        }
        // Looking into a view takes too long to do it for every plain column.
        if holds_plain_strings(var.vartype) && query.is_bare_column(column) {
            return None;
        }
        self.source(column, scope.source(&var)?)
    }

    fn field(&mut self, value: Expr) -> Option<PlainType> {
        let number = value.fields::<pg_sys::FieldSelect>()?.fieldnum;
        self.source(
            value,
            Source::of_field(value.container()?.type_oid(), number)?,
        )
    }

    fn source(&mut self, value: Expr, source: Source) -> Option<PlainType> {
        match source {
            // A later row of VALUES may have had no length limit.
            Source::Computed(scope, source)
                if holds_codes(value.type_oid()) && value.typmod() < 0 =>
            {
                Some(PlainType {
                    typmod: -1,
                    ..self.trace(source, &scope)
                })
            }
            Source::Computed(scope, source) => Some(self.trace(source, &scope)),
            // A type that has a collation has kept all that there is to know.
            Source::Stored(..) if value.collation() != pg_sys::InvalidOid => None,
            Source::Stored(table, number) => {
                let own = PlainType::of(value);
                let Original {
                    is_varchar,
                    collation,
                } = original_of(table, number);
                Some(PlainType {
                    is_varchar: is_varchar || own.is_varchar,
                    collation: collation.unwrap_or(own.collation),
                    ..own
                })
            }
        }
    }

    /// The type of `COALESCE`, `UNION` and their like.
    /// The first value that is no literal decides it.
    fn common(&mut self, values: impl Iterator<Item = (Expr, Scope)>) -> Option<PlainType> {
        let mut all = Vec::new();
        let mut deciding = None;
        for (value, scope) in values {
            let added = value
                .as_cast()
                .filter(|cast| cast.is_implicit && holds_strings(cast.value));
            let value = added.map_or(value, |cast| cast.value);
            // Any other type in the mix has made the result what it is, with or without ztext.
            if !holds_strings(value) {
                return None;
            }
            let found = self.trace(value, &scope);
            deciding = deciding.or((!value.is_constant()).then_some(found));
            all.push(found);
        }
        let first = deciding?;
        let agrees = |other: &PlainType| {
            (other.is_varchar, other.typmod) == (first.is_varchar, first.typmod)
        };
        Some(PlainType {
            is_varchar: first.is_varchar,
            typmod: if all.iter().all(agrees) {
                first.typmod
            } else {
                -1
            },
            collation: all
                .iter()
                .find(|it| it.has_own_collation())
                .unwrap_or(&first)
                .collation,
        })
    }

    /// The type of a function, an operator or a cast. Its collation is that of its arguments.
    fn computed(&mut self, value: Expr, scope: &Scope) -> PlainType {
        let call = value
            .function_call()
            .map(|call| (call.function, call.arguments));
        let call = call.or_else(|| value.aggregate_call());
        let keeps_type = call.as_ref().is_some_and(|call| is_polymorphic(call.0));
        // A join with USING adds such a cast where its two columns have different limits.
        let is_implicit_cast = value.as_cast().is_some_and(|cast| cast.is_implicit);
        let arguments = match (call, value.as_cast()) {
            (Some((_, arguments)), _) => arguments,
            (None, Some(cast)) => vec![cast.value],
            (None, None) => value
                .operations()
                .into_iter()
                .flat_map(|it| it.operands)
                .collect(),
        };
        let strings = arguments
            .into_iter()
            .map(Expr::named_value)
            .filter(|&it| holds_strings(it));
        let traced: Vec<PlainType> = strings
            .map(|argument| self.trace(argument, scope))
            .collect();
        let mut plain = PlainType::of(value);
        if holds_codes(value.type_oid()) {
            if value.tag() == NodeTag::T_NullIfExpr {
                // NULLIF casts a `varchar` to `text`, whose operator it uses.
                (plain.is_varchar, plain.typmod) = (false, -1);
            } else if (keeps_type || is_implicit_cast)
                && let Some(first) = traced.first()
            {
                plain.is_varchar = first.is_varchar;
            }
        }
        if !plain.has_own_collation()
            && let Some(found) = traced.iter().find(|it| it.has_own_collation())
        {
            plain.collation = found.collation;
        }
        plain
    }
}

fn holds_strings(value: Expr) -> bool {
    holds_plain_strings(value.type_oid()) || holds_codes(value.type_oid())
}
