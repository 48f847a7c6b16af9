//! What PPM and LZW share: the base models, the range coder and the container.
//!
//! Both methods see a text as ids, which number its distinct tokens in order of first appearance.
//! A token that has no id yet is **spelled**: it is coded in full with a base model.

mod alphabet;
mod container;
mod polya;
mod range;
mod stream;

pub(crate) use alphabet::{Base, Id, MAX_TOKENS};
pub(crate) use container::{Method, compress, decompress};
pub(crate) use range::{Decoder, Encoder};
pub(crate) use stream::{Reader, Writer};
