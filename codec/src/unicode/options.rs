//! The options of normalization and of collation, and their names.

use super::UNICODE_VERSION;
use crate::method::{named_options, unknown};
use crate::{Error, ErrorKind};
use std::str::FromStr;

/// A normalization form. It parses from its name in any letter case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Form {
    /// Composed: `é` is one code point. Most text is already in this form.
    #[default]
    Nfc,
    /// Decomposed: `é` is `e` and an accent.
    Nfd,
    /// Composed, with compatibility characters replaced: `ﬁ` is `fi`.
    Nfkc,
    /// Decomposed, with compatibility characters replaced.
    Nfkd,
}

named_options!(
    Form,
    "form",
    [Nfc = "nfc", Nfd = "nfd", Nfkc = "nfkc", Nfkd = "nfkd"]
);

impl Form {
    pub(super) fn composes(self) -> bool {
        matches!(self, Form::Nfc | Form::Nfkc)
    }

    pub(super) fn is_compatibility(self) -> bool {
        matches!(self, Form::Nfkc | Form::Nfkd)
    }
}

/// The finest difference between texts that counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strength {
    /// Base letters: `a` = `á` = `A`.
    Primary = 1,
    /// Accents too: `a` = `A` < `á`.
    Secondary = 2,
    /// Letter case and variants too: `a` < `A` < `á`.
    Tertiary = 3,
}

/// How texts are collated.
/// By default base letters, accents and letter case all count, and punctuation sorts before
/// letters. Most control characters are ignored, and canonically equivalent texts are equal.
///
/// It parses from a list of `strength=1` to `strength=3`, `shifted` or `non-ignorable`, and
/// `unicode=17.0.0`, in any letter case and separated by commas or spaces.
///
/// ```
/// use ztext::unicode::{SortOptions, Strength};
///
/// let options = SortOptions::new().strength(Strength::Primary).shifted();
/// assert_eq!("strength=1, shifted".parse(), Ok(options));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct SortOptions {
    strength: Option<Strength>,
    pub(super) shifted: bool,
}

impl SortOptions {
    /// The default options.
    pub const fn new() -> SortOptions {
        SortOptions {
            strength: None,
            shifted: false,
        }
    }

    /// Ignores the differences that are finer than `strength`.
    pub const fn strength(self, strength: Strength) -> SortOptions {
        SortOptions {
            strength: Some(strength),
            ..self
        }
    }

    /// Ignores spaces, punctuation and most symbols.
    /// Unless a strength is set, they still break ties, as a fourth level.
    pub const fn shifted(self) -> SortOptions {
        SortOptions {
            shifted: true,
            ..self
        }
    }

    pub(super) fn levels(self) -> usize {
        self.strength
            .map_or(3 + usize::from(self.shifted), |strength| strength as usize)
    }
}

impl FromStr for SortOptions {
    type Err = Error;

    fn from_str(list: &str) -> Result<SortOptions, Error> {
        let mut strength = None;
        let mut shifted = None;
        let list = list.split('=').map(str::trim).collect::<Vec<_>>().join("=");
        for option in list
            .split(|c: char| c == ',' || c.is_whitespace())
            .filter(|option| !option.is_empty())
        {
            let agrees = match option.to_ascii_lowercase().as_str() {
                "strength=1" => set(&mut strength, Strength::Primary),
                "strength=2" => set(&mut strength, Strength::Secondary),
                "strength=3" => set(&mut strength, Strength::Tertiary),
                "shifted" => set(&mut shifted, true),
                "non-ignorable" | "non_ignorable" => set(&mut shifted, false),
                "unicode=17" | "unicode=17.0" | "unicode=17.0.0" => true,
                _ => {
                    let expected = format!(
                        "strength=1 to 3, shifted, non-ignorable or unicode={UNICODE_VERSION}"
                    );
                    return Err(unknown("option", option, &expected));
                }
            };
            if !agrees {
                return Err(Error::new(
                    ErrorKind::InvalidArgument,
                    format!("option '{option}' contradicts another"),
                ));
            }
        }
        Ok(SortOptions {
            strength,
            shifted: shifted == Some(true),
        })
    }
}

/// Returns whether `value` agrees with any that was set before.
fn set<T: Copy + PartialEq>(option: &mut Option<T>, value: T) -> bool {
    *option.get_or_insert(value) == value
}
