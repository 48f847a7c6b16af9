//! Learns the built-in model's languages, and the switches that lead from one to another.
//!
//! A **switch** is a gram after which the model changes its language, such as a common short word.
//! Every row starts in language 0, which means "no language yet". Learning has two phases:
//!
//! 1. The rows are clustered: each row is given the language in which it costs the fewest bits.
//! 2. In rounds, a gram becomes or stays a switch if that makes the rest of its rows cheaper.
//!
//! In the end a language is whatever text its switches lead to. That may be several natural
//! languages, or a kind of text such as URLs.

use crate::grams::Grams;
use ztext::internals::LanguageSwitch;

/// In clustering, language 0 learns from this many bytes at the start of every row.
const UNDECIDED_BYTES: usize = 8;

const CLUSTER_ROUNDS: usize = 3;
const SWITCH_ROUNDS: usize = 10;

/// The candidate switches are split into this many groups, and a round reconsiders one group.
/// If all changed at once, they would keep reacting to each other and never settle.
const GROUPS: usize = 3;

/// A gram is a candidate switch in a language if it occurs at least this often in that language.
const MIN_VISITS: f32 = 12.0;

/// In the cost of the rest of a row, each byte's weight is this times the previous byte's.
const DECAY: f32 = 0.98;

/// The cost in bits of a switch's edges in the model, for each byte of the switch.
const BYTE_PRICE: f32 = 45.0;
/// The cost in bits of passing through those edges, for each occurrence and each byte but one.
const VISIT_PRICE: f32 = 0.2;

/// A new switch must save its whole price. An existing switch stays if it saves this share of it.
const SHARE_TO_STAY: f32 = 0.6;

/// `seeds` has an initial language for some of the rows.
/// Clustering may move a row to another language, unless its seed is language 0.
pub fn language_switches(rows: &[&[u8]], seeds: &[Option<u8>]) -> Vec<LanguageSwitch> {
    let grams = Grams::new(rows);
    let language_count = usize::from(seeds.iter().flatten().max().unwrap() + 1);
    let mut learner = Learner {
        grams: &grams,
        language_count,
        bits: Vec::new(),
        transitions: Transitions::default(),
    };

    learner.learn_from_labels(seeds);
    for _ in 0..CLUSTER_ROUNDS {
        let label = |(row, &seed): (&Vec<u32>, _)| {
            if seed == Some(0) {
                seed
            } else {
                Some(learner.cheapest_language(row))
            }
        };
        let labels: Vec<_> = grams.rows.iter().zip(seeds).map(label).collect();
        learner.learn_from_labels(&labels);
    }

    learner.transitions = learner.build_transitions(|_, _| None);
    for round in 0..SWITCH_ROUNDS {
        let visits = learner.visits();
        // Keep the costs from clustering until every group has been considered once.
        // Before that, the switches lead too little text to each language to estimate its costs.
        if round >= GROUPS {
            learner.bits = grams.bits(visits.clone(), language_count);
        }
        learner.transitions = learner.improve(visits, round);
    }

    let switch = |(at, to): (usize, &Option<u8>)| {
        Some(LanguageSwitch {
            to: (*to)?,
            from: (at % language_count) as u8,
            text: grams.list[at / language_count].text.to_vec(),
        })
    };
    let cells = learner.transitions.switches.iter().enumerate();
    without_unreachable(cells.filter_map(switch).collect())
}

/// Drops the languages that cannot be reached from language 0, and renumbers the rest without gaps.
fn without_unreachable(mut switches: Vec<LanguageSwitch>) -> Vec<LanguageSwitch> {
    let mut languages = vec![0];
    while let Some(switch) = switches
        .iter()
        .find(|switch| languages.contains(&switch.from) && !languages.contains(&switch.to))
    {
        languages.push(switch.to);
    }
    languages.sort_unstable();
    switches.retain(|switch| languages.contains(&switch.from));
    let number = |language| languages.binary_search(&language).unwrap() as u8;
    switches
        .into_iter()
        .map(|switch| LanguageSwitch {
            from: number(switch.from),
            to: number(switch.to),
            ..switch
        })
        .collect()
}

