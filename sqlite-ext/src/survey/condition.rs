//! Reads the condition of a partial index, if it only tests columns for NULL.

use crate::schema::Table;
use crate::sql::Sql;

/// For each test, the column's position and whether it must be NULL.
/// `index` is a CREATE INDEX statement. Returns `None` if its condition tests for anything else.
pub fn null_tests(table: &Table, index: &Sql) -> Option<Vec<(usize, bool)>> {
    let mut tests = Vec::new();
    let mut at = index.first_list().end + 1;
    while at < index.all().end {
        if index.at(at).is_any(&["WHERE", "AND", "(", ")"]) {
            at += 1;
            continue;
        }
        let position = table.position(&index.at(at).name())?;
        let forms: [(&[&str], bool); 5] = [
            (&["IS", "NULL"], true),
            (&["ISNULL"], true),
            (&["IS", "NOT", "NULL"], false),
            (&["NOT", "NULL"], false),
            (&["NOTNULL"], false),
        ];
        let (words, wants_null) = forms.iter().find(|(words, _)| index.has(at + 1, words))?;
        tests.push((position, *wants_null));
        at += 1 + words.len();
    }
    Some(tests)
}
