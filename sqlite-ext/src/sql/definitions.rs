//! A partial parser of CREATE TABLE and CREATE INDEX.
//!
//! SQLite's pragmas give the same facts, but an authorizer that allows only queries forbids them.

use super::Sql;
use std::ops::Range;

/// The keywords that start a table constraint. No column definition can follow such a constraint.
pub const TABLE_CONSTRAINTS: &[&str] = &["CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN"];

pub struct ColumnDefinition {
    pub name: String,
    pub collation: Option<String>,
    pub is_generated: bool,
    /// Whether it has a default other than NULL.
    pub has_default: bool,
}

/// One column of a key or an index.
#[derive(Clone)]
pub struct KeyPart {
    /// The column's name, or `None` for an expression.
    pub name: Option<String>,
    /// `None` stands for the column's own collation.
    pub collation: Option<String>,
    pub descends: bool,
}

/// A PRIMARY KEY, a UNIQUE constraint or an index.
#[derive(Clone)]
pub struct KeyDefinition {
    pub is_primary: bool,
    /// Whether the key is unique over the whole table. A partial unique index is not.
    pub is_unique: bool,
    /// Whether the column's own definition says `PRIMARY KEY DESC`.
    /// SQLite does not make such an INTEGER column an alias of the rowid.
    pub is_descending_column: bool,
    pub parts: Vec<KeyPart>,
}

pub struct ForeignKey {
    pub columns: Vec<String>,
    pub parent: String,
    /// Empty if the key refers to the parent's primary key without naming its columns.
    pub parent_columns: Vec<String>,
    /// The actions, in capitals, such as `SET NULL`.
    pub on_delete: String,
    pub on_update: String,
    pub is_deferred: bool,
}

#[derive(Default)]
pub struct TableDefinition {
    pub columns: Vec<ColumnDefinition>,
    /// The PRIMARY KEY and UNIQUE constraints, in the order in which they are written.
    pub keys: Vec<KeyDefinition>,
    pub foreign_keys: Vec<ForeignKey>,
    pub is_strict: bool,
    pub is_without_rowid: bool,
    pub has_autoincrement: bool,
    /// Whether a constraint has an ON CONFLICT clause.
    pub has_conflict_clause: bool,
    /// Whether a constraint says ON CONFLICT REPLACE.
    pub replaces: bool,
}

impl TableDefinition {
    pub fn parse(sql: &Sql) -> TableDefinition {
        let list = sql.first_list();
        let has_option = |option| sql.find(list.end..sql.all().end, &[option]).is_some();
        let mut table = TableDefinition {
            is_strict: has_option("STRICT"),
            is_without_rowid: has_option("WITHOUT"),
            has_autoincrement: sql.contains(&["AUTOINCREMENT"]),
            has_conflict_clause: sql.contains(&["ON", "CONFLICT"]),
            replaces: sql.contains(&["ON", "CONFLICT", "REPLACE"]),
            ..TableDefinition::default()
        };
        for item in sql.split(list, ",") {
            if sql.at(item.start).is_any(TABLE_CONSTRAINTS) {
                table.add_constraints(sql, item, None);
            } else {
                let column = ColumnDefinition::parse(sql, item.clone());
                table.add_constraints(sql, item.start + 1..item.end, Some(&column.name));
                table.columns.push(column);
            }
        }
        table
    }

    pub fn primary_key(&self) -> Option<&KeyDefinition> {
        self.keys.iter().find(|key| key.is_primary)
    }

