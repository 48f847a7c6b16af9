//! Gives each column a model, and drops the columns, tables and models that do not pay.
//!
//! Dropping one thing can make another too costly, as when a table no longer shares a model's cost.
//! So the steps repeat until nothing changes. Nothing that was dropped comes back, so they end.

use super::candidates::{Candidates, Tie};
use super::description::{State, in_base64};
use super::kinds::Group;
use super::pages;
use super::report::Verdict;
use super::sizes::{Codes, TableSize};
use super::survey::{Place, Survey};
use super::{BUILTIN_HANDICAP, LEAST_SAVING};
use crate::{Limits, Model, Result};
use std::collections::BTreeMap;

/// A unit keeps its group's model unless another makes it smaller than this share.
/// Similar columns thus stay together, whatever the chance differences of their samples.
const OWN_MODEL_MARGIN: f64 = 0.97;

/// Two units look alike if their mean sizes under every model differ by less than this share.
const ALIKE_MARGIN: f64 = 0.04;

/// A column stays plain if its table would lose less than this share of the column's size by that.
/// Padding often takes up what a short value saves.
const LEAST_REAL_SAVING: f64 = 0.05;

/// The position of the built-in model among the offers.
const BUILTIN: usize = 0;

/// A model that a column may take.
pub struct Offer<'a> {
    pub model: &'a Model,
    /// Whether using it adds it to the database.
    is_new: bool,
    is_dropped: bool,
}

/// A tie, with what is decided about it so far.
pub struct Member {
    pub tie: Tie,
    /// Members with the same number hold the same values.
    pub unit: usize,
    /// The quick estimate of its size today, and under each offer.
    now: f64,
    under: Vec<f64>,
    value_count: f64,
    /// The offer that it takes, or else why it stays plain.
    pub outcome: Result<usize, Verdict>,
    /// The codes of each of its places, with the offer that they were made under.
    codes: Option<(usize, Vec<Codes>)>,
}

/// What a unit may take.
enum Preference {
    Only(usize),
    Rather(Option<usize>),
}

/// What converting one column does to one table.
#[derive(Clone, Copy)]
pub struct Effect {
    pub member: usize,
    pub place: Place,
    /// The size of its values today.
    pub now: f64,
    /// Its part of what compression saves.
    pub saving: f64,
    /// Its part of the free space that the rewrite wins back.
    pub reclaimed: f64,
    /// Its part of what its model and its table add to the catalog.
    pub cost: f64,
}

pub struct Choice<'a> {
    survey: &'a Survey,
    pub offers: Vec<Offer<'a>>,
    preferences: Vec<Preference>,
    pub members: Vec<Member>,
    pub sizes: Vec<TableSize<'a>>,
    /// For each column that is in no member, why not.
    pub verdicts: Vec<Option<Verdict>>,
    pub effects: Vec<Effect>,
}

/// `trained` has the model of each of the `groups`.
pub fn choose<'a>(
    survey: &'a Survey,
    candidates: Candidates<'a>,
    groups: &[Group],
    trained: &'a [Model],
    min_saving: u64,
    limits: &Limits,
) -> Result<Choice<'a>> {
    let mut choice = Choice::new(survey, candidates, groups, trained, limits)?;
    loop {
        limits.check_cancel()?;
        choice.assign();
        if choice.drop_weakest_model() || choice.drop_incompressible() {
            continue;
        }
        choice.encode(limits)?;
        choice.measure(limits)?;
        let has_changed = choice.drop_small_savings(min_saving, |_| 0.0)
            || choice.drop_absorbed(limits)?
            || choice.drop_unpaid_model()
            || choice.drop_small_savings(min_saving, |effect| effect.cost);
        if !has_changed {
            return Ok(choice);
        }
    }
}

impl<'a> Choice<'a> {
    fn new(
        survey: &'a Survey,
        candidates: Candidates<'a>,
        groups: &[Group],
        trained: &'a [Model],
        limits: &Limits,
    ) -> Result<Choice<'a>> {
        let offer = |model, is_new| Offer {
            model,
            is_new,
            is_dropped: false,
        };
        let known = survey.database.models.iter();
        let mut offers = vec![offer(Model::builtin(), false)];
        offers.extend(known.map(|known| offer(&known.model, !known.is_ready)));
        let first_trained = offers.len();
        offers.extend(trained.iter().map(|model| offer(model, true)));

