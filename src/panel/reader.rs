//! Typed, range-checked values from TOML, with errors that name the key and its line.

use super::Figure;
use crate::suggest;
use anyhow::{Error, Result, anyhow};
use std::fmt::Display;
use std::ops::RangeInclusive;
use toml_edit::{Document, Item, Table, TableLike, Value};

pub fn parse_toml(text: &str) -> Result<Document<&str>> {
    Document::parse(text).map_err(|error| {
        let line = line_at(text, error.span().map_or(0, |span| span.start));
        let source = text.lines().nth(line - 1).unwrap_or_default().trim();
        let code = source.split('#').next().unwrap_or_default();
        let shown: String = source.chars().take(100).flat_map(printable).collect();
        let cause = if error.message().contains("recurs") {
            "it is nested too deeply to be a panel file"
        } else if has_comma_in_number(code) && !code.contains('[') {
            "a number has a comma in it; write a decimal point in place of a decimal comma \
             (74.25), and no thousands separator (1920)"
        } else if code.contains(['“', '”', '„', '‘', '’']) {
            "these are typographic quotes; write plain \" quotes"
        } else if error.message().contains("escape") {
            // In Shift JIS, GBK and Big5 the second byte of a character can be a backslash.
            "there is a backslash inside \" quotes; double it, or, if you see none there, save \
             the file as UTF-8"
        } else {
            return anyhow!(
                "line {line}: this is not valid TOML: {}\n  {shown}\n`lvds-jig panels show NAME` \
                 prints an example, and `lvds-jig import` converts other formats",
                error.message()
            );
        };
        anyhow!("line {line}: {cause}\n  {shown}")
    })
}

fn printable(c: char) -> Option<char> {
    (!c.is_control()).then_some(c)
}

fn has_comma_in_number(code: &str) -> bool {
    let digits_around = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
    code.as_bytes().windows(3).any(digits_around)
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text
        .bytes()
        .take(offset)
        .filter(|byte| *byte == b'\n')
        .count()
}

/// One table of the file. An absent table reads as an empty one.
#[derive(Clone)]
pub struct Section<'a> {
    text: &'a str,
    table: Option<&'a dyn TableLike>,
    /// The table's dotted name and a dot, or nothing at the top.
    prefix: String,
    /// Where the table starts in the text.
    offset: usize,
    /// The keys of the file's top. One added at the file's end lands in its last table.
    top_keys: &'a [&'a str],
}

