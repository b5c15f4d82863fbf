//! One declaration of an algorithm's parameters, from which its setters and its flags both come.

use std::ffi::OsStr;
use std::path::PathBuf;

/// A struct that [`parameters!`](crate::parameters) declared.
pub trait Parameters: Default {
    #[doc(hidden)]
    fn declared() -> Vec<Declared>;

    /// Sets a parameter from its text, or says what the text should be.
    #[doc(hidden)]
    fn set(&mut self, name: &str, text: &OsStr) -> Result<(), String>;
}

/// What help says of a parameter.
pub struct Declared {
    pub(crate) name: &'static str,
    /// It has other parameters' names in backticks.
    pub(crate) help: String,
    /// None for a flag.
    pub(crate) value_name: Option<&'static str>,
    pub(crate) default: Option<String>,
    pub(crate) is_repeated: bool,
    pub(crate) is_text: bool,
    pub(crate) choices: &'static [(&'static str, &'static str)],
}

/// A type that a parameter may have.
pub trait Parameter: Sized {
    /// Whether it takes no value on a command line.
    const IS_FLAG: bool = false;
    /// Whether each value adds to the earlier ones.
    const IS_REPEATED: bool = false;
    /// Whether a value may look like a flag.
    const IS_TEXT: bool = false;
    /// The words that it takes, each with its help.
    const CHOICES: &'static [(&'static str, &'static str)] = &[];

    /// Reads a value, or says what the text should be.
    fn parse(text: &OsStr) -> Result<Self, String>;

    /// Takes one more value.
    fn set(&mut self, text: &OsStr) -> Result<(), String> {
        Self::parse(text).map(|value| *self = value)
    }

    /// How help shows this value as a default.
    fn shown(&self) -> Option<String> {
        None
    }

    /// Describes a parameter that has this value as its default.
    fn declare(
        &self,
        name: &'static str,
        help: &'static str,
        value_name: &'static str,
    ) -> Declared {
        Declared {
            name,
            help: help.to_owned(),
            value_name: (!Self::IS_FLAG).then_some(if value_name.is_empty() {
                "VALUE"
            } else {
                value_name
            }),
            default: self.shown(),
            is_repeated: Self::IS_REPEATED,
            is_text: Self::IS_TEXT,
            choices: Self::CHOICES,
        }
    }
}

macro_rules! numbers {
    ($($number:ty: $wanted:literal),+) => {$(
        impl Parameter for $number {
            fn parse(text: &OsStr) -> Result<Self, String> {
                text.to_str().and_then(|text| text.parse().ok()).ok_or_else(|| $wanted.to_owned())
            }

            fn shown(&self) -> Option<String> {
                Some(self.to_string())
            }
        }
    )+};
}
numbers!(
    f64: "give a number",
    i64: "give a whole number",
    u32: "give a whole number from 0 to 4294967295",
    u64: "give a whole number that is not negative",
    usize: "give a whole number that is not negative"
);

impl Parameter for bool {
    const IS_FLAG: bool = true;

    fn parse(text: &OsStr) -> Result<Self, String> {
        text.to_str()
            .and_then(|text| text.parse().ok())
            .ok_or_else(|| "give true or false".to_owned())
    }
}

impl Parameter for String {
    const IS_TEXT: bool = true;

    fn parse(text: &OsStr) -> Result<Self, String> {
        text.to_str().map(str::to_owned).ok_or_else(|| "give text in UTF-8".to_owned())
    }

    fn shown(&self) -> Option<String> {
        Some(self.clone()).filter(|text| !text.is_empty())
    }
}

impl Parameter for PathBuf {
    fn parse(text: &OsStr) -> Result<Self, String> {
        Ok(text.into())
    }
}

impl<T: Parameter> Parameter for Option<T> {
    const IS_TEXT: bool = T::IS_TEXT;
    const CHOICES: &'static [(&'static str, &'static str)] = T::CHOICES;

    fn parse(text: &OsStr) -> Result<Self, String> {
        T::parse(text).map(Some)
    }
}

impl<T: Parameter> Parameter for Vec<T> {
    const IS_REPEATED: bool = true;
    const IS_TEXT: bool = T::IS_TEXT;

    fn parse(text: &OsStr) -> Result<Self, String> {
        T::parse(text).map(|value| vec![value])
    }

    fn set(&mut self, text: &OsStr) -> Result<(), String> {
        T::parse(text).map(|value| self.push(value))
    }
}

