//! Chooses the contexts that become states. A context is a mode, and the last few bytes.
//! Its **order** is the number of those bytes, and the context of order 0 is the mode's **root**.

use super::modes::{FOREIGN, History, LanguageSwitch, Machine, Mode, PLAIN};
use foldhash::HashMap;

/// A byte, or [`START`].
type Symbol = u16;

/// A symbol that is put before the first byte of every value.
const START: Symbol = 256;

/// The parameters of Pitman-Yor smoothing, which moves some probability from the bytes that a
/// context has seen to those it has not.
/// The choice of contexts and their estimates both use it.
pub const DISCOUNT: f32 = 0.75;
pub const STRENGTH: f32 = 1.0;

/// An edge for one byte needs two cuts, one on each side, and each has the price of an edge.
const CUTS_PER_BYTE: f32 = 2.0;

/// [`Search::grow`] tries longer contexts only if the bytes that follow this one cost more bits
/// than this number times the price of an edge. Otherwise none could pay for its own edges.
const MIN_PRICES_TO_EXTEND: f32 = 4.0;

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
            let mut mode = machine.start;
            let mut history = History::of([]);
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
    /// The context that is one symbol shorter. For a root, it is the root of the plain mode.
    /// A parent always comes before its children in the list.
    pub parent: u32,
}

/// All the chosen contexts. The list starts with the root of each mode, in the order of the modes.
pub struct Contexts {
    pub list: Vec<Context>,
    /// Maps a context and the symbol before it to the context that is one symbol longer.
    longer: HashMap<(u32, Symbol), u32>,
    pub machine: Machine,
}

impl Contexts {
    /// Chooses the contexts that save more than `price` bits for each edge that they would need.
    /// If there are more than `max_contexts`, it takes those that save the most.
    pub fn choose(
        text: &Text,
        machine: Machine,
        price: f32,
        max_order: usize,
        max_contexts: usize,
    ) -> Contexts {
        let mut kept = search(text, price, max_order).kept;
        if kept.len() > max_contexts / max_order {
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
            if contexts.list.len() > max_contexts {
                break;
            }
            // The state for `abc` can only be reached from a state that knows `ab`.
            // So every prefix of a context is inserted too.
            let first = position as usize - usize::from(order);
            for end in first + 1..=position as usize {
                contexts.insert(text.modes[end], &text.symbols[first..end]);
            }
        }
        for switch in contexts.machine.language_switches.clone() {
            let symbols: Vec<Symbol> = switch.text.iter().map(|&byte| byte.into()).collect();
            for end in 1..symbols.len() {
                contexts.insert(contexts.machine.mode_of(switch.from), &symbols[..end]);
            }
        }
        contexts
    }

    /// Adds the context of `symbols` in `mode`, and any shorter one that is missing.
    /// A foreign mode has only its root.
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

    /// The longest context that matches `recent`, which gives the latest symbol first.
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

    /// The context in which a value's first byte is read.
    pub fn start(&self) -> u32 {
        self.longest(self.machine.start, [START].into_iter())
    }

    /// The longest context that applies after `text` has been read, starting from `context`.
    pub fn after(&self, context: u32, text: &[u8]) -> u32 {
        let Context { mode, recent, .. } = &self.list[context as usize];
        let known = recent
            .iter()
            .take(LanguageSwitch::MAX_LEN)
            .rev()
            .filter_map(|&symbol| u8::try_from(symbol).ok());
        let mut mode = *mode;
        let mut history = History::of(known);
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

/// The bits that `text` would take with the best contexts, including the price of their edges.
pub fn estimate_bits(text: &Text, price: f32, max_order: usize) -> f64 {
    search(text, price, max_order).bits
}

fn search(text: &Text, price: f32, max_order: usize) -> Search<'_> {
    let is_byte = |&index: &usize| text.symbols[index] != START;
    let by_mode = |index: usize| Position::new(text.modes[index].into(), index);
    let mut positions: Vec<Position> = (0..text.symbols.len())
        .filter(is_byte)
        .map(by_mode)
        .collect();
    let mut search = Search {
        text,
        price,
        max_order,
        counts: [0; 256],
        estimates: vec![[1.0 / 256.0; 256]; ROOT_LEVEL + max_order + 1],
        kept: Vec::new(),
        bits: 0.0,
    };
    search.bits = search.estimate(&positions, ROOT_LEVEL - 1).bits.into();
    positions.sort_unstable();
    for group in positions.chunk_by_mut(|a, b| a.key() == b.key()) {
        if !FOREIGN.contains(&(group[0].key() as Mode)) {
            search.bits -= f64::from(search.grow(group, 0));
        }
    }
    search
}

/// An index into a [`Text`], with a key to sort it by. The key is the high half of the number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position(u64);

impl Position {
    fn new(key: u16, index: usize) -> Position {
        Position(u64::from(key) << 32 | index as u64)
    }

