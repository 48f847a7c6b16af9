//! Works out what one write can set off, through triggers and the actions of foreign keys.
//!
//! A trigger or an action is a [`Rule`].
//! An [`Event`] fires it, and it has [`Effect`]s, which may fire further rules.
//!
//! If a trigger writes to a converted table, the extension runs a **nested** statement on the
//! storage table, inside the statement that fired the trigger.
//! SQLite tracks running triggers, foreign key violations and AUTOINCREMENT counters for each
//! statement separately. So it matters which rules fire in a nested statement.

use super::{Catalog, Link, Links, Object};
use crate::sql::{Names, ROWID_NAMES, Sql, TableDefinition, Trigger, Verb, Write, eq_identifier};

/// A kind of change to a table: a verb, and the table's public name.
#[derive(Clone)]
pub struct Event {
    pub verb: Verb,
    pub table: String,
    /// The columns that an UPDATE sets. An empty list means all columns.
    pub columns: Vec<String>,
}

impl Event {
    pub fn new(verb: Verb, table: &str, column: Option<&String>) -> Event {
        Event {
            verb,
            table: table.into(),
            columns: column.into_iter().cloned().collect(),
        }
    }

    fn parse(catalog: &Catalog, sql: &Sql, verb: Verb, table: usize, columns: &[usize]) -> Event {
        // Any column may be the rowid's alias, so setting the rowid counts as setting all columns.
        let names_rowid = columns
            .iter()
            .any(|&index| ROWID_NAMES.iter().any(|name| sql.at(index).names(name)));
        let columns = if verb == Verb::Update && !names_rowid {
            columns
        } else {
            &[]
        };
        Event {
            verb,
            table: catalog.public_name(&sql.at(table).name()).into(),
            columns: columns
                .iter()
                .map(|&index| sql.at(index).name().into())
                .collect(),
        }
    }

    /// Whether one write could be both of these events.
    pub fn overlaps(&self, other: &Event) -> bool {
        let any_column =
            self.verb != Verb::Update || self.columns.is_empty() || other.columns.is_empty();
        let shared = || {
            self.columns
                .iter()
                .any(|a| other.columns.iter().any(|b| eq_identifier(a, b)))
        };
        self.verb == other.verb
            && eq_identifier(&self.table, &other.table)
            && (any_column || shared())
    }

    fn in_parent(&self, link: &Link, verb: Verb) -> bool {
        self.overlaps(&Event::new(verb, &link.parent, link.parent_column.as_ref()))
    }

    fn in_child(&self, link: &Link, verb: Verb) -> bool {
        self.overlaps(&Event::new(verb, &link.child, Some(&link.child_column)))
    }

    fn moves_child(&self, link: &Link) -> bool {
        self.in_child(link, Verb::Delete) || self.in_child(link, Verb::Update)
    }

    /// Whether this event could change the result of a query that uses these names.
    pub fn is_visible_to(&self, names: &Names) -> bool {
        let any_column =
            self.verb != Verb::Update || self.columns.is_empty() || names.contains("*");
        names.contains(&self.table)
            && (any_column || self.columns.iter().any(|column| names.contains(column)))
    }
}

/// A write, by a statement, a trigger or a foreign key.
#[derive(Clone)]
pub struct Effect {
    pub event: Event,
    /// Whether it goes through the virtual table of a converted table.
    pub is_virtual: bool,
    /// Whether it runs under `OR ABORT`.
    /// That overrides the conflict clauses of the writes that it sets off.
    pub aborts: bool,
    /// Whether it runs under REPLACE, and so may delete the rows that it conflicts with.
    pub replaces: bool,
}

impl Effect {
    pub fn parse(catalog: &Catalog, sql: &Sql, write: &Write) -> Effect {
        let columns = write.columns.as_deref().unwrap_or_default();
        Effect {
            event: Event::parse(catalog, sql, write.verb, write.target, columns),
            is_virtual: catalog.is_converted(&sql.at(write.target).name()),
            aborts: write.aborts,
            replaces: write.replaces,
        }
    }
}

/// A trigger, or the action of a foreign key.
pub struct Rule {
    /// The trigger's name. It is empty for a foreign key, and so is `sql`.
    pub name: String,
    pub sql: String,
    pub cause: Event,
    /// Whether it is a temporary trigger on a table of another database.
    /// That database's rules are unknown here, so any write is assumed to fire the trigger.
    is_in_other_database: bool,
    is_after: bool,
    /// Whether it calls `changes()` before it has written anything itself.
    pub reads_changes: bool,
    /// One for each step that writes, in order.
    pub effects: Vec<Effect>,
}

