//! Declaring an engine's options once, as a struct. See [`options!`](crate::options!).

use std::path::PathBuf;

use super::options::{Domain, parse_bytes};

/// The type of an option's field.
#[doc(hidden)]
pub trait OptionValue: Sized {
    /// Its values, unless the field narrows them.
    const DOMAIN: Domain;
    const WORDS: &[&str] = &[];
    /// `auto`, and then the words.
    const AUTO_OR_WORDS: &[&str] = &[];

    /// The words that a field with this default takes.
    fn words(_default: &'static [&'static str; 1]) -> &'static [&'static str] {
        Self::WORDS
    }

    /// Reads a value in its canonical spelling.
    fn parse(text: &str, default: &str) -> Option<Self>;
}

macro_rules! parsed {
    ($($type:ty => $domain:expr),*) => {$(
        impl OptionValue for $type {
            const DOMAIN: Domain = $domain;

            fn parse(text: &str, _: &str) -> Option<Self> {
                text.parse().ok()
            }
        }
    )*};
}
parsed!(bool => Domain::Flag, PathBuf => Domain::Path, f64 => Domain::Real(0.0, 1.0));
parsed!(u64 => Domain::Integer(0, u64::MAX), usize => Domain::Integer(1, u64::MAX));

/// A size in bytes, as the type of a field in [`options!`](crate::options!).
#[derive(Clone, Copy, Debug)]
pub struct Size(pub u64);

impl OptionValue for Size {
    const DOMAIN: Domain = Domain::Bytes;

    fn parse(text: &str, _: &str) -> Option<Self> {
        parse_bytes(text).map(Self)
    }
}

/// `None` is the default, which is a word such as `auto`.
impl<T: OptionValue> OptionValue for Option<T> {
    const DOMAIN: Domain = T::DOMAIN;

    fn words(default: &'static [&'static str; 1]) -> &'static [&'static str] {
        if T::WORDS.is_empty() { default } else { T::AUTO_OR_WORDS }
    }

    fn parse(text: &str, default: &str) -> Option<Self> {
        if text == default { Some(None) } else { T::parse(text, default).map(Some) }
    }
}

/// Declares a struct with a field for each option, its `specs()` and `read(options)`.
///
/// A field's documentation, of one line, is the option's help. Its default follows `=`, and a
/// [`Domain`] may follow `in`. Otherwise an `f64` lies in 0 to 1, and a `usize` is at least 1.
///
/// A field is a `bool`, `u64`, `usize`, `f64`, `PathBuf`, [`Size`], or an enum made by
/// [`words!`](crate::words!). In an `Option` of one, `None` is the default: a word such as `auto`.
///
/// ```
/// use cachewalk_engines::options::{Domain, Options, Size};
///
/// cachewalk_engines::options! {
///     struct Settings {
///         /// the size of a block; auto is the second-level cache
///         block: Option<Size> = "auto",
///         /// passes over each block
///         passes: usize = "2" in Domain::Integer(1, 8),
///     }
/// }
///
/// let settings = Settings::read(&Options::parse(&Settings::specs(), "block=1KiB")?);
/// assert_eq!((settings.block.map(|size| size.0), settings.passes), (Some(1024), 2));
/// # Ok::<(), cachewalk_engines::options::SettingError>(())
/// ```
#[macro_export]
macro_rules! options {
    ($(#[$meta:meta])* $visibility:vis struct $name:ident {
        $(#[doc = $help:literal] $field:ident: $type:ty = $default:literal $(in $domain:expr)?,)*
    }) => {
        $(#[$meta])*
        $visibility struct $name {
            $(#[doc = $help] pub $field: $type,)*
        }

        impl $name {
            /// The declarations, for `Description::with_options`.
            pub fn specs() -> Vec<$crate::options::OptionSpec> {
                use $crate::options::OptionValue;
                vec![$({
                    let name = stringify!($field).trim_start_matches("r#");
                    let domain = None$(.or(Some($domain)))?.unwrap_or(<$type>::DOMAIN);
                    $crate::options::OptionSpec::new(name, domain, $default, $help.trim())
                        .words(<$type>::words(&[$default]))
                }),*]
            }

            /// An option that the engine has left out of its description is at its default.
            pub fn read(options: &$crate::options::Options) -> Self {
                use $crate::options::OptionValue;
                Self {$($field: {
                    let text = options.get(stringify!($field).trim_start_matches("r#"));
                    OptionValue::parse(text.unwrap_or($default), $default)
                        .expect("a value has been checked against its domain")
                },)*}
            }
        }
    };
}

/// Declares an enum that is the type of an option, with a word for each variant.
///
/// ```
/// cachewalk_engines::words! {
///     enum Direction {
///         Push = "push",
///         Pull = "pull",
///     }
/// }
/// assert_eq!(Direction::Pull.to_string(), "pull");
/// ```
#[macro_export]
macro_rules! words {
    ($(#[$meta:meta])* $visibility:vis enum $name:ident {
        $($(#[$about:meta])* $variant:ident = $word:literal,)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $visibility enum $name {
            $($(#[$about])* $variant,)*
        }

        impl $crate::options::OptionValue for $name {
            const DOMAIN: $crate::options::Domain = $crate::options::Domain::Word;
            const WORDS: &[&str] = &[$($word),*];
            const AUTO_OR_WORDS: &[&str] = &["auto", $($word),*];

            fn parse(text: &str, _: &str) -> Option<Self> {
                match text {
                    $($word => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(match self {
                    $(Self::$variant => $word,)*
                })
            }
        }
    };
}

pub(crate) use {options, words};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::options::Options;

    words! {
        enum Side {
            Left = "left",
            Right = "far-right",
        }
    }

    options! {
        struct Example {
            /// how far
            reach: Option<usize> = "all" in Domain::Integer(2, 9),
            /// which way
            r#match: Option<Side> = "auto",
            /// how much
            size: Size = "1KiB",
        }
    }

    #[test]
    fn one_declaration_gives_the_listing_the_checks_and_the_values() {
        let specs = Example::specs();
        assert_eq!((specs[1].name, specs[1].help), ("match", "which way"));
        assert_eq!(specs[1].words, ["auto", "left", "far-right"]);
        let read =
            |pairs| Options::parse(&specs, pairs).ok().map(|options| Example::read(&options));
        let fields = |example: Example| (example.reach, example.r#match, example.size.0);
        assert_eq!(read("").map(fields), Some((None, None, 1024)));
        let given = read("reach=9 match=far-right size=2kB").map(fields);
        assert_eq!(given, Some((Some(9), Some(Side::Right), 2000)));
        assert!(
            ["reach=1", "reach=auto", "match=up", "size=all"].map(read).iter().all(Option::is_none)
        );
    }
}
