//! Learns the built-in model's languages, and the switches that lead from one to another.
//! Language 0 is none.
//!
//! The rows are clustered first.
//! Then, in rounds, a switch is kept if the rest of its rows is cheaper for the switch.
//! A language ends up as whatever text its switches lead to, which may be several tongues, or a
//! kind of text such as URLs.

use crate::grams::Grams;
use ztext::internals::LanguageSwitch;

/// The bytes at a row's start that stand for text in no language yet.
const UNDECIDED: usize = 8;

const CLUSTER_ROUNDS: usize = 3;
const CUE_ROUNDS: usize = 10;

/// A round reconsiders one in so many switches. If all changed at once they would chase each other.
const TURNS: usize = 3;

/// A gram is judged in a language once it occurs so often there.
const MIN_VISITS: f32 = 12.0;

/// What each later byte counts for, against the one before it.
const FADE: f32 = 0.98;

/// In bits, for each byte of a switch: its edges, and the detour through them each time it occurs.
const BYTE_PRICE: f32 = 45.0;
const VISIT_PRICE: f32 = 0.2;

/// The share of its price that a switch must save to stay.
const SHARE_TO_STAY: f32 = 0.6;

/// `seeds` gives some rows a first language. Those that it gives language 0 keep it.
pub fn language_switches(rows: &[&[u8]], seeds: &[Option<u8>]) -> Vec<LanguageSwitch> {
    let grams = Grams::new(rows);
    let width = usize::from(seeds.iter().flatten().max().unwrap() + 1);
    let mut learner = Learner {
        grams: &grams,
        width,
        bits: Vec::new(),
        language_switches: Vec::new(),
        next: Vec::new(),
    };
    learner.learn_from_labels(seeds);
    for _ in 0..CLUSTER_ROUNDS {
        let label = |(row, &seed): (&Vec<u32>, _)| {
            if seed == Some(0) {
                seed
            } else {
                Some(learner.label(row))
            }
        };
        let labels: Vec<_> = grams.rows.iter().zip(seeds).map(label).collect();
        learner.learn_from_labels(&labels);
    }
    (learner.language_switches, learner.next) = learner.choose(|_, _| None);
    for round in 0..CUE_ROUNDS {
        let visits = learner.visits();
        // Until every switch has had its turn, they lead too little text to a language to learn it
        // from.
        if round >= TURNS {
            learner.bits = grams.bits(visits.clone(), width);
        }
        (learner.language_switches, learner.next) = learner.improve(visits, round);
    }
    let switch = |(at, to): (usize, &Option<u8>)| {
        Some(LanguageSwitch {
            to: (*to)?,
            from: (at % width) as u8,
            text: grams.list[at / width].text.to_vec(),
        })
    };
    reachable(
        learner
            .language_switches
            .iter()
            .enumerate()
            .filter_map(switch)
            .collect(),
    )
}

/// Leaves out the languages that no switch leads to, and numbers the others without gaps.
fn reachable(mut language_switches: Vec<LanguageSwitch>) -> Vec<LanguageSwitch> {
    let mut languages = vec![0];
    while let Some(switch) = language_switches
        .iter()
        .find(|switch| languages.contains(&switch.from) && !languages.contains(&switch.to))
    {
        languages.push(switch.to);
    }
    languages.sort_unstable();
    language_switches.retain(|switch| languages.contains(&switch.from));
    let number = |language| languages.binary_search(&language).unwrap() as u8;
    language_switches
        .into_iter()
        .map(|switch| LanguageSwitch {
            from: number(switch.from),
            to: number(switch.to),
            ..switch
        })
        .collect()
}

/// Each table has a place for every gram in every language: `width` places to a gram.
struct Learner<'a> {
    grams: &'a Grams<'a>,
    width: usize,
    /// Of the gram's last byte.
    bits: Vec<f32>,
    /// Where the gram leads, if it is a switch.
    language_switches: Vec<Option<u8>>,
    /// The language after it, switch or not.
    next: Vec<u8>,
}

type Choice = (Vec<Option<u8>>, Vec<u8>);

