//! Refuses the triggers that would change their meaning by writing through the virtual table.
//!
//! Such a step runs as a statement of its own. SQLite then fires a trigger that is already running, and does not let
//! the step mend a foreign key that the outer statement broke.

use super::links::{Link, Links};
use crate::error::{Result, bail};
use crate::schema::Catalog;
use crate::sql::{Sql, Trigger, Verb, same};

/// A kind of change to a table, by its public name. No columns stands for all.
struct Event {
    verb: Verb,
    table: String,
    columns: Vec<String>,
}

impl Event {
    fn new(verb: Verb, table: &str, column: Option<&String>) -> Event {
        Event { verb, table: table.into(), columns: column.into_iter().cloned().collect() }
    }

    fn overlaps(&self, other: &Event) -> bool {
        let any_column = self.verb != Verb::Update || self.columns.is_empty() || other.columns.is_empty();
        let shared = || self.columns.iter().any(|a| other.columns.iter().any(|b| same(a, b)));
        self.verb == other.verb && same(&self.table, &other.table) && (any_column || shared())
    }
}

/// A trigger, or the action of a foreign key.
struct Rule {
    name: String,
    cause: Event,
    is_after: bool,
    /// What it does, and whether that goes through the virtual table in question.
    effects: Vec<(Event, bool)>,
}

pub fn check(catalog: &Catalog, links: &Links, table: &str) -> Result<()> {
    let triggers = catalog.objects.iter().filter_map(|object| trigger(catalog, &object.name, &object.sql, table));
    let rules: Vec<Rule> = triggers.chain(links.0.iter().flat_map(actions)).collect();
    for rule in &rules {
        for (effect, _) in rule.effects.iter().filter(|(_, is_virtual)| *is_virtual) {
            let problem = if fires(&rules, effect, rule) {
                "could fire itself again"
            } else if rule.is_after && links.0.iter().any(|link| mends(catalog, link, &rule.cause, effect)) {
                "could no longer mend a foreign key for the statement that fired it"
            } else {
                continue;
            };
            bail!(
                "trigger {} {problem}, because its write to {table} would run as a statement of its own; make that \
                 step an UPDATE or DELETE that names no compressed column, or drop the trigger",
                rule.name
            );
        }
    }
    Ok(())
}

fn trigger(catalog: &Catalog, name: &str, text: &str, table: &str) -> Option<Rule> {
    let sql = Sql::new(text);
    let trigger = Trigger::parse(&sql)?;
    let event = |verb, target, columns: &[usize]| Event {
        verb,
        table: catalog.public_name(&sql.at(target).name()).into(),
        columns: columns.iter().map(|&index| sql.at(index).name().into()).collect(),
    };
    let effects = trigger.writes.iter().map(|write| {
        (
            event(write.verb, write.target, write.columns.as_deref().unwrap_or_default()),
            sql.at(write.target).names(table),
        )
    });
    let cause = event(trigger.event, trigger.table, &trigger.columns);
    Some(Rule { name: name.into(), cause, is_after: trigger.is_after, effects: effects.collect() })
}

fn actions(link: &Link) -> impl Iterator<Item = Rule> {
    let acts = |(_, action): &(Verb, &String)| *action == "CASCADE" || action.starts_with("SET");
    [(Verb::Delete, &link.on_delete), (Verb::Update, &link.on_update)].into_iter().filter(acts).map(|(verb, action)| {
        let effect =
            Event::new(if action == "CASCADE" { verb } else { Verb::Update }, &link.child, Some(&link.child_column));
        let cause = Event::new(verb, &link.parent, link.parent_column.as_ref());
        Rule { name: String::new(), cause, is_after: false, effects: vec![(effect, false)] }
    })
}

/// Whether `start` sets off `target`, directly or through other rules.
fn fires(rules: &[Rule], start: &Event, target: &Rule) -> bool {
    let (mut waiting, mut pending): (Vec<_>, _) = (rules.iter().collect(), vec![start]);
    while let Some(event) = pending.pop() {
        if event.overlaps(&target.cause) {
            return true;
        }
        let fired = waiting.extract_if(.., |rule| event.overlaps(&rule.cause));
        pending.extend(fired.flat_map(|rule| &rule.effects).map(|(effect, _)| effect));
    }
    false
}

/// Whether `cause` can break the foreign key until the statement ends, and `effect` can put it right.
fn mends(catalog: &Catalog, link: &Link, cause: &Event, effect: &Event) -> bool {
    let mut definitions = catalog.objects.iter().filter(|object| same(catalog.public_name(&object.name), &link.child));
    if definitions.any(|object| Sql::new(&object.sql).contains(&["INITIALLY", "DEFERRED"])) {
        return false;
    }
    let in_parent = |event: &Event, verb| event.overlaps(&Event::new(verb, &link.parent, link.parent_column.as_ref()));
    let in_child = |event: &Event, verb| event.overlaps(&Event::new(verb, &link.child, Some(&link.child_column)));
    let loses_parent = (in_parent(cause, Verb::Delete) && link.on_delete == "NO ACTION")
        || (in_parent(cause, Verb::Update) && link.on_update == "NO ACTION");
    let lacks_parent = in_child(cause, Verb::Insert) || in_child(cause, Verb::Update);
    let moves_child = in_child(effect, Verb::Delete) || in_child(effect, Verb::Update);
    (loses_parent || lacks_parent)
        && (moves_child || in_parent(effect, Verb::Insert) || in_parent(effect, Verb::Update))
}
