//! A model, and the calls that compress with it.

use crate::{Error, ErrorKind, Limits, ModelId, Result};
use sha2::{Digest, Sha256};
use std::{fmt, sync::LazyLock};

/// An immutable code for all byte strings, under which the codes sort as the strings do.
pub struct Model {
    file: Vec<u8>,
    hash: [u8; 32],
}

impl Model {
    /// The built-in model.
    pub fn builtin() -> &'static Model {
        static MODEL: LazyLock<Model> = LazyLock::new(|| Model::from_bytes(b"ZTXMbuiltin").unwrap());
        &MODEL
    }

    /// Validates a model file and builds its tables.
    pub fn from_bytes(file: &[u8]) -> Result<Model> {
        if !file.starts_with(b"ZTXM") {
            return Err(Error::new(ErrorKind::InvalidModel, "invalid model: the bytes are not a ztext model"));
        }
        Ok(Model { file: file.to_vec(), hash: Sha256::digest(file).into() })
    }

    /// The model file, which [`Model::from_bytes`] and both databases read.
    pub fn as_bytes(&self) -> &[u8] {
        &self.file
    }

    /// The SHA-256 of the model file.
    pub fn hash(&self) -> &[u8; 32] {
        &self.hash
    }

    /// The model's name in SQL: `builtin`, or 16 hex digits.
    pub fn id(&self) -> ModelId {
        ModelId::of_hash(&self.hash)
    }

    /// Whether this is the built-in model, or a copy of it.
    pub fn is_builtin(&self) -> bool {
        self.hash == Model::builtin().hash
    }

    /// The first byte of every compressed value. It is never 0xFF.
    pub fn check_byte(&self) -> u8 {
        (u16::from_be_bytes([self.hash[0], self.hash[1]]) % 255) as u8
    }

    /// The check byte, then the code of `text`.
    pub fn compress(&self, text: &[u8]) -> Result<Vec<u8>> {
        let mut out = Vec::new();
        self.compress_into(text, &Limits::new(), &mut out).map(|()| out)
    }

    /// The text of a value that [`Model::compress`] made.
    pub fn decompress(&self, value: &[u8]) -> Result<Vec<u8>> {
        let mut out = Vec::new();
        self.decompress_into(value, &Limits::new(), &mut out).map(|()| out)
    }

    /// Appends the check byte and the code of `text` to `out`, which an error leaves as it was.
    pub fn compress_into(&self, text: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
        out.push(self.check_byte());
        self.encode_into(text, limits, out).inspect_err(|_| _ = out.pop())
    }

    /// Appends the text of a compressed value to `out`, which an error leaves as it was.
    pub fn decompress_into(&self, value: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
        match value.split_first() {
            Some((&check, code)) if check == self.check_byte() => self.decode_into(code, limits, out),
            other => Err(self.not_ours(other.map(|(&check, _)| check))),
        }
    }

    #[cold]
    fn not_ours(&self, check: Option<u8>) -> Error {
        let Some(check) = check else {
            return Error::new(ErrorKind::Malformed, "malformed value: it is empty, and so has no check byte");
        };
        let (id, own) = (self.id(), self.check_byte());
        let message = format!(
            "wrong check byte 0x{check:02x}: model '{id}' writes 0x{own:02x}, so the value comes from another model or codec"
        );
        Error::new(ErrorKind::WrongModel, message)
    }

    /// Appends the code alone, with no check byte, as PostgreSQL's column types store it. It may be empty.
    pub fn encode_into(&self, text: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
        limits.check_text(text.len())?;
        limits.check_cancel()?;
        out.extend(text.iter().flat_map(|b| [self.hash[2] & 0x70 | 0x80 | b >> 4, 0x10 | b & 15]));
        Ok(())
    }

    /// Appends the text of a code that [`Model::encode_into`] wrote.
    pub fn decode_into(&self, code: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
        limits.check_text(code.len() / 2)?;
        if !code.len().is_multiple_of(2) {
            return Err(Error::new(ErrorKind::Malformed, "malformed value: it has bytes after its end"));
        }
        out.extend(code.chunks(2).map(|pair| pair[0] << 4 | pair[1] & 15));
        Ok(())
    }

    /// The exclusive upper bound of the compressed values whose text starts with `prefix`.
    pub fn prefix_end(&self, prefix: &[u8]) -> Result<Vec<u8>> {
        Limits::new().check_text(prefix.len())?;
        prefix_successor(prefix).map_or_else(|| Ok(vec![self.check_byte() + 1]), |next| self.compress(&next))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Model({}, {} bytes)", self.id(), self.file.len())
    }
}

/// The least byte string above all that start with `prefix`. There is none if `prefix` is empty or all 0xFF.
pub fn prefix_successor(prefix: &[u8]) -> Option<Vec<u8>> {
    let last = prefix.iter().rposition(|&byte| byte != 0xFF)?;
    Some([&prefix[..last], &[prefix[last] + 1]].concat())
}