/// Declares a struct of parameters. It gets `new`, a setter for each field, and in a command a
/// flag for each, with the field's comment as its help.
///
/// A field is `name: TYPE`, then perhaps `= DEFAULT`, then perhaps `=> "WORD"` for what the help
/// calls its value. The type is `bool`, `f64`, `i64`, `u32`, `u64`, `usize`, `String` or `PathBuf`,
/// or an `Option` or `Vec` of one. The setter of a `Vec` adds one value.
///
/// ```
/// mrgraph::parameters! {
///     pub struct Spread {
///         /// Where it starts; may be repeated.
///         source: Vec<String> => "ID",
///         /// How much passes along an edge.
///         rate: f64 = 0.5 => "R",
///     }
/// }
///
/// let spread = Spread::new().source("ann").rate(0.9);
/// assert_eq!((spread.source.len(), spread.rate), (1, 0.9));
/// ```
#[macro_export]
macro_rules! parameters {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident {$(
            $(#[doc = $help:literal])*
            $field_visibility:vis $field:ident: $outer:ident $(<$inner:ident>)?
                $(= $default:expr)? $(=> $value_name:literal)?
        ),* $(,)?}
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug)]
        $visibility struct $name {
            $($(#[doc = $help])* $field_visibility $field: $outer $(<$inner>)?,)*
        }

        impl ::std::default::Default for $name {
            fn default() -> Self {
                Self { $($field: $crate::parameters!(@default $($default)?),)* }
            }
        }

        #[allow(dead_code, reason = "a command sets the fields by their names")]
        impl $name {
            /// Starts from the defaults.
            pub fn new() -> Self {
                Self::default()
            }

            $($crate::parameters!(@setter [$($help)*] $field $outer $($inner)?);)*
        }

        impl $crate::Parameters for $name {
            fn declared() -> ::std::vec::Vec<$crate::private::Declared> {
                let _defaults = Self::default();
                ::std::vec![$($crate::private::Parameter::declare(
                    &_defaults.$field,
                    stringify!($field).trim_start_matches("r#"),
                    concat!($($help),*),
                    concat!($($value_name)?),
                )),*]
            }

            fn set(&mut self, name: &str, _text: &::std::ffi::OsStr) -> ::std::result::Result<(), String> {
                $(if name == stringify!($field).trim_start_matches("r#") {
                    return $crate::private::Parameter::set(&mut self.$field, _text);
                })*
                Err(format!("there is no parameter {name}"))
            }
        }
    };
    (@default) => { ::std::default::Default::default() };
    (@default $default:expr) => { $default };
    (@given String) => { impl ::std::convert::Into<String> };
    (@given PathBuf) => { impl ::std::convert::Into<::std::path::PathBuf> };
    (@given $plain:ident) => { $plain };
    (@setter [$($help:literal)*] $field:ident Vec $inner:ident) => {
        $(#[doc = $help])*
        pub fn $field(mut self, value: $crate::parameters!(@given $inner)) -> Self {
            self.$field.push(value.into());
            self
        }
    };
    (@setter [$($help:literal)*] $field:ident Option $inner:ident) => {
        $(#[doc = $help])*
        pub fn $field(mut self, value: $crate::parameters!(@given $inner)) -> Self {
            self.$field = Some(value.into());
            self
        }
    };
    (@setter [$($help:literal)*] $field:ident $plain:ident) => {
        $(#[doc = $help])*
        pub fn $field(mut self, value: $crate::parameters!(@given $plain)) -> Self {
            self.$field = value.into();
            self
        }
    };
}

/// Declares an enum that a parameter may have. The first choice is the default.
macro_rules! choices {
    (
        $(#[$attribute:meta])*
        $visibility:vis enum $name:ident {
            #[doc = $first_help:literal] $first:ident = $first_word:literal,
            $(#[doc = $help:literal] $choice:ident = $word:literal,)+
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        $visibility enum $name {
            #[doc = $first_help]
            #[default]
            $first,
            $(#[doc = $help] $choice,)+
        }

        impl $crate::base::parameters::Parameter for $name {
            const CHOICES: &'static [(&'static str, &'static str)] =
                &[($first_word, $first_help), $(($word, $help)),+];

            fn parse(text: &::std::ffi::OsStr) -> Result<Self, String> {
                match text.to_str() {
                    Some($first_word) => Ok(Self::$first),
                    $(Some($word) => Ok(Self::$choice),)+
                    _ => Err(concat!("give one of ", $first_word $(, ", ", $word)+).to_owned()),
                }
            }

            fn shown(&self) -> Option<String> {
                Some(Self::CHOICES[*self as usize].0.to_owned())
            }
        }
    };
}
