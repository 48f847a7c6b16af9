//! How much text a call may handle, and how its caller stops it.

use crate::{Error, ErrorKind, Result};
use std::fmt;

/// The longest text that any codec takes or gives back: 256 MiB.
pub const MAX_TEXT_BYTES: usize = 256 << 20;

/// The largest model file: 16 MiB.
pub const MAX_MODEL_BYTES: usize = 16 << 20;

/// The bounds of one call.
/// Encoders and decoders apply the same limit to the text, so what was accepted can be read.
///
/// ```
/// use ztext::{ErrorKind, Limits, Model};
///
/// let limits = Limits::new().max_text_bytes(4);
/// let refused = Model::builtin().compress_into(b"too long", &limits, &mut Vec::new());
/// assert_eq!(refused.unwrap_err().kind(), ErrorKind::TooLarge);
/// ```
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub(crate) max_text: usize,
    cancel: Option<&'a dyn Fn() -> bool>,
}

impl<'a> Limits<'a> {
    /// Up to [`MAX_TEXT_BYTES`] of text, and no cancelling.
    pub const fn new() -> Self {
        Limits {
            max_text: MAX_TEXT_BYTES,
            cancel: None,
        }
    }

    /// Lowers the limit on the text. It never rises above [`MAX_TEXT_BYTES`].
    pub const fn max_text_bytes(self, bytes: usize) -> Self {
        Limits {
            max_text: if bytes < MAX_TEXT_BYTES {
                bytes
            } else {
                MAX_TEXT_BYTES
            },
            ..self
        }
    }

    /// Long calls ask `cancel` many times a second,
    /// and fail with [`ErrorKind::Cancelled`] once it returns true.
    pub const fn cancel_when(self, cancel: &'a dyn Fn() -> bool) -> Self {
        Limits {
            cancel: Some(cancel),
            ..self
        }
    }

    #[inline]
    pub(crate) fn check_text(&self, bytes: usize) -> Result<()> {
        if bytes > self.max_text {
            Err(self.too_large())
        } else {
            Ok(())
        }
    }

    #[cold]
    pub(crate) fn too_large(&self) -> Error {
        Error::new(
            ErrorKind::TooLarge,
            format!(
                "the text is longer than the limit of {} bytes",
                self.max_text
            ),
        )
    }

    #[inline]
    pub(crate) fn check_cancel(&self) -> Result<()> {
        match self.cancel {
            Some(cancel) if cancel() => Err(Error::new(ErrorKind::Cancelled, "cancelled")),
            _ => Ok(()),
        }
    }
}

impl Default for Limits<'_> {
    fn default() -> Self {
        Limits::new()
    }
}

impl fmt::Debug for Limits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Limits")
            .field("max_text_bytes", &self.max_text)
            .finish_non_exhaustive()
    }
}
