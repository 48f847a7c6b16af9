//! Chooses the contexts that become states: a mode, and the last few bytes.

use super::modes::{FOREIGN, History, LanguageSwitch, Machine, Mode, PLAIN};
use foldhash::HashMap;

/// A byte, or [`START`].
type Symbol = u16;

/// Stands before the first byte of every value.
const START: Symbol = 256;

/// Of the Pitman-Yor smoothing that both the choice of contexts and their estimates use.
pub const DISCOUNT: f32 = 0.75;
pub const STRENGTH: f32 = 1.0;

/// The rows in one array, with the mode in which each byte is read.
pub struct Text {
    symbols: Vec<Symbol>,
    modes: Vec<Mode>,
}

impl Text {
    pub fn new(rows: &[&[u8]], machine: &Machine) -> Text {
        let len = rows.iter().map(|row| row.len() + 1).sum();
        let mut text = Text {
            symbols: Vec::with_capacity(len),
            modes: Vec::with_capacity(len),
        };
        for row in rows {
            let (mut mode, mut history) = (machine.start, History::of([]));
            text.symbols.push(START);
            text.modes.push(mode);
            for &byte in *row {
                text.symbols.push(byte.into());
                text.modes.push(mode);
                history = history.then(byte);
                mode = machine.next(mode, history);
            }
        }
        text
    }
}

pub struct Context {
    pub mode: Mode,
    /// The last symbols, the latest first.
    recent: Box<[Symbol]>,
    /// The context that is one symbol shorter, or else the plain root.
    /// It comes earlier in the list.
    pub parent: u32,
}

/// The first contexts are the roots of the modes, in their order.
pub struct Contexts {
    pub list: Vec<Context>,
    longer: HashMap<(u32, Symbol), u32>,
    pub machine: Machine,
}

impl Contexts {
    /// Keeps the contexts that save more than `price` bits for each edge that they would need, or
    /// the best `most`.
    pub fn choose(
        text: &Text,
        machine: Machine,
        price: f32,
        max_order: usize,
        most: usize,
    ) -> Contexts {
        let mut kept = search(text, price, max_order).kept;
        if kept.len() > most / max_order {
            kept.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        }
        let root = |mode| Context {
            mode: mode as Mode,
            recent: Box::default(),
            parent: PLAIN.into(),
        };
        let list = (0..machine.mode_count()).map(root).collect();
        let mut contexts = Contexts {
            list,
            longer: HashMap::default(),
            machine,
        };
        for Kept {
            position, order, ..
        } in kept
        {
            if contexts.list.len() > most {
                break;
            }
            // A state can only be reached from one that knows all but its last symbol.
            let first = position as usize - usize::from(order);
            (first + 1..=position as usize)
                .for_each(|end| contexts.insert(text.modes[end], &text.symbols[first..end]));
        }
        for switch in contexts.machine.language_switches.clone() {
            let symbols: Vec<Symbol> = switch.text.iter().map(|&byte| byte.into()).collect();
            (1..symbols.len()).for_each(|end| {
                contexts.insert(contexts.machine.mode_of(switch.from), &symbols[..end])
            });
        }
        contexts
    }

    fn insert(&mut self, mode: Mode, symbols: &[Symbol]) {
        if FOREIGN.contains(&mode) {
            return;
        }
        let mut parent = u32::from(mode);
        for &symbol in symbols.iter().rev() {
            parent = *self.longer.entry((parent, symbol)).or_insert_with(|| {
                let recent = [&self.list[parent as usize].recent[..], &[symbol]]
                    .concat()
                    .into();
                self.list.push(Context {
                    mode,
                    recent,
                    parent,
                });
                self.list.len() as u32 - 1
            });
        }
    }

    fn longest(&self, mode: Mode, recent: impl Iterator<Item = Symbol>) -> u32 {
        let mut context = u32::from(mode);
        for symbol in recent {
            let Some(&longer) = self.longer.get(&(context, symbol)) else {
                break;
            };
            context = longer;
        }
        context
    }

    pub fn start(&self) -> u32 {
        self.longest(self.machine.start, [START].into_iter())
    }

    /// The longest context that is known to hold after `text` has been read in `context`.
    pub fn after(&self, context: u32, text: &[u8]) -> u32 {
        let Context { mode, recent, .. } = &self.list[context as usize];
        let known = recent
            .iter()
            .take(LanguageSwitch::MAX_LEN)
            .rev()
            .filter_map(|&symbol| u8::try_from(symbol).ok());
        let (mut mode, mut history) = (*mode, History::of(known));
        for &byte in text {
            history = history.then(byte);
            mode = self.machine.next(mode, history);
        }
        self.longest(
            mode,
            text.iter()
                .rev()
                .map(|&byte| byte.into())
                .chain(recent.iter().copied()),
        )
    }

