//! The one error type of every codec.

use std::fmt;

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The class of a failure, from which a host picks its own error code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The compressed bytes are cut, damaged, or from another codec.
    Malformed,
    /// The value's check byte is not this model's.
    WrongModel,
    /// The bytes are not a valid model.
    InvalidModel,
    /// The bytes come from a later release of ztext.
    NewerFormat,
    /// An unknown preset, variant, form or option, or a number out of range.
    InvalidArgument,
    /// The codec cannot take this text:
    /// it needs valid UTF-8, or the preset lacks one of its characters.
    InvalidText,
    /// The text or the model is over its limit.
    TooLarge,
    /// The caller asked to stop, through [`Limits::cancel_when`](crate::Limits::cancel_when).
    Cancelled,
    /// There was not enough memory for a long text, or for a training.
    OutOfMemory,
}

/// A failure.
/// Its message names the cause, and reads well after the name of the function and a colon.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

/// The fields are boxed, so that a successful `Result` is small.
#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
}

impl fmt::Debug for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.kind, &self.message).fmt(f)
    }
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        let message = message.into();
        Error(Box::new(Details { kind, message }))
    }

    /// The class of this failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}