/// One effect of one rule, as part of a chain.
pub struct Reached {
    pub rule: usize,
    pub step: usize,
    /// The effect, with the conflict policy that it inherits.
    pub effect: Effect,
    /// Whether it runs in a nested statement, because an earlier write used a virtual table.
    pub is_nested: bool,
}

/// A rule that fires as part of a chain.
pub struct Fired {
    pub rule: usize,
    /// Whether it fires in a nested statement.
    pub is_nested: bool,
}

/// What a rule inherits from the write that fires it.
#[derive(Clone, Copy, PartialEq)]
struct Context {
    is_nested: bool,
    aborts: bool,
    replaces: bool,
}

/// All the rules and effects that one write can set off.
#[derive(Default)]
pub struct Chain {
    /// The rules that may fire.
    pub rules: Vec<Fired>,
    pub effects: Vec<Reached>,
}

pub struct Rules {
    pub all: Vec<Rule>,
    /// The tables with a constraint that says ON CONFLICT REPLACE.
    replacing: Names,
}

impl Rules {
    /// The rules of one database, with the temporary triggers.
    pub fn new(catalog: &Catalog, temp: &Catalog, links: &Links) -> Rules {
        let objects = catalog.objects.iter().chain(&temp.objects);
        let triggers = objects
            .filter(|object| object.kind == "trigger")
            .filter_map(|object| Rule::of_trigger(catalog, temp, object));
        let mut replacing = Names::default();
        for table in catalog
            .objects
            .iter()
            .filter(|object| object.is_ordinary_table())
        {
            if TableDefinition::parse(&Sql::new(&table.sql)).replaces {
                replacing.insert(catalog.public_name(&table.name));
            }
        }
        Rules {
            all: triggers.chain(links.iter().flat_map(actions)).collect(),
            replacing,
        }
    }

    /// Whether `effect` may delete rows of its table, as a DELETE or through REPLACE.
    pub fn may_delete(&self, effect: &Effect) -> bool {
        effect.event.verb == Verb::Delete
            || effect.replaces
            || self.replacing.contains(&effect.event.table)
    }

    /// The event of `effect`, and the deletion that a REPLACE adds to it.
    pub fn events(&self, effect: &Effect) -> impl Iterator<Item = Event> + use<> {
        let replaces = effect.event.verb != Verb::Delete && self.may_delete(effect);
        [effect.event.clone()]
            .into_iter()
            .chain(replaces.then(|| Event::new(Verb::Delete, &effect.event.table, None)))
    }

    /// Collects all that `start` can set off.
    /// A write to a virtual table fires the rules of its storage table in a nested statement.
    pub fn chain(&self, start: &Effect) -> Chain {
        let mut chain = Chain::default();
        let mut seen = Vec::new();
        let mut pending = vec![(start.clone(), false)];
        while let Some((cause, is_nested)) = pending.pop() {
            let events: Vec<_> = self.events(&cause).collect();
            // SQLite does not hand a conflict policy down through a DELETE.
            let inherits = cause.event.verb != Verb::Delete;
            let is_nested = is_nested || cause.is_virtual;
            let context = Context {
                is_nested,
                aborts: inherits && cause.aborts,
                replaces: inherits && cause.replaces,
            };
            for (number, rule) in self.all.iter().enumerate() {
                let fires = rule.is_in_other_database
                    || events.iter().any(|event| event.overlaps(&rule.cause));
                if !fires || seen.contains(&(number, context)) {
                    continue;
                }
                seen.push((number, context));
                chain.rules.push(Fired {
                    rule: number,
                    is_nested,
                });
                for (step, effect) in rule.effects.iter().enumerate() {
                    let effect = Effect {
                        aborts: effect.aborts || context.aborts,
                        replaces: effect.replaces || context.replaces,
                        ..effect.clone()
                    };
                    pending.push((effect.clone(), is_nested));
                    chain.effects.push(Reached {
                        rule: number,
                        step,
                        effect,
                        is_nested,
                    });
                }
            }
        }
        chain
    }

