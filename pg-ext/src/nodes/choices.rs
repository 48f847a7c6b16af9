//! The expressions that return one of their operands: `COALESCE`, `GREATEST`, `LEAST` and `CASE`.

use super::expr::Expr;
use crate::server::list::{pointers, slots};
use pgrx::pg_sys::{self, Node, NodeTag};

impl Expr {
    /// The operands that may be the result,
    /// in the order in which the parser picks their common type.
    /// There are none for any other kind of node.
    pub fn choices(self) -> Vec<Expr> {
        // SAFETY: each slot holds a node.
        let read = |slot: *mut *mut Node| Expr(unsafe { *slot });
        self.choice_slots().into_iter().map(read).collect()
    }

    /// Replaces each of [`Expr::choices`], in the node itself.
    pub fn replace_choices(self, mut replace: impl FnMut(Expr) -> Expr) {
        for slot in self.choice_slots() {
            // SAFETY: each slot holds a node.
            unsafe { *slot = replace(Expr(*slot)).0 };
        }
    }

    fn choice_slots(self) -> Vec<*mut *mut Node> {
        // SAFETY: the tag gives the node's type. The parser gives every CASE an ELSE.
        unsafe {
            match self.tag() {
                NodeTag::T_CoalesceExpr => slots((*self.raw::<pg_sys::CoalesceExpr>()).args),
                NodeTag::T_MinMaxExpr => slots((*self.raw::<pg_sys::MinMaxExpr>()).args),
                NodeTag::T_CaseExpr => {
                    let case = self.raw::<pg_sys::CaseExpr>();
                    let results = pointers::<pg_sys::CaseWhen>((*case).args)
                        .into_iter()
                        .map(|when| &raw mut (*when).result);
                    let all = [&raw mut (*case).defresult].into_iter().chain(results);
                    all.map(|slot| slot.cast()).collect()
                }
                _ => Vec::new(),
            }
        }
    }
}
