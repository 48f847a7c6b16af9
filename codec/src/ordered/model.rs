//! A model, and the calls that compress with it.

use super::decode_table::DecodeTable;
use super::encode_table::EncodeTable;
use super::file::{self, Fault};
use super::graph::Graph;
use super::{builtin, decode::decode, encode::encode, walk};
use crate::memory::check_available;
use crate::method::{append, collect};
use crate::{Error, ErrorKind, Limits, MAX_MODEL_BYTES, ModelId, Result};
use sha2::{Digest, Sha256};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fmt, sync::OnceLock};

/// The most entries that a decoder table may have for each outcome. See [`DecodeTable::build`].
const ENTRIES_PER_OUTCOME: f32 = 2.5;

/// A loaded model and its tables need at most this much memory for each byte of the file,
/// and at most this in all.
const MEMORY_PER_FILE_BYTE: usize = 64;
const MAX_MEMORY: usize = 80 << 20;

/// Building a table for this many edges takes about as long as the simple coder needs for one byte.
const EDGES_BUILT_PER_BYTE: usize = 4;

/// An immutable code for all byte strings, under which the codes sort as the strings do.
///
/// ```
/// let model = ztext::Model::builtin();
/// let (apple, pear) = (model.compress(b"apples are sweet")?, model.compress(b"pears are too")?);
/// assert!(apple < pear);
/// assert_eq!(model.decompress(&apple)?, b"apples are sweet");
/// # Ok::<(), ztext::Error>(())
/// ```
pub struct Model {
    hash: [u8; 32],
    check_byte: u8,
    /// `None` is the built-in model, whose tables are static.
    loaded: Option<Loaded>,
}

struct Loaded {
    file: Vec<u8>,
    graph: Graph,
    encode: Deferred<EncodeTable>,
    decode: Deferred<DecodeTable>,
}

/// A table for a fast coder, which is built only when it is likely to pay.
/// Many connections run one small query,
/// for which the simple coder is quicker than building a table.
/// So it is built once the simple coder has taken about as long as the build will.
struct Deferred<T> {
    table: OnceLock<T>,
    bytes_seen: AtomicUsize,
}

impl<T> Deferred<T> {
    const fn new() -> Self {
        Deferred {
            table: OnceLock::new(),
            bytes_seen: AtomicUsize::new(0),
        }
    }

    /// Counts a call on `bytes` bytes.
    /// Returns the table, or `None` if it is not yet worth building.
    #[inline]
    fn get(&self, bytes: usize, graph: &Graph, build: fn(&Graph) -> T) -> Option<&T> {
        self.table.get().or_else(|| {
            let seen = self.bytes_seen.fetch_add(bytes + 1, Ordering::Relaxed) + bytes;
            (seen >= graph.edges.len() / EDGES_BUILT_PER_BYTE)
                .then(|| self.table.get_or_init(|| build(graph)))
        })
    }
}

impl Model {
    const fn new(hash: [u8; 32], loaded: Option<Loaded>) -> Model {
        Model {
            hash,
            check_byte: (u16::from_be_bytes([hash[0], hash[1]]) % 255) as u8,
            loaded,
        }
    }

