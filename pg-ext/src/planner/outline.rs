//! Compares two expressions as they would be on plain text.

use crate::nodes::{expr::Expr, tree};
use crate::server::catalog;
use crate::types::column_type::{ColumnType, to_text};
use pgrx::pg_sys::{self, NodeTag};

/// The shape of an expression, leaving out its string types,
/// the casts between them, and collations.
/// Two expressions have the same outline if they would be the same on plain text.
#[derive(PartialEq)]
pub struct Outline {
    tag: NodeTag,
    label: Label,
    children: Vec<Outline>,
}

#[derive(PartialEq)]
enum Label {
    Number(u32),
    Names(Vec<Vec<u8>>),
    /// A node of another kind, which must be the same in full.
    Whole(Expr),
}

pub fn outline(node: Expr) -> Outline {
    let node = node.bare();
    if let Some((_, value)) = ColumnType::under_cast(node) {
        return outline(value);
    }
    let mut children = Vec::new();
    tree::for_each_child(node, &mut |child| children.push(outline(child)));
    Outline {
        tag: node.tag(),
        label: label(node).unwrap_or(Label::Whole(node)),
        children,
    }
}

/// What tells a node from others of its kind, apart from its children.
fn label(node: Expr) -> Option<Label> {
    let number = match node.tag() {
        NodeTag::T_Const => return Some(constant_label(node)),
        NodeTag::T_Var => node.fields::<pg_sys::Var>()?.varattno as u32,
        NodeTag::T_FuncExpr => node.fields::<pg_sys::FuncExpr>()?.funcid.into(),
        NodeTag::T_BoolExpr => node.fields::<pg_sys::BoolExpr>()?.boolop,
        NodeTag::T_MinMaxExpr => node.fields::<pg_sys::MinMaxExpr>()?.op,
        NodeTag::T_NullTest => node.fields::<pg_sys::NullTest>()?.nulltesttype,
        NodeTag::T_BooleanTest => node.fields::<pg_sys::BooleanTest>()?.booltesttype,
        NodeTag::T_CoerceViaIO | NodeTag::T_ArrayCoerceExpr | NodeTag::T_CoerceToDomain => {
            node.type_oid().into()
        }
        NodeTag::T_List
        | NodeTag::T_CoalesceExpr
        | NodeTag::T_CaseExpr
        | NodeTag::T_CaseTestExpr
        | NodeTag::T_SubscriptingRef
        | NodeTag::T_ArrayExpr
        | NodeTag::T_RowExpr => 0,
        _ => {
            let names = node
                .operations()
                .into_iter()
                .map(|operation| catalog::operator_name(operation.operator));
            return names
                .collect::<Option<Vec<_>>>()
                .filter(|names| !names.is_empty())
                .map(Label::Names);
        }
    };
    Some(Label::Number(number))
}

fn constant_label(constant: Expr) -> Label {
    let is_string =
        |oid| [pg_sys::TEXTOID, pg_sys::VARCHAROID].contains(&oid) || ColumnType::of(oid).is_some();
    let text = match constant.type_oid() {
        oid if is_string(oid) => Some(to_text(constant)),
        _ if catalog::element_type(constant.type_oid()).is_some_and(is_string) => {
            constant.array_of(pg_sys::TEXTOID)
        }
        _ => None,
    };
    text.map_or(Label::Whole(constant), |text| {
        Label::Names(Vec::from_iter(text.constant_text().map(|t| t.to_vec())))
    })
}