    /// Reads the constraints of `column`, or table constraints if `column` is `None`.
    /// There may be several in `tokens`, since SQLite needs no comma between two constraints.
    fn add_constraints(&mut self, sql: &Sql, tokens: Range<usize>, column: Option<&str>) {
        let mut children: Vec<String> = column.into_iter().map(String::from).collect();
        for index in sql.outer(tokens) {
            let token = sql.at(index);
            if token.is_any(&["PRIMARY", "UNIQUE"]) {
                let is_primary = token.is("PRIMARY");
                let next = index + 1 + usize::from(is_primary);
                let parts = match column {
                    Some(name) => {
                        vec![KeyPart {
                            name: Some(name.into()),
                            collation: None,
                            descends: sql.at(next).is("DESC"),
                        }]
                    }
                    None => key_parts(sql, sql.inside(next)),
                };
                let is_descending_column = sql.at(next).is("DESC");
                self.keys.push(KeyDefinition {
                    is_primary,
                    is_unique: true,
                    is_descending_column,
                    parts,
                });
            } else if token.is("FOREIGN") {
                children = name_list(sql, index + 2);
            } else if token.is("REFERENCES") {
                self.foreign_keys.push(ForeignKey {
                    columns: children.clone(),
                    parent: sql.at(index + 1).name().into(),
                    parent_columns: name_list(sql, index + 2),
                    on_delete: "NO ACTION".into(),
                    on_update: "NO ACTION".into(),
                    is_deferred: false,
                });
            } else if let Some(key) = self.foreign_keys.last_mut() {
                if sql.has(index, &["ON", "DELETE"]) {
                    key.on_delete = action(sql, index + 2);
                } else if sql.has(index, &["ON", "UPDATE"]) {
                    key.on_update = action(sql, index + 2);
                } else if token.is("DEFERRABLE") {
                    key.is_deferred = !sql.before(index).is("NOT")
                        && sql.has(index + 1, &["INITIALLY", "DEFERRED"]);
                }
            }
        }
    }
}

impl ColumnDefinition {
    fn parse(sql: &Sql, tokens: Range<usize>) -> ColumnDefinition {
        let clauses = || sql.outer(tokens.start + 1..tokens.end);
        let is_default = |index| {
            sql.at(index).is("DEFAULT")
                && !sql.before(index).is("SET")
                && !sql.at(index + 1).is("NULL")
        };
        let collate = clauses()
            .filter(|&index| sql.at(index).is("COLLATE"))
            .last();
        ColumnDefinition {
            name: sql.at(tokens.start).name().into(),
            collation: collate.map(|index| sql.at(index + 1).name().into()),
            is_generated: clauses().any(|index| sql.has(index, &["AS", "("])),
            has_default: clauses().any(is_default),
        }
    }
}

impl KeyDefinition {
    pub fn parse_index(sql: &Sql) -> KeyDefinition {
        let list = sql.first_list();
        let is_partial = sql.at(list.end + 1).is("WHERE");
        KeyDefinition {
            is_primary: false,
            is_unique: sql.at(1).is("UNIQUE") && !is_partial,
            is_descending_column: false,
            parts: key_parts(sql, list),
        }
    }
}

fn key_parts(sql: &Sql, list: Range<usize>) -> Vec<KeyPart> {
    let is_decoration = |index: usize| {
        sql.at(index)
            .is_any(&[")", "COLLATE", "ASC", "DESC", "AUTOINCREMENT"])
            || sql.before(index).is("COLLATE")
    };
    let part = |item: Range<usize>| {
        let name = item
            .clone()
            .find(|&index| !sql.at(index).is("("))
            .unwrap_or(item.start);
        let collation = item.clone().rfind(|&index| sql.before(index).is("COLLATE"));
        KeyPart {
            name: (name + 1..item.end)
                .all(is_decoration)
                .then(|| sql.at(name).name().into()),
            collation: collation.map(|index| sql.at(index).name().into()),
            descends: item.len() > 1 && sql.before(item.end).is("DESC"),
        }
    };
    sql.split(list, ",").into_iter().map(part).collect()
}

/// The names in the parentheses at `open`, if there are any.
fn name_list(sql: &Sql, open: usize) -> Vec<String> {
    let items = if sql.at(open).is("(") {
        sql.split(sql.inside(open), ",")
    } else {
        Vec::new()
    };
    items
        .into_iter()
        .map(|item| sql.at(item.start).name().into())
        .collect()
}

/// The foreign key action that starts at `index`, in capitals.
fn action(sql: &Sql, index: usize) -> String {
    let first = sql.at(index);
    let words = match first.is_any(&["SET", "NO"]) {
        true => format!("{} {}", first.text, sql.at(index + 1).text),
        false => first.text.into(),
    };
    words.to_ascii_uppercase()
}