        let mut preferences = Vec::new();
        let mut members = Vec::new();
        for (number, unit) in candidates.units.into_iter().enumerate() {
            let group = groups.iter().position(|g| g.units.contains(&number));
            preferences.push(match unit.bound_to {
                Some(State::Compressed(known)) => {
                    Preference::Only(known.map_or(BUILTIN, |k| k + 1))
                }
                _ => Preference::Rather(group.map(|group| first_trained + group)),
            });
            for tie in unit.ties {
                limits.check_cancel()?;
                let under = |offer: &Offer| {
                    let copies = copies_of_model(survey, &tie, offer.model);
                    Ok(tie.stored_bytes(survey, Some(offer.model))? + copies)
                };
                members.push(Member {
                    unit: number,
                    now: tie.stored_bytes(survey, None)?,
                    under: offers.iter().map(under).collect::<Result<_>>()?,
                    value_count: tie.value_count(survey),
                    outcome: Ok(BUILTIN),
                    codes: None,
                    tie,
                });
            }
        }
        Ok(Choice {
            survey,
            offers,
            preferences,
            members,
            sizes: candidates.sizes,
            verdicts: candidates.verdicts,
            effects: Vec::new(),
        })
    }

    /// The members of each unit.
    fn units(&self) -> impl Iterator<Item = &[Member]> {
        self.members.chunk_by(|a, b| a.unit == b.unit)
    }

    /// The best offer for a unit other than `except`, with the size that it is judged by.
    fn best_offer(&self, unit: &[Member], except: Option<usize>) -> (usize, f64) {
        let size = |offer: usize| {
            let live = unit.iter().filter(|member| member.outcome.is_ok());
            let handicap = if offer == BUILTIN {
                BUILTIN_HANDICAP
            } else {
                1.0
            };
            live.map(|member| (handicap * member.under[offer]).min(BUILTIN_HANDICAP * member.now))
                .sum::<f64>()
        };
        let is_open = |offer: &usize| !self.offers[*offer].is_dropped && Some(*offer) != except;
        let own = match self.preferences[unit[0].unit] {
            Preference::Only(offer) if is_open(&offer) => return (offer, size(offer)),
            Preference::Only(_) => None,
            Preference::Rather(own) => own,
        };
        let rank = |&offer: &usize| match own {
            Some(own) if own == offer => OWN_MODEL_MARGIN * size(offer),
            _ => size(offer),
        };
        let open = (0..self.offers.len()).filter(is_open);
        let best = open.min_by(|a, b| rank(a).total_cmp(&rank(b)));
        let best = best.unwrap_or(BUILTIN);
        (best, size(best))
    }

    /// Gives each unit its best offer, except that units which look alike get the same one.
    /// Those may hold the same values, though their samples have none in common.
    fn assign(&mut self) {
        let mut best = vec![BUILTIN; self.preferences.len()];
        let mut leaders: Vec<(Vec<f64>, usize)> = Vec::new();
        for unit in self.units() {
            let number = unit[0].unit;
            (best[number], _) = self.best_offer(unit, None);
            let is_free = matches!(self.preferences[number], Preference::Rather(_));
            if !is_free || unit.iter().all(|member| member.outcome.is_err()) {
                continue;
            }
            let sizes = unit.iter().map(|member| &member.under);
            let values: f64 = unit.iter().map(|member| member.value_count).sum();
            let per_value = |offer| sizes.clone().map(|under| under[offer]).sum::<f64>() / values;
            let looks: Vec<f64> = (0..self.offers.len()).map(per_value).collect();
            let is_alike = |other: &[f64]| {
                let mut pairs = looks.iter().zip(other);
                pairs.all(|(own, other)| (own / other - 1.0).abs() < ALIKE_MARGIN)
            };
            match leaders.iter().find(|(other, _)| is_alike(other)) {
                Some(&(_, offer)) => best[number] = offer,
                None => leaders.push((looks, best[number])),
            }
        }
        for member in &mut self.members {
            member.outcome = member.outcome.map(|_| best[member.unit]);
        }
    }

    /// The new models that some member takes.
    fn new_models(&self) -> Vec<usize> {
        let is_taken = |offer| self.members.iter().any(|m| m.outcome == Ok(offer));
        let offers = 0..self.offers.len();
        offers
            .filter(|&offer| self.offers[offer].is_new && is_taken(offer))
            .collect()
    }

    /// Drops the new model that falls shortest of saving its cost over the next best ones.
    fn drop_weakest_model(&mut self) -> bool {
        let new = self.new_models();
        let profit = |&offer: &usize| {
            let takers = self.units();
            let takers = takers.filter(|unit| unit.iter().any(|m| m.outcome == Ok(offer)));
            let gain = |unit| self.best_offer(unit, Some(offer)).1 - self.best_offer(unit, None).1;
            let file = self.offers[offer].model.as_bytes();
            let cost = self.survey.database.model_cost(file.len(), new.len() - 1);
            (offer, takers.map(gain).sum::<f64>() - cost)
        };
        self.drop_worst(new.iter().map(profit).collect())
    }

    /// Drops the new model whose columns fall shortest of saving their costs in real pages.
    fn drop_unpaid_model(&mut self) -> bool {
        let profit = |offer: usize| {
            let effects = self.effects.iter();
            let own = effects.filter(|effect| self.members[effect.member].outcome == Ok(offer));
            (offer, own.map(|effect| effect.saving - effect.cost).sum())
        };
        self.drop_worst(self.new_models().into_iter().map(profit).collect())
    }

    fn drop_worst(&mut self, profits: Vec<(usize, f64)>) -> bool {
        let worst = profits.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
        let losing = worst.filter(|&(_, profit)| profit <= 0.0);
        losing.is_some_and(|(offer, _)| {
            self.offers[offer].is_dropped = true;
            true
        })
    }

    /// Leaves the members that do not shrink by a tenth, or by a byte for each value.
    fn drop_incompressible(&mut self) -> bool {
        let mut has_changed = false;
        for member in &mut self.members {
            let Ok(offer) = member.outcome else { continue };
            let saving = member.now - member.under[offer];
            if saving < LEAST_SAVING * member.now {
                let share = member.under[offer] / member.now.max(1.0);
                member.outcome = Err(Verdict::Incompressible { share });
            } else if saving < member.value_count {
                member.outcome = Err(Verdict::ShortValues);
            }
            has_changed |= member.outcome.is_err();
        }
        has_changed
    }

    /// Compresses the measured rows of each member that has a new offer.
    fn encode(&mut self, limits: &Limits) -> Result<()> {
        for member in &mut self.members {
            limits.check_cancel()?;
            let Ok(offer) = member.outcome else { continue };
            if member.codes.as_ref().is_none_or(|(old, _)| *old != offer) {
                let model = self.offers[offer].model;
                let codes = |place: &Place| self.sizes[place.table].codes(place.field, model);
                let codes = member.tie.places.iter().map(codes).collect::<Result<_>>()?;
                member.codes = Some((offer, codes));
            }
        }
        Ok(())
    }

    /// For each table, its compressed fields with their members and codes.
    fn compressed_fields(&self) -> BTreeMap<usize, Vec<(usize, Place, &Codes)>> {
        let mut tables: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (number, member) in self.members.iter().enumerate() {
            if let (Ok(_), Some((_, codes))) = (member.outcome, &member.codes) {
                for (&place, codes) in member.tie.places.iter().zip(codes) {
                    let fields = tables.entry(place.table).or_default();
                    fields.push((number, place, codes));
                }
            }
        }
        tables
    }

    /// Lays out each table that changes, and shares its saving and the costs among the columns.
    fn measure(&mut self, limits: &Limits) -> Result<()> {
        let mut effects = Vec::new();
        for (table, fields) in self.compressed_fields() {
            limits.check_cancel()?;
            let size = &self.sizes[table];
            let codes: Vec<_> = fields.iter().map(|&(_, at, c)| (at.field, c)).collect();
            let saving = size.to_beat() - size.rewritten(&codes);
            let gain = |&(field, codes): &(usize, &Codes)| {
                (size.field_bytes(field, None) - size.field_bytes(field, Some(codes))).max(1.0)
            };
            let gains: Vec<f64> = codes.iter().map(gain).collect();
            let total_gain: f64 = gains.iter().sum();
            let database = &self.survey.database;
            for (&(member, place, codes), gain) in fields.iter().zip(gains) {
                let share = gain / total_gain;
                effects.push(Effect {
                    member,
                    place,
                    now: size.field_bytes(place.field, None),
                    saving: share * saving,
                    reclaimed: share * (size.now() - size.to_beat()),
                    cost: share * database.tables[table].overhead as f64
                        + pages::catalog_bytes(database, codes, fields.len()),
                });
            }
        }
        self.share_model_costs(&mut effects);
        self.effects = effects;
        Ok(())
    }

    /// Each column pays for its model in proportion to its size.
    fn share_model_costs(&self, effects: &mut [Effect]) {
        let new = self.new_models();
        let weight = |effect: &Effect| effect.now + 1.0;
        for offer in 0..self.offers.len() {
            let model = self.offers[offer].model;
            let mut own: Vec<_> = effects.iter_mut().collect();
            own.retain(|effect| self.members[effect.member].outcome == Ok(offer));
            let total_weight: f64 = own.iter().map(|effect| weight(effect)).sum();
            let cost = match new.contains(&offer) {
                true => self
                    .survey
                    .database
                    .model_share(model.as_bytes().len(), new.len()),
                false => 0.0,
            };
            let mut tables_with_copy = Vec::new();
            for effect in own {
                effect.cost += cost * weight(effect) / total_weight;
                let Place { table, field } = effect.place;
                let column = self.survey.database.tables[table].fields[field].column;
                let copies = column.is_some_and(|c| self.survey.database.columns[c].copies_model);
                if copies && offer != BUILTIN && !tables_with_copy.contains(&table) {
                    tables_with_copy.push(table);
                    effect.cost += in_base64(model.as_bytes().len());
                }
            }
        }
    }

    /// Leaves the members whose saving is lost in padding, or in pages that hold no more rows.
    /// A member that shares its values with another is kept, so that their join decodes nothing.
    fn drop_absorbed(&mut self, limits: &Limits) -> Result<bool> {
        let alone = self.units().filter(|unit| unit.len() == 1);
        let alone: Vec<usize> = alone.map(|unit| unit[0].unit).collect();
        let mut order: Vec<(f64, usize)> = Vec::new();
        for (number, member) in self.members.iter().enumerate() {
            if let Ok(offer) = member.outcome
                && alone.binary_search(&member.unit).is_ok()
            {
                order.push((member.now - member.under[offer], number));
            }
        }
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let tables = self.compressed_fields();
        let mut dropped = Vec::new();
        for (_, number) in order {
            limits.check_cancel()?;
            let size_without = |table: usize, left_out: Option<usize>| {
                let kept = tables[&table].iter();
                let kept = kept.filter(|(m, ..)| Some(*m) != left_out && !dropped.contains(m));
                let codes: Vec<_> = kept.map(|&(_, at, codes)| (at.field, codes)).collect();
                self.sizes[table].rewritten(&codes)
            };
            let loss =
                |at: &Place| size_without(at.table, Some(number)) - size_without(at.table, None);
            let member = &self.members[number];
            if member.tie.places.iter().map(loss).sum::<f64>() < LEAST_REAL_SAVING * member.now {
                dropped.push(number);
            }
        }
        for &number in &dropped {
            self.members[number].outcome = Err(Verdict::Absorbed);
        }
        Ok(!dropped.is_empty())
    }

    /// Leaves the members that have no column in a table which saves enough, after `cost`.
    fn drop_small_savings(&mut self, min_saving: u64, cost: fn(&Effect) -> f64) -> bool {
        let tables = &self.survey.database.tables;
        let mut families: BTreeMap<usize, (f64, f64)> = BTreeMap::new();
        for (table, size) in tables.iter().zip(&self.sizes) {
            families.entry(table.family).or_default().0 += size.to_beat();
        }
        let mut net_savings = vec![0.0; self.members.len()];
        for effect in &self.effects {
            let family = families.entry(tables[effect.place.table].family);
            family.or_default().1 += effect.saving - cost(effect);
            net_savings[effect.member] += effect.saving - cost(effect);
        }
        let mut has_changed = false;
        for (member, net_saving) in self.members.iter_mut().zip(net_savings) {
            let asked = member.tie.places.iter().map(|place| &tables[place.table]);
            let asked = asked.filter(|table| table.is_asked_for);
            let mut results: Vec<_> = asked.map(|table| families[&table.family]).collect();
            results.sort_by(|a, b| b.1.total_cmp(&a.1));
            let is_enough = |&(bytes, saving): &(f64, f64)| {
                saving >= min_saving as f64 && saving >= LEAST_SAVING * bytes
            };
            if member.outcome.is_err() {
                continue;
            }
            if !results.iter().any(is_enough) {
                let (bytes, saving) = results[0];
                member.outcome = Err(Verdict::SmallSaving {
                    bytes,
                    saving,
                    min_saving,
                });
            } else if net_saving <= 0.0 {
                member.outcome = Err(Verdict::Costly);
            }
            has_changed |= member.outcome.is_err();
        }
        has_changed
    }
}

/// The size of the copies of a model that the tables of a tie would hold in their definitions.
pub fn copies_of_model(survey: &Survey, tie: &Tie, model: &Model) -> f64 {
    let copying = |&&column: &&usize| survey.database.columns[column].copies_model;
    match model.is_builtin() {
        true => 0.0,
        false => {
            tie.columns.iter().filter(copying).count() as f64 * in_base64(model.as_bytes().len())
        }
    }
}
