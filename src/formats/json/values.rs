//! JSON values, parsed only as far as needed, with their lines.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

/// An object's members in the file's order, their values still unparsed.
pub struct Object<'a>(pub Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Object<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Object(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> std::result::Result<Self, M::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

impl<'a> Object<'a> {
    pub fn of(value: &'a RawValue) -> Option<Self> {
        value.get().starts_with('{').then(|| serde_json::from_str(value.get()).ok()).flatten()
    }

    pub fn get(&self, key: &str) -> Option<&'a RawValue> {
        self.0.iter().find(|(own, _)| own.eq_ignore_ascii_case(key)).map(|it| it.1)
    }

    pub fn is_set(&self, key: &str) -> bool {
        self.get(key).is_some_and(|value| value.get() == "true")
    }
}

pub fn list(value: &RawValue) -> Option<Vec<&RawValue>> {
    value.get().starts_with('[').then(|| serde_json::from_str(value.get()).ok()).flatten()
}

/// A value as a cell. A tuple that names a node is the same however it is spaced.
pub fn text(value: &RawValue) -> Cow<'_, str> {
    match value.get() {
        "null" => "".into(),
        raw if raw.starts_with('"') && !raw.contains('\\') => raw[1..raw.len() - 1].into(),
        raw if raw.starts_with('"') => serde_json::from_str::<String>(raw).map_or(raw.into(), Cow::from),
        raw if raw.starts_with('[') => {
            serde_json::from_str::<serde_json::Value>(raw).map_or(raw.into(), |it| it.to_string().into())
        }
        raw => raw.into(),
    }
}

/// The same for an attribute. An object with an id stands for that id, as a link's end may.
pub fn cell(value: &RawValue) -> Cow<'_, str> {
    text(Object::of(value).and_then(|object| object.get("id")).unwrap_or(value))
}

pub fn cells(value: &RawValue) -> Option<Vec<Cow<'_, str>>> {
    Some(list(value)?.into_iter().map(text).collect())
}

pub struct Reader<'a> {
    pub text: &'a str,
    pub line_starts: Vec<usize>,
}

impl Reader<'_> {
    pub fn line(&self, value: &RawValue) -> usize {
        let offset = value.get().as_ptr().addr() - self.text.as_ptr().addr();
        1 + self.line_starts.partition_point(|&start| start <= offset)
    }
}