    /// Whether `start` sets off `target`, directly or through other rules.
    pub fn fires(&self, start: &Effect, target: &Rule) -> bool {
        let mut waiting: Vec<_> = self.all.iter().collect();
        let mut pending = vec![start];
        while let Some(effect) = pending.pop() {
            if effect.event.overlaps(&target.cause) {
                return true;
            }
            // A row that REPLACE deletes sets off the actions of foreign keys.
            // It fires triggers only with `recursive_triggers` on, when a plain table recurses too.
            let sets_off = |rule: &mut &Rule| {
                if rule.is_trigger() {
                    effect.event.overlaps(&rule.cause)
                } else {
                    self.events(effect).any(|event| event.overlaps(&rule.cause))
                }
            };
            pending.extend(
                waiting
                    .extract_if(.., sets_off)
                    .flat_map(|rule| &rule.effects),
            );
        }
        false
    }
}

impl Rule {
    fn of_trigger(catalog: &Catalog, temp: &Catalog, object: &Object) -> Option<Rule> {
        let sql = Sql::new(&object.sql);
        let trigger = Trigger::parse(&sql)?;
        let table = catalog
            .relation(&object.table)
            .or(temp.relation(&object.table));
        let end_of_first_write = trigger
            .writes
            .first()
            .map_or(sql.all().end, |write| write.tokens.end);
        Some(Rule {
            name: object.name.clone(),
            sql: object.sql.clone(),
            cause: Event::parse(
                catalog,
                &sql,
                trigger.event,
                trigger.table,
                &trigger.columns,
            ),
            is_in_other_database: table.is_none(),
            is_after: trigger.is_after,
            reads_changes: sql.calls(0..end_of_first_write, "changes"),
            effects: trigger
                .writes
                .iter()
                .map(|write| Effect::parse(catalog, &sql, write))
                .collect(),
        })
    }

    fn is_trigger(&self) -> bool {
        !self.sql.is_empty()
    }

    /// Whether its writes run under the conflict policy of the write that sets it off.
    pub fn inherits_policy(&self) -> bool {
        self.is_trigger() && self.cause.verb != Verb::Delete
    }

    /// Whether the write that fires this rule can violate `link`, and `effect` can repair that
    /// before the statement ends.
    pub fn repairs(&self, link: &Link, effect: &Event) -> bool {
        let lacks_parent =
            self.cause.in_child(link, Verb::Insert) || self.cause.in_child(link, Verb::Update);
        let moves_parent =
            effect.in_parent(link, Verb::Insert) || effect.in_parent(link, Verb::Update);
        let breaks = self.loses_parent(link) || lacks_parent;
        self.is_after && !link.is_deferred && breaks && (effect.moves_child(link) || moves_parent)
    }

    /// Whether `effect` repairs `link` as a cascade would, by deleting or updating the child rows.
    /// That is the most common kind of repair.
    pub fn cascades(&self, link: &Link, effect: &Event) -> bool {
        self.repairs(link, effect) && self.loses_parent(link) && effect.moves_child(link)
    }

    /// Whether the write that fires this rule can leave child rows of `link` without a parent.
    fn loses_parent(&self, link: &Link) -> bool {
        (self.cause.in_parent(link, Verb::Delete) && link.on_delete == "NO ACTION")
            || (self.cause.in_parent(link, Verb::Update) && link.on_update == "NO ACTION")
    }

    /// The error message for a step of this trigger that cannot work once `table` is converted.
    pub fn refusal(&self, problem: &str, table: &str) -> String {
        format!(
            "trigger {} {problem}, because its write to {table} would run as a statement of its own; make that step \
             an UPDATE or DELETE that names no compressed column, or drop the trigger",
            self.name
        )
    }
}

/// The rules for the ON DELETE and ON UPDATE actions of `link` that write to the child table.
fn actions(link: &Link) -> impl Iterator<Item = Rule> {
    let acts = |(_, action): &(Verb, &String)| *action == "CASCADE" || action.starts_with("SET");
    [
        (Verb::Delete, &link.on_delete),
        (Verb::Update, &link.on_update),
    ]
    .into_iter()
    .filter(acts)
    .map(|(verb, action)| {
        let effect_verb = if action == "CASCADE" {
            verb
        } else {
            Verb::Update
        };
        let event = Event::new(effect_verb, &link.child, Some(&link.child_column));
        Rule {
            name: String::new(),
            sql: String::new(),
            cause: Event::new(verb, &link.parent, link.parent_column.as_ref()),
            is_in_other_database: false,
            is_after: false,
            reads_changes: false,
            effects: vec![Effect {
                event,
                is_virtual: false,
                aborts: true,
                replaces: false,
            }],
        }
    })
}