    pub fn is_root(&self, context: usize) -> bool {
        context < self.machine.mode_count()
    }
}

/// The bits that the text would take with the best contexts, the price of their edges included.
pub fn estimate_bits(text: &Text, price: f32, max_order: usize) -> f64 {
    search(text, price, max_order).bits
}

fn search(text: &Text, price: f32, max_order: usize) -> Search<'_> {
    let is_byte = |&position: &usize| text.symbols[position] != START;
    let keyed = |position: usize| u64::from(text.modes[position]) << 32 | position as u64;
    let mut positions: Vec<u64> = (0..text.symbols.len()).filter(is_byte).map(keyed).collect();
    let mut search = Search {
        text,
        price,
        max_order,
        counts: [0; 256],
        estimates: vec![[1.0 / 256.0; 256]; max_order + 3],
        kept: Vec::new(),
        bits: 0.0,
    };
    search.bits = search.estimate(&positions, 1).bits.into();
    positions.sort_unstable();
    for group in positions.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
        if !FOREIGN.contains(&((group[0] >> 32) as Mode)) {
            search.bits -= f64::from(search.grow(group, 0));
        }
    }
    search
}

/// A depth-first search of the tree of contexts.
/// A position is a `u64` whose high half is the key it was last sorted by.
struct Search<'a> {
    text: &'a Text,
    price: f32,
    max_order: usize,
    /// All zeros between calls.
    counts: [u32; 256],
    /// For each level on the current path, the probability of the bytes seen there, with one
    /// occurrence left out.
    estimates: Vec<[f32; 256]>,
    kept: Vec<Kept>,
    bits: f64,
}

/// A context worth keeping, by one of its occurrences.
struct Kept {
    position: u32,
    order: u8,
    gain: f32,
}

struct Estimate {
    bits: f32,
    /// Over the level above, after the price of the edges.
    gain: f32,
}

impl Search<'_> {
    fn estimate(&mut self, positions: &[u64], level: usize) -> Estimate {
        let (mut seen, mut distinct) = ([0u8; 256], 0);
        for &position in positions {
            let byte = self.text.symbols[position as u32 as usize] as u8;
            if self.counts[usize::from(byte)] == 0 {
                seen[distinct] = byte;
                distinct += 1;
            }
            self.counts[usize::from(byte)] += 1;
        }
        let mut estimate = Estimate {
            bits: 0.0,
            gain: -2.0 * self.price,
        };
        for byte in seen[..distinct].iter().map(|&byte| usize::from(byte)) {
            let count = std::mem::take(&mut self.counts[byte]) as f32;
            let others = distinct as f32 - f32::from(count == 1.0);
            let shorter = self.estimates[level - 1][byte];
            let mass = (count - 1.0 - DISCOUNT).max(0.0) + (STRENGTH + DISCOUNT * others) * shorter;
            let probability = mass / (positions.len() as f32 - 1.0 + STRENGTH);
            self.estimates[level][byte] = probability;
            estimate.bits -= count * probability.log2();
            estimate.gain += count * (probability / shorter).log2()
                - if count > 1.0 { 2.0 * self.price } else { 0.0 };
        }
        estimate
    }

    /// Returns the net gain, in bits, of the context that `positions` share and of the longer ones
    /// kept under it.
    fn grow(&mut self, positions: &mut [u64], order: usize) -> f32 {
        let Estimate { bits, mut gain } = self.estimate(positions, order + 2);
        let (mark, example) = (self.kept.len(), positions[0] as u32);
        let at_start = order > 0 && self.text.symbols[example as usize - order] == START;
        if order < self.max_order && !at_start && bits > 4.0 * self.price {
            for position in positions.iter_mut() {
                let at = *position as u32;
                *position =
                    u64::from(self.text.symbols[at as usize - order - 1]) << 32 | u64::from(at);
            }
            positions.sort_unstable_by_key(|position| position >> 32);
            for group in positions.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
                if group.len() >= super::MIN_ROWS as usize {
                    gain += self.grow(group, order + 1);
                }
            }
        }
        if gain <= 0.0 {
            self.kept.truncate(mark);
            return 0.0;
        }
        // A longer context brings this one with it.
        if self.kept.len() == mark {
            self.kept.push(Kept {
                position: example,
                order: order as u8,
                gain,
            });
        }
        gain
    }
}