impl<'a> Section<'a> {
    pub fn root(text: &'a str, table: &'a Table, top_keys: &'a [&'a str]) -> Self {
        Self {
            text,
            table: Some(table),
            prefix: String::new(),
            offset: 0,
            top_keys,
        }
    }

    pub fn is_present(&self) -> bool {
        self.table.is_some()
    }

    /// The table under `key`, which may hold only the `known` keys.
    pub fn section(&self, key: &str, known: &[&str]) -> Result<Self> {
        let not_a_table = || self.error(key, format!("must be a table: [{}{key}]", self.prefix));
        let table = self
            .item(key)
            .map(|item| item.as_table_like().ok_or_else(not_a_table));
        self.child(key, table.transpose()?, known)
    }

    fn child(&self, key: &str, table: Option<&'a dyn TableLike>, known: &[&str]) -> Result<Self> {
        let prefix = format!("{}{key}.", self.prefix);
        let child = Self {
            text: self.text,
            table,
            prefix,
            offset: self.offset_of(key),
            top_keys: self.top_keys,
        };
        child.allow_only(known)?;
        Ok(child)
    }

    pub fn allow_only(&self, known: &[&str]) -> Result<()> {
        let mut keys = self
            .table
            .iter()
            .flat_map(|table| table.iter())
            .map(|(key, _)| key);
        match keys.find(|key| !known.contains(key)) {
            Some(key) if self.top_keys.contains(&key) => Err(self.error(
                key,
                format!("is an unknown key; `{key}` belongs at the top, before any [table]"),
            )),
            Some(key) => Err(self.error(
                key,
                format!("is an unknown key; {}", suggest::remedy(key, known)),
            )),
            None => Ok(()),
        }
    }

    fn item(&self, key: &str) -> Option<&'a Item> {
        self.table?.get(key)
    }

    fn offset_of(&self, key: &str) -> usize {
        let span = self.table.and_then(|table| table.key(key)?.span());
        span.map_or(self.offset, |span| span.start)
    }

    pub fn error(&self, key: &str, complaint: impl Display) -> Error {
        let line = line_at(self.text, self.offset_of(key));
        anyhow!(
            "line {line}: `{}{}` {complaint}",
            self.prefix,
            key.escape_debug()
        )
    }

    /// Turns an absent value into an error that shows what to write.
    pub fn require<T>(&self, key: &str, example: &str, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| self.error(key, format!("is missing; add `{key} = {example}`")))
    }

    /// The value under `key`, through `read`.
    fn one<T>(&self, key: &str, read: impl Fn(&'a Value) -> Result<T>) -> Result<Option<T>> {
        let not_a_value = || self.error(key, "must be a value, not a table");
        self.item(key)
            .map(|item| read(item.as_value().ok_or_else(not_a_value)?))
            .transpose()
    }

    /// The list under `key`, each through `read`. A single value is a list of one.
    fn many<T>(&self, key: &str, read: impl Fn(&'a Value) -> Result<T>) -> Result<Option<Vec<T>>> {
        self.one(key, |value| match value.as_array() {
            Some(array) if array.len() > 200 => Err(self.error(key, "has over 200 entries")),
            Some(array) => array.iter().map(&read).collect(),
            None => Ok(vec![read(value)?]),
        })
    }

    fn as_text(&self, key: &str, value: &Value) -> Result<String> {
        match value.as_str().map(str::trim) {
            None => Err(self.error(key, "must be text in quotes")),
            Some("") => Err(self.error(key, "is empty; write some text between the quotes")),
            Some(text) if text.chars().any(char::is_control) => {
                Err(self.error(key, "must be one line of text, without control characters"))
            }
            Some(text) => Ok(text.to_owned()),
        }
    }

    pub fn text(&self, key: &str) -> Result<Option<String>> {
        self.one(key, |value| self.as_text(key, value))
    }

    pub fn texts(&self, key: &str) -> Result<Option<Vec<String>>> {
        self.many(key, |value| self.as_text(key, value))
    }

    pub fn flag(&self, key: &str) -> Result<Option<bool>> {
        self.one(key, |value| {
            value
                .as_bool()
                .ok_or_else(|| self.error(key, "must be true or false"))
        })
    }

    fn as_choice<T: Copy>(&self, key: &str, value: &Value, choices: &[(&str, T)]) -> Result<T> {
        let typed = self.as_text(key, value)?;
        let found = choices
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(&typed));
        found.map(|(_, choice)| *choice).ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
            self.error(
                key,
                format!("is {typed:?}; {}", suggest::remedy(&typed, &names)),
            )
        })
    }

    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        self.one(key, |value| self.as_choice(key, value, choices))
    }

    pub fn choices<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<Vec<T>>> {
        self.many(key, |value| self.as_choice(key, value, choices))
    }

    fn as_number(&self, key: &str, value: &Value, allowed: &Allowed) -> Result<f64> {
        let (least, most) = (allowed.range.start(), allowed.range.end());
        let kind = if allowed.whole {
            "a whole number"
        } else {
            "a number"
        };
        let wanted = format!("{kind} from {least} to {most}");
        let number = match value {
            Value::Integer(integer) => *integer.value() as f64,
            Value::Float(float) => *float.value(),
            Value::String(text) if has_comma_in_number(text.value()) => {
                let remedy = "with a decimal point in place of a decimal comma, and no quotes";
                return Err(self.error(key, format!("must be {wanted}, {remedy}")));
            }
            _ => return Err(self.error(key, format!("must be {wanted}, without quotes or unit"))),
        };
        if !allowed.range.contains(&number) || (allowed.whole && number.fract() != 0.0) {
            return Err(self.error(
                key,
                format!("is {number}; it must be {wanted}{}", allowed.hint),
            ));
        }
        Ok(number)
    }

    pub fn whole(&self, key: &str, range: RangeInclusive<u32>) -> Result<Option<u32>> {
        let allowed = Allowed::whole(range);
        self.one(
            key,
            |value| Ok(self.as_number(key, value, &allowed)? as u32),
        )
    }

    pub fn wholes(&self, key: &str, range: RangeInclusive<u32>) -> Result<Option<Vec<u32>>> {
        let allowed = Allowed::whole(range);
        self.many(
            key,
            |value| Ok(self.as_number(key, value, &allowed)? as u32),
        )
    }

    fn as_figure(&self, key: &str, value: &'a Value, allowed: &Allowed) -> Result<Figure> {
        match value.as_inline_table() {
            Some(table) => self.figure_from_table(key, table, allowed),
            None => Ok(Figure::lone(self.as_number(key, value, allowed)?)),
        }
    }

    fn figure_from_table(
        &self,
        key: &str,
        table: &'a dyn TableLike,
        allowed: &Allowed,
    ) -> Result<Figure> {
        let parts = self.child(key, Some(table), &["min", "typ", "max"])?;
        let part = |name| parts.one(name, |value| parts.as_number(name, value, allowed));
        let (min, typ, max) = (part("min")?, part("typ")?, part("max")?);
        let middle = min.zip(max).map(|(min, max)| f64::midpoint(min, max));
        let middle = middle.map(|middle| {
            if allowed.whole {
                middle.floor()
            } else {
                middle
            }
        });
        let Some(typ) = typ.or(middle).or(min).or(max) else {
            return Err(self.error(key, "is empty; give min, typ or max"));
        };
        let figure = Figure {
            min: min.unwrap_or(typ),
            typ,
            max: max.unwrap_or(typ),
        };
        if figure.min > typ || typ > figure.max {
            let Figure { min, max, .. } = figure;
            let found = format!("has min {min}, typ {typ} and max {max}");
            return Err(self.error(key, format!("{found}; they must be min <= typ <= max")));
        }
        Ok(figure)
    }

    pub fn figure(&self, key: &str, allowed: impl Into<Allowed>) -> Result<Option<Figure>> {
        let allowed = allowed.into();
        match self.item(key).and_then(Item::as_table) {
            Some(table) => self.figure_from_table(key, table, &allowed).map(Some),
            None => self.one(key, |value| self.as_figure(key, value, &allowed)),
        }
    }

    /// Whether the figure under `key` names its `min`, `typ` or `max`.
    pub fn gives(&self, key: &str, part: &str) -> bool {
        let parts = self.item(key).and_then(Item::as_table_like);
        parts.is_some_and(|parts| parts.contains_key(part))
    }

    pub fn figures(&self, key: &str, allowed: impl Into<Allowed>) -> Result<Vec<Figure>> {
        let allowed = allowed.into();
        let from_table = |table| self.figure_from_table(key, table, &allowed);
        match self.item(key) {
            Some(Item::Table(table)) => Ok(vec![from_table(table)?]),
            Some(Item::ArrayOfTables(tables)) => tables.iter().map(|t| from_table(t)).collect(),
            _ => Ok(self
                .many(key, |value| self.as_figure(key, value, &allowed))?
                .unwrap_or_default()),
        }
    }
}

/// The numbers that a key takes.
pub struct Allowed {
    range: RangeInclusive<f64>,
    whole: bool,
    /// Ends the message for a number out of range.
    hint: String,
}

impl Allowed {
    pub fn whole(range: RangeInclusive<u32>) -> Self {
        let range = f64::from(*range.start())..=f64::from(*range.end());
        Self {
            whole: true,
            ..range.into()
        }
    }

    pub fn because(self, hint: &str) -> Self {
        Self {
            hint: format!(" ({hint})"),
            ..self
        }
    }
}

impl From<RangeInclusive<f64>> for Allowed {
    fn from(range: RangeInclusive<f64>) -> Self {
        Self {
            range,
            whole: false,
            hint: String::new(),
        }
    }
}
