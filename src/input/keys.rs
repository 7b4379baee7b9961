//! Options, each defined once for every front end.
//!
//! `options!` turns a list of fields into a struct, its command-line flags, and a table of [`Key`]s. Configs, model
//! files and Python set an option through its key, and need know only its [`Kind`].

use std::path::{Path, PathBuf};

use super::settings::{Section, Setting};
use crate::error::Result;
use crate::words::name_of;
use crate::{By, Format};

/// What an option's value may be.
#[derive(Clone, Copy)]
pub enum Kind {
    /// True or false.
    Flag,
    /// One number.
    Number,
    /// One or more numbers.
    Numbers,
    /// A whole number that is not negative.
    Count,
    /// Text, or a number as text.
    Text,
    /// One or more of those.
    Texts,
    /// A file.
    Table,
    /// One of these names.
    Choice(fn() -> Vec<String>),
}

/// An option's value. A `Number`, a `Text` and a `Choice` are lists of one.
#[derive(Clone, Debug)]
pub enum Value {
    /// For [`Kind::Flag`].
    Flag(bool),
    /// For [`Kind::Number`] and [`Kind::Numbers`].
    Numbers(Vec<f64>),
    /// For [`Kind::Count`].
    Count(u64),
    /// For [`Kind::Text`], [`Kind::Texts`] and [`Kind::Choice`].
    Texts(Vec<String>),
    /// For [`Kind::Table`].
    Path(PathBuf),
}

/// One option of `O`.
pub struct Key<O> {
    /// With `_` between its words.
    pub name: &'static str,
    /// One line.
    pub help: &'static str,
    /// What its value may be.
    pub kind: Kind,
    /// `None` unless it is given.
    pub get: fn(&O) -> Option<Value>,
    /// Says whether the value fits. `None` clears the option.
    pub set: fn(&mut O, Option<Value>) -> bool,
}

/// A struct that `options!` made.
pub trait Keyed: Clone + 'static {
    /// In the order of the fields.
    const KEYS: &'static [Key<Self>];

    /// The option of this name.
    fn key(name: &str) -> Option<&'static Key<Self>> {
        Self::KEYS.iter().find(|key| key.name == name)
    }
}

/// The type of an option's field.
pub trait Field: Default {
    const KIND: Kind;
    fn value(&self) -> Option<Value>;
    fn of(value: Value) -> Option<Self>;

    fn assign(&mut self, value: Option<Value>) -> bool {
        value.map_or(Some(Self::default()), Self::of).map(|value| *self = value).is_some()
    }
}

macro_rules! fields {
    ($($type:ty: $kind:expr, $variant:ident, $from_field:expr, $to_field:expr;)*) => {$(
        impl $crate::input::keys::Field for $type {
            const KIND: Kind = $kind;

            fn value(&self) -> Option<Value> {
                let inner: fn(&Self) -> Option<_> = $from_field;
                inner(self).map(Value::$variant)
            }

            fn of(value: Value) -> Option<Self> {
                let Value::$variant(inner) = value else { return None };
                Some(inner).and_then($to_field)
            }
        }
    )*};
}

fields! {
    bool: Kind::Flag, Flag, |it| it.then_some(true), Some;
    Option<f64>: Kind::Number, Numbers, |it| Some(vec![(*it)?]), |it| Some(it.first().copied());
    Vec<f64>: Kind::Numbers, Numbers, |it| (!it.is_empty()).then(|| it.clone()), Some;
    Option<u64>: Kind::Count, Count, |it| *it, |it| Some(Some(it));
    Option<u32>: Kind::Count, Count, |it| it.map(u64::from), |it| it.try_into().ok().map(Some);
    Option<String>: Kind::Text, Texts, |it| Some(vec![it.clone()?]), |it| Some(it.into_iter().next());
    Vec<String>: Kind::Texts, Texts, |it| (!it.is_empty()).then(|| it.clone()), Some;
    Option<PathBuf>: Kind::Table, Path, Clone::clone, |it| Some(Some(it));
}

pub fn names<T: strum::VariantArray + Copy + Into<&'static str>>() -> Vec<String> {
    T::VARIANTS.iter().copied().map(name_of).collect()
}

/// An enum whose variants an option names.
pub trait Choice: strum::VariantArray + std::str::FromStr + Copy + Into<&'static str> {}

impl Choice for Format {}
impl Choice for By {}

impl<T: Choice> Field for Option<T> {
    const KIND: Kind = Kind::Choice(names::<T>);

    fn value(&self) -> Option<Value> {
        self.map(|choice| Value::Texts(vec![name_of(choice)]))
    }

    fn of(value: Value) -> Option<Self> {
        let Value::Texts(texts) = value else { return None };
        texts.first()?.parse().ok().map(Some)
    }
}

