//! Packs the table of collation elements as a series of instructions with 3-bit opcodes.
//!
//! An entry has a **key**, which is its code points, and the weights of its collation elements.
//! The decoder holds each of those numbers in a **register**, and each register has an increment.
//! To **emit** an entry, it adds the increments to the registers and outputs their values.
//! One instruction sets the increments of the key or of the weights, or emits 1, 2, 4, 8 or 32
//! entries. Suppose that ten consecutive entries have these keys and primary weights:
//!
//! ```text
//! key      k   k + 1   k + 2   ...   k + 9
//! weight   w   w + 1   w + 2   ...   w + 9
//! ```
//!
//! After the first, both increments are set to 1. "Emit 8" and "emit 1" then give the other nine.

use super::{CODE_POINT_BITS, MAX_LENGTH, deltas, padded, require, wrapped};
use crate::Result;
use crate::unicode::fields::{FieldReader, FieldWriter};

/// What UDDC keeps of `allkeys.txt`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CollationTable {
    /// The base, first and last of each `@implicitweights` line.
    pub implicit: Vec<[u32; 3]>,
    /// The entries whose keys are in NFD.
    pub entries: Vec<CollationEntry>,
}

/// A line of `allkeys.txt`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CollationEntry {
    /// Up to three code points.
    pub key: Vec<u32>,
    /// The three weights of each element in turn.
    pub weights: Vec<u32>,
}

/// How many entries opcodes 2 to 6 emit.
const BATCHES: [usize; 5] = [1, 2, 4, 8, 32];
const FIRST_BATCH: u32 = 2;
const END: u32 = 7;
/// An opcode of three bits can emit 32 entries, so the reader needs a limit.
/// The published implementation counts entries in 16 bits, so no real table is larger.
const MAX_ENTRIES: usize = 1 << 16;

/// The registers that hold the current entry's key, or its weights.
/// Each item takes `group` registers of `width` bits: one for a code point, three for an element.
struct Bank<const N: usize> {
    opcode: u32,
    group: usize,
    width: u32,
    /// The width of a count of items.
    count_width: u32,
    length: usize,
    registers: [u32; N],
    increments: [u32; N],
}

fn banks() -> (Bank<3>, Bank<{ 3 * MAX_LENGTH }>) {
    (Bank::new(0, 1, CODE_POINT_BITS, 2), Bank::new(1, 3, 16, 5))
}

impl<const N: usize> Bank<N> {
    fn new(opcode: u32, group: usize, width: u32, count_width: u32) -> Self {
        Bank {
            opcode,
            group,
            width,
            count_width,
            length: 0,
            registers: [0; N],
            increments: [0; N],
        }
    }

    /// Sets the registers to `values`.
    /// Returns whether the length or the increments changed,
    /// in which case an opcode must be written.
    fn move_to(&mut self, values: &[u32]) -> bool {
        let registers = padded(values);
        let increments = deltas(&self.registers, &registers, self.width);
        let changed = values.len() != self.length || increments != self.increments;
        self.length = values.len();
        self.registers = registers;
        self.increments = increments;
        changed
    }

    fn put(&self, writer: &mut FieldWriter) {
        let items = self
            .increments
            .iter()
            .rposition(|&delta| delta != 0)
            .map_or(0, |last| last / self.group + 1);
        let width = u32::BITS
            - self
                .increments
                .iter()
                .fold(0, |all, delta| all | delta)
                .leading_zeros();
        writer.put(self.opcode, 3);
        writer.put((self.length / self.group) as u32, self.count_width);
        writer.put(items as u32, self.count_width);
        writer.put(width, 6);
        self.increments[..items * self.group]
            .iter()
            .for_each(|&delta| writer.put(delta, width));
    }

    fn take(&mut self, reader: &mut FieldReader) -> Result<()> {
        self.length = reader.take(self.count_width)? as usize * self.group;
        let given = reader.take(self.count_width)? as usize * self.group;
        let width = reader.take(6)?;
        require(
            self.length <= N && given <= N && width <= self.width,
            "it has a count or a width that is too large",
        )?;
        self.increments = [0; N];
        self.increments[..given]
            .iter_mut()
            .try_for_each(|increment| reader.take(width).map(|delta| *increment = delta))
    }

    fn emit(&mut self) -> Vec<u32> {
        self.registers = std::array::from_fn(|slot| {
            wrapped(self.registers[slot] + self.increments[slot], self.width)
        });
        self.registers[..self.length].to_vec()
    }
}

/// The stream of a table.
pub fn pack_collation(table: &CollationTable) -> Vec<u8> {
    let mut writer = FieldWriter::default();
    let (mut key, mut elements) = banks();
    let mut held = 0;
    table
        .implicit
        .as_flattened()
        .iter()
        .for_each(|&field| writer.put(field, CODE_POINT_BITS));
    for entry in &table.entries {
        let changed = [key.move_to(&entry.key), elements.move_to(&entry.weights)];
        if changed.contains(&true) {
            put_batches(std::mem::take(&mut held), &mut writer);
        }
        if changed[0] {
            key.put(&mut writer);
        }
        if changed[1] {
            elements.put(&mut writer);
        }
        held += 1;
    }
    put_batches(held, &mut writer);
    writer.put(END, 3);
    writer.bytes
}

fn put_batches(mut entries: usize, writer: &mut FieldWriter) {
    while let Some(batch) = BATCHES.iter().rposition(|&size| size <= entries) {
        writer.put(FIRST_BATCH + batch as u32, 3);
        entries -= BATCHES[batch];
    }
}

/// Decodes a stream. The caller gives the number of `@implicitweights` lines, since the stream does
/// not store it.
pub fn unpack_collation(stream: &[u8], implicit_lines: usize) -> Result<CollationTable> {
    let mut reader = FieldReader::new(stream);
    let (mut key, mut elements) = banks();
    let mut table = CollationTable::default();
    for _ in 0..implicit_lines {
        let mut field = || reader.take(CODE_POINT_BITS);
        table.implicit.push([field()?, field()?, field()?]);
    }
    loop {
        match reader.take(3)? {
            END => return reader.finish().map(|()| table),
            opcode if opcode == key.opcode => key.take(&mut reader)?,
            opcode if opcode == elements.opcode => elements.take(&mut reader)?,
            opcode => {
                let batch = 0..BATCHES[(opcode - FIRST_BATCH) as usize];
                table.entries.extend(batch.map(|_| CollationEntry {
                    key: key.emit(),
                    weights: elements.emit(),
                }));
                require(table.entries.len() <= MAX_ENTRIES, "its table is too large")?;
            }
        }
    }
}