/// The learner's tables have one **cell** for each gram in each language.
/// A cell's index, always called `at`, is `gram * language_count + language`.
struct Learner<'a> {
    grams: &'a Grams<'a>,
    language_count: usize,
    /// For each cell, the cost of the gram's last byte.
    bits: Vec<f32>,
    transitions: Transitions,
}

/// The language that follows each cell.
#[derive(Default)]
struct Transitions {
    /// The language that the cell switches to, or `None` if it is not a switch.
    switches: Vec<Option<u8>>,
    /// The language after the cell. A cell that is not a switch inherits this from its suffix.
    next: Vec<u8>,
}

impl Learner<'_> {
    /// Estimates each language's costs from the rows that are labelled with it.
    fn learn_from_labels(&mut self, labels: &[Option<u8>]) {
        let mut counts = vec![0.0; self.grams.list.len() * self.language_count];
        for (row, &label) in self.grams.rows.iter().zip(labels) {
            for &gram in row.iter().take(UNDECIDED_BYTES) {
                counts[self.cell(gram, 0)] += 1.0;
            }
            if let Some(label) = label {
                for &gram in row {
                    counts[self.cell(gram, label)] += 1.0;
                }
            }
        }
        self.bits = self.grams.bits(counts, self.language_count);
    }

    /// The language, other than 0, in which a whole row costs the fewest bits.
    fn cheapest_language(&self, row: &[u32]) -> u8 {
        let mut sums = vec![0.0; self.language_count];
        for &gram in row {
            add(&mut sums, &self.bits[self.cell(gram, 0)..]);
        }
        1 + cheapest(&sums[1..])
    }

    fn cell(&self, gram: u32, language: u8) -> usize {
        gram as usize * self.language_count + usize::from(language)
    }

    /// The cell of the gram's suffix, in the same language.
    fn suffix(&self, at: usize) -> usize {
        let gram = &self.grams.list[at / self.language_count];
        gram.suffix * self.language_count + at % self.language_count
    }

    /// The cell of each byte of a row, when the row is read with the current switches.
    fn walk(&self, row: &[u32]) -> impl Iterator<Item = usize> {
        row.iter().scan(0, |language, &gram| {
            let at = self.cell(gram, *language);
            *language = self.transitions.next[at];
            Some(at)
        })
    }

    /// How often the walks through all rows reach each cell.
    fn visits(&self) -> Vec<f32> {
        let mut counts = vec![0.0; self.transitions.next.len()];
        for at in self.grams.rows.iter().flat_map(|row| self.walk(row)) {
            counts[at] += 1.0;
        }
        counts
    }

    /// Runs one round: decides for each candidate in this round's group whether it is a switch.
    fn improve(&self, mut visits: Vec<f32>, round: usize) -> Transitions {
        let language_count = self.language_count;
        self.grams.add_to_suffixes(&mut visits, language_count);
        // `candidates` lists the cells with enough visits, and `slots` maps each cell to an index
        // in that list. A cell with too few visits shares the slot of its suffix.
        let mut slots = vec![0; visits.len()];
        let mut candidates = Vec::new();
        for at in 0..visits.len() {
            slots[at] = slots[self.suffix(at)];
            if at < language_count || visits[at] >= MIN_VISITS {
                slots[at] = candidates.len() as u32;
                candidates.push(at);
            }
        }
        let remaining_costs = self.remaining_costs(&slots, &candidates);
        self.build_transitions(|at, default| {
            let slot = slots[at] as usize;
            if candidates[slot] != at {
                return None;
            }
            if !(hash(at) + round).is_multiple_of(GROUPS) {
                return self.transitions.switches[at].filter(|&to| to != default);
            }
            let costs = &remaining_costs[slot * language_count..][..language_count];
            let best = cheapest(costs);
            let saving = costs[usize::from(default)] - costs[usize::from(best)];
            let len = self.grams.list[at / language_count].text.len();
            let price = BYTE_PRICE * len as f32 + VISIT_PRICE * (len - 1) as f32 * visits[at];
            let share = if self.transitions.next[at] == best {
                SHARE_TO_STAY
            } else {
                1.0
            };
            (saving > share * price).then_some(best)
        })
    }

    /// For each candidate and each language, the bits that the rest of the row would cost if it
    /// continued in that language. The costs are summed over the candidate's occurrences.
    fn remaining_costs(&self, slots: &[u32], candidates: &[usize]) -> Vec<f32> {
        let language_count = self.language_count;
        let next = &self.transitions.next;
        let slot_start = |at: usize| slots[at] as usize * language_count;
        let mut sums = vec![0.0; candidates.len() * language_count];
        // Each row is read backwards. For each language, `rest` is the cost of the bytes read so
        // far, and `after` is the value that `rest` had before the current byte was included.
        let mut rest = vec![0.0; language_count];
        let mut after = [0.0; 256];
        for row in &self.grams.rows {
            rest.fill(0.0);
            for at in self.walk(row).collect::<Vec<_>>().into_iter().rev() {
                add(&mut sums[slot_start(at)..][..language_count], &rest);
                after[..language_count].copy_from_slice(&rest);
                // Only differences between languages matter. Subtracting the cost of the path that
                // the walk took keeps the sums small, so that they lose little precision.
                let taken = self.bits[at] + DECAY * after[usize::from(next[at])];
                let first = at - at % language_count;
                let cells = self.bits[first..].iter().zip(&next[first..]);
                for (rest, (bits, &next)) in rest.iter_mut().zip(cells) {
                    *rest = bits + DECAY * after[usize::from(next)] - taken;
                }
            }
        }
        // An occurrence of a gram is also an occurrence of its suffix.
        for (slot, &at) in candidates.iter().enumerate().skip(language_count).rev() {
            let (earlier, own) = sums.split_at_mut(slot * language_count);
            let of_suffix = &mut earlier[slot_start(self.suffix(at))..][..language_count];
            add(of_suffix, own);
        }
        sums
    }

    /// Fills in the transitions, shortest grams first.
    ///
    /// By default a cell leads to the same language as its suffix.
    /// `switch` gets the cell and that default, and may return a language to switch to instead.
    fn build_transitions(&self, switch: impl Fn(usize, u8) -> Option<u8>) -> Transitions {
        // The empty gram keeps the language as it is.
        let mut switches = vec![None; self.language_count];
        let mut next: Vec<u8> = (0..self.language_count as u8).collect();
        for gram in &self.grams.list[1..] {
            // A digit takes the model to its modes for numbers. Those modes have no switches, and
            // they end in language 0.
            let has_digit = gram.text.iter().any(u8::is_ascii_digit);
            for from in 0..self.language_count {
                let at = next.len();
                let default = if has_digit && gram.text.len() == 1 {
                    0
                } else {
                    next[self.suffix(at)]
                };
                let to = switch(at, default).filter(|_| from > 0 || !has_digit);
                switches.push(to);
                next.push(to.unwrap_or(default));
            }
        }
        Transitions { switches, next }
    }
}

/// Fibonacci hashing, which spreads neighbouring cells over the groups.
fn hash(at: usize) -> usize {
    ((at as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize
}

fn add(sums: &mut [f32], values: &[f32]) {
    sums.iter_mut()
        .zip(values)
        .for_each(|(sum, value)| *sum += value);
}

/// The index of the lowest cost.
fn cheapest(costs: &[f32]) -> u8 {
    (0..costs.len())
        .min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
        .unwrap() as u8
}