/// Each option is its line of help, clap's `arg` attributes in brackets, and its field. Fields after `;` have no key.
macro_rules! options {
    (
        $(#[$meta:meta])*
        pub struct $name:ident, $heading:literal {
            $(#[doc = $help:literal] [$($arg:tt)*] $key:ident: $type:ty,)*
            $(; $($(#[$other_meta:meta])* $visibility:vis $other:ident: $other_type:ty,)*)?
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, Default)]
        #[cfg_attr(feature = "cli", derive(clap::Args))]
        #[cfg_attr(feature = "cli", command(next_help_heading = $heading, about = None, long_about = None))]
        #[non_exhaustive]
        pub struct $name {
            $(#[doc = $help] #[cfg_attr(feature = "cli", arg($($arg)*))] pub $key: $type,)*
            $($($(#[$other_meta])* #[cfg_attr(feature = "cli", arg(skip))] $visibility $other: $other_type,)*)?
        }

        impl $crate::input::keys::Keyed for $name {
            const KEYS: &'static [$crate::input::keys::Key<Self>] = &[$($crate::input::keys::Key {
                name: stringify!($key),
                help: $help,
                kind: <$type as $crate::input::keys::Field>::KIND,
                get: |options| $crate::input::keys::Field::value(&options.$key),
                set: |options, value| $crate::input::keys::Field::assign(&mut options.$key, value),
            },)*];
        }
    };
}
pub(crate) use options;

pub fn key_names<O: Keyed>() -> impl Iterator<Item = &'static str> {
    O::KEYS.iter().map(|key| key.name)
}

impl Kind {
    /// A path is relative to `folder`.
    fn read(self, setting: Setting, folder: &Path) -> Result<Value> {
        let in_quotes = |setting: Setting| setting.text().ok()?.parse::<f64>().ok();
        let number = |setting: Setting| setting.number().or_else(|error| in_quotes(setting).ok_or(error));
        let whole_in_quotes = || {
            let exactly = setting.text().ok()?.parse().ok();
            exactly.or(in_quotes(setting).filter(|it| it.fract() == 0.0 && *it >= 0.0).map(|it| it as u64))
        };
        Ok(match self {
            Self::Flag => Value::Flag(setting.flag()?),
            Self::Number => Value::Numbers(vec![number(setting)?]),
            Self::Numbers => Value::Numbers(setting.items()?.into_iter().map(number).collect::<Result<_>>()?),
            Self::Count => Value::Count(setting.whole().or_else(|error| whole_in_quotes().ok_or(error))?),
            Self::Text => Value::Texts(vec![setting.figure()?]),
            Self::Texts => Value::Texts(setting.items()?.into_iter().map(Setting::figure).collect::<Result<_>>()?),
            Self::Table => Value::Path(folder.join(setting.existing(folder, false)?)),
            Self::Choice(names) => Value::Texts(vec![setting.choice_text(&names())?]),
        })
    }

    fn written(self, value: Value) -> toml::Value {
        match (self, value) {
            (_, Value::Flag(flag)) => flag.into(),
            (_, Value::Count(count)) => (count as f64).into(),
            (_, Value::Path(path)) => path.display().to_string().into(),
            (Self::Numbers, Value::Numbers(numbers)) => numbers.into(),
            (_, Value::Numbers(numbers)) => numbers[0].into(),
            (Self::Texts, Value::Texts(texts)) => texts.into(),
            (_, Value::Texts(mut texts)) => texts.swap_remove(0).into(),
        }
    }
}

/// Takes the options that a section of a file in `folder` gives.
pub fn read_keys<O: Keyed>(options: &mut O, section: &Section, folder: &Path) -> Result<()> {
    for (key, setting) in O::KEYS.iter().filter_map(|key| Some((key, section.get(key.name)?))) {
        if !(key.set)(options, Some(key.kind.read(setting, folder)?)) {
            return Err(match key.kind {
                Kind::Choice(names) => setting.no_such_choice(&names()),
                _ => setting.error(format!("{} is too large", key.name), "give a smaller number"),
            });
        }
    }
    Ok(())
}

/// The options that are given, as a model file holds them.
pub fn written<O: Keyed>(options: &O) -> toml::Table {
    O::KEYS.iter().filter_map(|key| Some((key.name.to_owned(), key.kind.written((key.get)(options)?)))).collect()
}

/// Where `own` is silent, gives it the options of `general` that `is_taken` accepts.
pub fn fill<O: Keyed>(own: &mut O, general: &O, is_taken: &mut dyn FnMut(&str, &Value) -> bool) {
    for key in O::KEYS {
        if (key.get)(own).is_none() {
            (key.set)(own, (key.get)(general).filter(|value| is_taken(key.name, value)));
        }
    }
}