impl Learner<'_> {
    fn learn_from_labels(&mut self, labels: &[Option<u8>]) {
        let mut counts = vec![0.0; self.grams.list.len() * self.width];
        for (row, &label) in self.grams.rows.iter().zip(labels) {
            row.iter()
                .take(UNDECIDED)
                .for_each(|&gram| counts[gram as usize * self.width] += 1.0);
            if let Some(label) = label {
                row.iter().for_each(|&gram| {
                    counts[gram as usize * self.width + usize::from(label)] += 1.0
                });
            }
        }
        self.bits = self.grams.bits(counts, self.width);
    }

    fn label(&self, row: &[u32]) -> u8 {
        let mut sums = vec![0.0; self.width];
        row.iter()
            .for_each(|&gram| add(&mut sums, &self.bits[gram as usize * self.width..]));
        1 + cheapest(&sums[1..])
    }

    /// The place of each byte of a row, as the switches lead through it.
    fn walk(&self, row: &[u32]) -> impl Iterator<Item = usize> {
        row.iter().scan(0, |language, &gram| {
            let at = gram as usize * self.width + usize::from(*language);
            *language = self.next[at];
            Some(at)
        })
    }

    fn visits(&self) -> Vec<f32> {
        let mut counts = vec![0.0; self.next.len()];
        self.grams
            .rows
            .iter()
            .flat_map(|row| self.walk(row))
            .for_each(|at| counts[at] += 1.0);
        counts
    }

    /// The place of the gram's ending, in the same language.
    fn ending(&self, at: usize) -> usize {
        self.grams.list[at / self.width].ending * self.width + at % self.width
    }

    fn improve(&self, mut visits: Vec<f32>, round: usize) -> Choice {
        self.grams.add_to_endings(&mut visits, self.width);
        // A place with too few visits shares the slot of its ending.
        let (mut slots, mut judged) = (vec![0; visits.len()], Vec::new());
        for at in 0..visits.len() {
            slots[at] = slots[self.ending(at)];
            if at < self.width || visits[at] >= MIN_VISITS {
                slots[at] = judged.len() as u32;
                judged.push(at);
            }
        }
        let rests = self.rests(&slots, &judged);
        self.choose(|at, default| {
            let slot = Some(slots[at] as usize).filter(|&slot| judged[slot] == at)?;
            let turn = ((at as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize;
            if !(turn + round).is_multiple_of(TURNS) {
                return self.language_switches[at].filter(|&to| to != default);
            }
            let (rest, len) = (
                &rests[slot * self.width..][..self.width],
                self.grams.list[at / self.width].text.len(),
            );
            let best = cheapest(rest);
            let price = BYTE_PRICE * len as f32 + VISIT_PRICE * (len - 1) as f32 * visits[at];
            let share = if self.next[at] == best {
                SHARE_TO_STAY
            } else {
                1.0
            };
            (rest[usize::from(default)] - rest[usize::from(best)] > share * price).then_some(best)
        })
    }

    /// For each judged place, the bits that the rest of its rows would take on going on in each
    /// language.
    fn rests(&self, slots: &[u32], judged: &[usize]) -> Vec<f32> {
        let width = self.width;
        let (mut sums, mut rest, mut after) = (
            vec![0.0; judged.len() * width],
            vec![0.0; width],
            [0.0; 256],
        );
        for row in &self.grams.rows {
            rest.fill(0.0);
            for at in self.walk(row).collect::<Vec<_>>().into_iter().rev() {
                add(&mut sums[slots[at] as usize * width..][..width], &rest);
                after[..width].copy_from_slice(&rest);
                // Only differences matter, and they keep the sums small enough to be exact.
                let (first, taken) = (
                    at - at % width,
                    self.bits[at] + FADE * after[usize::from(self.next[at])],
                );
                for ((rest, bits), &next) in rest
                    .iter_mut()
                    .zip(&self.bits[first..])
                    .zip(&self.next[first..])
                {
                    *rest = bits + FADE * after[usize::from(next)] - taken;
                }
            }
        }
        for (slot, &at) in judged.iter().enumerate().skip(width).rev() {
            let (earlier, own) = sums.split_at_mut(slot * width);
            add(
                &mut earlier[slots[self.ending(at)] as usize * width..][..width],
                own,
            );
        }
        sums
    }

    /// Goes through the places, shortest grams first.
    /// `switch` may overrule where a gram's ending leads.
    fn choose(&self, switch: impl Fn(usize, u8) -> Option<u8>) -> Choice {
        let (mut language_switches, mut next): Choice =
            (vec![None; self.width], (0..self.width as u8).collect());
        for gram in &self.grams.list[1..] {
            // A digit leads to the modes for numbers, which have no switches, and end in no
            // language.
            let has_digit = gram.text.iter().any(u8::is_ascii_digit);
            for from in 0..self.width {
                let default = if has_digit && gram.text.len() == 1 {
                    0
                } else {
                    next[self.ending(next.len())]
                };
                let to = switch(next.len(), default).filter(|_| from > 0 || !has_digit);
                language_switches.push(to);
                next.push(to.unwrap_or(default));
            }
        }
        (language_switches, next)
    }
}

fn add(sums: &mut [f32], values: &[f32]) {
    sums.iter_mut()
        .zip(values)
        .for_each(|(sum, value)| *sum += value);
}

fn cheapest(costs: &[f32]) -> u8 {
    (0..costs.len())
        .min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
        .unwrap() as u8
}