    /// The built-in model, for text in many languages. It costs nothing to load.
    pub fn builtin() -> &'static Model {
        static MODEL: Model = Model::new(builtin::HASH, None);
        &MODEL
    }

    /// Validates a model file. Any file that it accepts codes all strings, in order.
    pub fn from_bytes(file: &[u8]) -> Result<Model> {
        if file.len() > MAX_MODEL_BYTES {
            let message = format!("the model is larger than the limit of {MAX_MODEL_BYTES} bytes");
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        let hash = Sha256::digest(file).into();
        if hash == builtin::HASH {
            return Ok(Model::new(hash, None));
        }
        check_available((MEMORY_PER_FILE_BYTE * file.len()).min(MAX_MEMORY))?;
        let graph = file::read(file).map_err(|fault| match fault {
            Fault::Invalid(cause) => {
                Error::new(ErrorKind::InvalidModel, format!("invalid model: {cause}"))
            }
            Fault::Newer { version, kind } => {
                let message = format!(
                    "the model has a newer format (version {version}, kind {kind}): upgrade ztext"
                );
                Error::new(ErrorKind::NewerFormat, message)
            }
        })?;
        let loaded = Loaded {
            file: file.to_vec(),
            graph,
            encode: Deferred::new(),
            decode: Deferred::new(),
        };
        Ok(Model::new(hash, Some(loaded)))
    }

    /// The model file, which [`Model::from_bytes`] and both databases read.
    pub fn as_bytes(&self) -> &[u8] {
        self.loaded.as_ref().map_or(builtin::FILE, |own| &own.file)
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
        self.loaded.is_none()
    }

    /// The first byte of every compressed value. It is never 0xFF.
    pub fn check_byte(&self) -> u8 {
        self.check_byte
    }

    /// The check byte, then the code of `text`.
    pub fn compress(&self, text: &[u8]) -> Result<Vec<u8>> {
        collect(|out| self.compress_into(text, &Limits::new(), out))
    }

    /// The text of a value that [`Model::compress`] made.
    pub fn decompress(&self, value: &[u8]) -> Result<Vec<u8>> {
        collect(|out| self.decompress_into(value, &Limits::new(), out))
    }

    /// Appends the check byte and the code of `text` to `out`, which an error leaves as it was.
    pub fn compress_into(&self, text: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
        out.push(self.check_byte());
        self.encode_into(text, limits, out)
            .inspect_err(|_| _ = out.pop())
    }

    /// Appends the text of a compressed value to `out`, which an error leaves as it was.
    pub fn decompress_into(&self, value: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
        match value.split_first() {
            Some((&check, code)) if check == self.check_byte() => {
                self.decode_into(code, limits, out)
            }
            other => Err(self.wrong_check_byte(other.map(|(&check, _)| check))),
        }
    }

    #[cold]
    fn wrong_check_byte(&self, check: Option<u8>) -> Error {
        let Some(check) = check else {
            return Error::new(
                ErrorKind::Malformed,
                "malformed value: it is empty, and so has no check byte",
            );
        };
        let id = self.id();
        let own = self.check_byte();
        let message = format!(
            "wrong check byte 0x{check:02x}: model '{id}' writes 0x{own:02x}, so the value comes from another model or codec"
        );
        Error::new(ErrorKind::WrongModel, message)
    }

    /// Appends the code alone, with no check byte, as PostgreSQL's column types store it.
    /// It may be empty.
    pub fn encode_into(&self, text: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
        let table = match &self.loaded {
            None => &builtin::ENCODE,
            Some(own) => match own.encode.get(text.len(), &own.graph, EncodeTable::build) {
                Some(table) => table,
                None => return append(out, |out| walk::encode(&own.graph, text, limits, out)),
            },
        };
        append(out, |out| encode(table, text, limits, out))
    }

    /// Appends the text of a code that [`Model::encode_into`] wrote.
    pub fn decode_into(&self, code: &[u8], limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
        match self.decode_table(code.len()) {
            Ok(table) => append(out, |out| decode(table, code, limits, out)),
            Err(graph) => append(out, |out| walk::decode(graph, code, limits, out)),
        }
    }

    /// Decodes most values of `batch`. It is no part of the stable interface.
    #[cfg(feature = "extensions")]
    #[doc(hidden)]
    pub fn decode_batch(&self, batch: &mut super::Batch) {
        if let Ok(table) = self.decode_table(0) {
            batch.decode(table);
        }
    }

    /// The fast decoder's table, or the graph for the simple decoder if that is not yet built.
    #[inline]
    fn decode_table(&self, code_bytes: usize) -> std::result::Result<&DecodeTable, &Graph> {
        let Some(own) = &self.loaded else {
            return Ok(&builtin::DECODE);
        };
        let build = |graph: &Graph| DecodeTable::build(graph, ENTRIES_PER_OUTCOME);
        let table = own.decode.get(code_bytes, &own.graph, build);
        table.ok_or(&own.graph)
    }

    /// The exclusive upper bound of the compressed values whose text starts with `prefix`.
    pub fn prefix_end(&self, prefix: &[u8]) -> Result<Vec<u8>> {
        Limits::new().check_text(prefix.len())?;
        check_available(prefix.len())?;
        prefix_successor(prefix).map_or_else(
            || Ok(vec![self.check_byte() + 1]),
            |next| self.compress(&next),
        )
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Model({}, {} bytes)", self.id(), self.as_bytes().len())
    }
}

/// The least byte string above all that start with `prefix`.
/// There is none if `prefix` is empty or all 0xFF.
pub fn prefix_successor(prefix: &[u8]) -> Option<Vec<u8>> {
    let last = prefix.iter().rposition(|&byte| byte != 0xFF)?;
    Some([&prefix[..last], &[prefix[last] + 1]].concat())
}