    fn key(self) -> u64 {
        self.0 >> 32
    }

    fn index(self) -> usize {
        self.0 as u32 as usize
    }
}

/// The level of a mode's root in [`Search::estimates`].
/// Level 0 gives every byte the same probability, and level 1 is the whole text in any mode.
const ROOT_LEVEL: usize = 2;

/// A depth-first search of the tree of contexts.
/// Each step sorts a context's positions by one more preceding symbol,
/// which groups them into the longer contexts.
struct Search<'a> {
    text: &'a Text,
    price: f32,
    max_order: usize,
    /// Scratch space for counting bytes. It is all zeros between calls.
    counts: [u32; 256],
    /// The probability of each byte in the current context and in each shorter one, by level.
    /// These are leave-one-out estimates: a byte's count is reduced by one before it is used.
    /// A context therefore gains nothing from a byte that has followed it only once.
    estimates: Vec<[f32; 256]>,
    kept: Vec<Kept>,
    bits: f64,
}

/// A context that is worth keeping, given as the `order` symbols before one position in the text.
struct Kept {
    position: u32,
    order: u8,
    gain: f32,
}

struct Estimate {
    /// The bits that the context's bytes take.
    bits: f32,
    /// The bits that the context saves over the next shorter one, minus the price of its edges.
    gain: f32,
}

impl Search<'_> {
    /// Estimates the bytes at `positions`, and stores their probabilities for `level`.
    fn estimate(&mut self, positions: &[Position], level: usize) -> Estimate {
        let mut seen = [0u8; 256];
        let mut distinct = 0;
        for &position in positions {
            let byte = self.text.symbols[position.index()] as u8;
            if self.counts[usize::from(byte)] == 0 {
                seen[distinct] = byte;
                distinct += 1;
            }
            self.counts[usize::from(byte)] += 1;
        }
        let byte_price = CUTS_PER_BYTE * self.price;
        let mut estimate = Estimate {
            bits: 0.0,
            gain: -byte_price,
        };
        for byte in seen[..distinct].iter().map(|&byte| usize::from(byte)) {
            let count = std::mem::take(&mut self.counts[byte]) as f32;
            let others = distinct as f32 - f32::from(count == 1.0);
            let shorter = self.estimates[level - 1][byte];
            let mass = (count - 1.0 - DISCOUNT).max(0.0) + (STRENGTH + DISCOUNT * others) * shorter;
            let probability = mass / (positions.len() as f32 - 1.0 + STRENGTH);
            self.estimates[level][byte] = probability;
            estimate.bits -= count * probability.log2();
            // A byte that occurs only once gets no edge.
            let price = if count > 1.0 { byte_price } else { 0.0 };
            estimate.gain += count * (probability / shorter).log2() - price;
        }
        estimate
    }

    /// Searches the context that `positions` share, and the longer contexts under it.
    /// Returns the bits that the kept ones save together, after the price of their edges.
    fn grow(&mut self, positions: &mut [Position], order: usize) -> f32 {
        let Estimate { bits, mut gain } = self.estimate(positions, ROOT_LEVEL + order);
        let kept_before = self.kept.len();
        let example = positions[0].index();
        let at_start = order > 0 && self.text.symbols[example - order] == START;
        if order < self.max_order && !at_start && bits > MIN_PRICES_TO_EXTEND * self.price {
            for position in positions.iter_mut() {
                let index = position.index();
                *position = Position::new(self.text.symbols[index - order - 1], index);
            }
            positions.sort_unstable_by_key(|position| position.key());
            for group in positions.chunk_by_mut(|a, b| a.key() == b.key()) {
                if group.len() >= super::MIN_ROWS as usize {
                    gain += self.grow(group, order + 1);
                }
            }
        }
        if gain <= 0.0 {
            self.kept.truncate(kept_before);
            return 0.0;
        }
        // If a longer context was kept, inserting it will insert this one too.
        if self.kept.len() == kept_before {
            self.kept.push(Kept {
                position: example as u32,
                order: order as u8,
                gain,
            });
        }
        gain
    }
}
