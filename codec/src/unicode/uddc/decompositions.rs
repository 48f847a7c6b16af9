//! Packs the table of decompositions as a series of instructions with 4-bit opcodes.
//!
//! The decoder holds the current entry in [`Registers`].
//! The **key** is the UTF-8 bytes of the character that decomposes.
//! Each **slot** is one code point of its mapping.
//! Most instructions change the key and some slots, and then **emit** the result as the next entry.

use super::{CODE_POINT_BITS, MAX_LENGTH, deltas, padded, require, wrapped};
use crate::Result;
use crate::method::malformed;
use crate::unicode::fields::{FieldReader, FieldWriter};

/// A line of `UnicodeData.txt` that has a mapping.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decomposition {
    /// The character that decomposes.
    pub character: char,
    /// Whether this is a compatibility mapping, which the file marks with a tag such as `<font>`.
    pub compatibility: bool,
    /// The code points as the file lists them. They may have decompositions of their own.
    pub mapping: Vec<u32>,
}

/// What an emitting opcode does.
#[derive(Clone, Copy)]
enum Emit {
    /// Adds one to a byte of the key, and a delta of this width to the first slot.
    Delta { byte: usize, width: u32 },
    /// Sets the key, and adds a delta of this width to each slot.
    Any { width: u32 },
    /// Adds one to a byte of the key, and sets the first slots.
    Values { byte: usize, slots: usize },
}

/// What each of the opcodes 0 to 11 emits.
const EMITS: [Emit; 12] = [
    Emit::Delta { byte: 2, width: 2 },
    Emit::Delta { byte: 2, width: 12 },
    Emit::Delta { byte: 2, width: 21 },
    Emit::Delta { byte: 3, width: 2 },
    Emit::Delta { byte: 3, width: 8 },
    Emit::Delta { byte: 3, width: 21 },
    Emit::Any { width: 2 },
    Emit::Any { width: 8 },
    Emit::Any { width: 21 },
    Emit::Values { byte: 1, slots: 1 },
    Emit::Values { byte: 1, slots: 2 },
    Emit::Values { byte: 2, slots: 2 },
];
const SET_KEY: u32 = 12;
const CHANGE_FORM: u32 = 13;
const SET_LENGTH: u32 = 14;
const END: u32 = 15;

#[derive(Default)]
struct Registers {
    key: [u32; 4],
    key_length: usize,
    form: u32,
    slots: [u32; MAX_LENGTH],
    length: usize,
}

impl Registers {
    fn of(entry: &Decomposition) -> Registers {
        let key: Vec<u32> = entry.character.to_string().bytes().map(u32::from).collect();
        let form = entry.compatibility.into();
        let length = entry.mapping.len();
        Registers {
            key: padded(&key),
            key_length: key.len(),
            form,
            slots: padded(&entry.mapping),
            length,
        }
    }

    fn entry(&self) -> Result<Decomposition> {
        let bytes = self.key.map(|byte| byte as u8);
        let character = str::from_utf8(&bytes[..self.key_length])
            .ok()
            .and_then(|key| key.parse().ok());
        let character =
            character.ok_or_else(|| malformed("UDDC", "it has a key that is not one character"))?;
        require(self.form <= 1, "it has an unknown form")?;
        Ok(Decomposition {
            character,
            compatibility: self.form == 1,
            mapping: self.slots[..self.length].to_vec(),
        })
    }

    fn put_key(&self, writer: &mut FieldWriter) {
        self.key[..self.key_length]
            .iter()
            .for_each(|&byte| writer.put(byte, 8));
    }

    fn take_key(&mut self, reader: &mut FieldReader) -> Result<()> {
        self.key = [0; 4];
        self.key[..self.key_length]
            .iter_mut()
            .try_for_each(|byte| reader.take(8).map(|value| *byte = value))
    }
}

/// The stream of the entries.
pub fn pack_decompositions(entries: &[Decomposition]) -> Vec<u8> {
    let mut writer = FieldWriter::default();
    let mut old = Registers::default();
    for new in entries.iter().map(Registers::of) {
        if new.key_length != old.key_length {
            writer.put(SET_KEY, 4);
            writer.put(new.key_length as u32, 3);
            new.put_key(&mut writer);
        }
        if new.form != old.form {
            writer.put(CHANGE_FORM, 4);
            writer.put(wrapped(new.form.wrapping_sub(old.form), 2), 2);
        }
        if new.length != old.length {
            writer.put(SET_LENGTH, 4);
            writer.put(new.length as u32, 5);
        }
        put_emit(&old, &new, &mut writer);
        old = new;
    }
    writer.put(END, 4);
    writer.bytes
}

fn put_emit(old: &Registers, new: &Registers, writer: &mut FieldWriter) {
    let key = deltas(&old.key, &new.key, 8);
    let slots = deltas(&old.slots, &new.slots, CODE_POINT_BITS);
    let steps = |byte| {
        old.key_length == new.key_length && (0..4).all(|at| key[at] == u32::from(at == byte))
    };
    let changes = |first: usize| (0..MAX_LENGTH).all(|at| (slots[at] != 0) == (at < first));
    let fits = |width: u32| {
        slots[..new.length.max(1)]
            .iter()
            .all(|delta| delta >> width == 0)
    };
    let applies = |&opcode: &usize| match EMITS[opcode] {
        Emit::Delta { byte, width } => steps(byte) && changes(1) && fits(width),
        Emit::Values { byte, slots } => steps(byte) && changes(slots),
        Emit::Any { width } => fits(width),
    };
    let opcode = (0..6)
        .chain(9..12)
        .chain(6..9)
        .find(applies)
        .expect("every delta fits the widest opcode");
    writer.put(opcode as u32, 4);
    match EMITS[opcode] {
        Emit::Delta { width, .. } => writer.put(slots[0], width),
        Emit::Values { slots, .. } => new.slots[..slots]
            .iter()
            .for_each(|&value| writer.put(value, CODE_POINT_BITS)),
        Emit::Any { width } => {
            new.put_key(writer);
            slots[..new.length]
                .iter()
                .for_each(|&delta| writer.put(delta, width));
        }
    }
}

/// The entries of a stream.
pub fn unpack_decompositions(stream: &[u8]) -> Result<Vec<Decomposition>> {
    let mut reader = FieldReader::new(stream);
    let mut registers = Registers::default();
    let mut entries = Vec::new();
    loop {
        match reader.take(4)? {
            END => return reader.finish().map(|()| entries),
            SET_KEY => {
                registers.key_length = reader.take(3)? as usize;
                require(registers.key_length <= 4, "it has a key that is too long")?;
                registers.take_key(&mut reader)?;
            }
            CHANGE_FORM => registers.form = wrapped(registers.form + reader.take(2)?, 2),
            SET_LENGTH => {
                registers.length = reader.take(5)? as usize;
                require(
                    registers.length <= MAX_LENGTH,
                    "it has a mapping that is too long",
                )?;
            }
            opcode => {
                take_emit(EMITS[opcode as usize], &mut registers, &mut reader)?;
                entries.push(registers.entry()?);
            }
        }
    }
}

fn take_emit(emit: Emit, registers: &mut Registers, reader: &mut FieldReader) -> Result<()> {
    match emit {
        Emit::Delta { byte, .. } | Emit::Values { byte, .. } => {
            registers.key[byte] = wrapped(registers.key[byte] + 1, 8)
        }
        Emit::Any { .. } => registers.take_key(reader)?,
    }
    let (slots, width) = match emit {
        Emit::Delta { width, .. } => (1, width),
        Emit::Any { width } => (registers.length, width),
        Emit::Values { slots, .. } => {
            registers.slots[..slots].fill(0);
            (slots, CODE_POINT_BITS)
        }
    };
    for slot in &mut registers.slots[..slots] {
        *slot = wrapped(*slot + reader.take(width)?, CODE_POINT_BITS);
    }
    registers.slots[registers.length..].fill(0);
    Ok(())
}
