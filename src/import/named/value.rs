//! The value of a property, as numbers or as words.

use super::Syntax;
use super::preprocess::Source;
use crate::import::one_line;
use crate::panel::Figure;
use anyhow::{Context, Error, Result, anyhow, bail, ensure};

/// Far more than three figures need. It bounds brackets, and macros that call themselves.
const MOST_TOKENS: usize = 200;
const MOST_VALUE_BYTES: usize = 1000;
/// From the loosest binding to the tightest, as in C.
const OPERATORS: [&[&str]; 5] = [&["|"], &["&"], &["<<", ">>"], &["+", "-"], &["*", "/", "%"]];

#[derive(Clone, Copy)]
pub struct Property<'a> {
    pub name: &'a str,
    pub value: &'a str,
    pub line: usize,
    /// What is wrong with the way it is written.
    pub fault: Option<&'static str>,
    pub block: usize,
    /// Where it has another value, which this one does not override.
    pub rival_line: Option<usize>,
    pub source: &'a Source,
}

impl<'a> Property<'a> {
    pub fn error(&self, complaint: impl std::fmt::Display) -> Error {
        anyhow!("line {}: `{}` {complaint}", self.line, one_line(self.name))
    }

    pub fn text(&self) -> Result<&str> {
        if let Some(fault) = self.fault {
            bail!("line {}: {fault}", self.line);
        }
        if let Some(line) = self.rival_line {
            return Err(self.error(format!(
                "has another value on line {line}; keep one of them"
            )));
        }
        if self.value.len() > MOST_VALUE_BYTES {
            return Err(self.error("is too long or nested too deeply; write its plain value"));
        }
        Ok(self.value)
    }

    fn numbers(&self) -> Result<Vec<u32>> {
        let text = self.text()?;
        let numbers = match self.source.syntax {
            Syntax::DeviceTree => cells(text, self.source),
            Syntax::C => initialisers(text, self.source),
            Syntax::Lines => plain_number(text).map(|number| vec![number]),
        };
        numbers.map_err(|error| self.error(format!("is {}: {error}", one_line(text))))
    }

    pub fn number(&self) -> Result<u32> {
        match self.numbers()?[..] {
            [number] => Ok(number),
            _ => Err(self.error("must be one number; remove the others")),
        }
    }

    pub fn figure(&self) -> Result<Figure> {
        match Vec::from_iter(self.numbers()?.into_iter().map(f64::from))[..] {
            [typ] => Ok(Figure::lone(typ)),
            [min, typ, max] if min <= typ && typ <= max => Ok(Figure { min, typ, max }),
            // Linux has such slips, and drives its panels with the typical figure all the same.
            [_, typ, _] if self.source.syntax == Syntax::C => Ok(Figure::lone(typ)),
            [_, _, _] => Err(self.error("is out of order; write min, typ and max")),
            _ => Err(self.error("must be one number or three; write typ, or min, typ and max")),
        }
    }

    /// For a value that is one call of this macro.
    pub fn argument_of(&self, name: &str) -> Option<Self> {
        let call = self.value.strip_prefix(name)?.trim_start();
        let value = call.strip_prefix('(')?.strip_suffix(')')?;
        Some(Self { value, ..*self })
    }

    /// The label, path or handle that it would point to, if it were a pointer.
    pub fn reference(&self) -> Option<&'a str> {
        let value = Some(self.value).filter(|value| value.len() <= MOST_VALUE_BYTES)?;
        Some(value.trim_matches(['<', '>', ' ', '\t']))
    }

    /// One number as dtc prints it, without the cost of macros.
    pub fn literal(&self) -> Option<u32> {
        let digits = self.value.strip_prefix('<')?.strip_suffix('>')?;
        number(digits.trim())?.try_into().ok()
    }

    pub fn strings(&self) -> Result<Vec<String>> {
        let quoted = self.text()?.split(['"', '“', '”']).skip(1).step_by(2);
        // dtc prints a list as one string with zeros in it.
        let strings = quoted.flat_map(|list| list.split("\\0")).map(one_line);
        Ok(strings.filter(|string| !string.is_empty()).collect())
    }

    /// Its names and numbers in lower case, with those that the file's own macros stand for.
    pub fn words(&self) -> Result<Vec<String>> {
        let split = |text: &'_ str| -> Vec<String> {
            let words = text.split(|c: char| !c.is_alphanumeric() && !"_-".contains(c));
            let words = words.filter(|word| !word.is_empty()).take(MOST_TOKENS);
            words.map(str::to_owned).collect()
        };
        let mut words = split(self.text()?);
        let bodies = words
            .iter()
            .filter_map(|word| self.source.macros.get(word)?.as_deref());
        let bodies = bodies.filter(|body| body.len() <= MOST_VALUE_BYTES);
        words.extend(Vec::from_iter(bodies.flat_map(split).take(MOST_TOKENS)));
        Ok(words.iter().map(|word| word.to_lowercase()).collect())
    }
}

fn in_range(number: i64) -> Result<u32> {
    let number = number.try_into().ok();
    number.context("it is negative or too large; check the figure")
}

/// These formats have no octal.
fn plain_number(text: &str) -> Result<u32> {
    let digits = text.trim_matches(['"', ' ']);
    let parsed = digits.parse().ok().or_else(|| number(digits));
    in_range(parsed.context("write a whole number, without a unit, a decimal point or a comma")?)
}

/// An expression, or several in braces.
fn initialisers(text: &str, source: &Source) -> Result<Vec<u32>> {
    let mut parser = Parser::new(text, source)?;
    let in_braces = parser.take("{");
    let mut numbers = vec![in_range(parser.expression(0)?)?];
    while in_braces && parser.take(",") && parser.tokens != ["}"] {
        numbers.push(in_range(parser.expression(0)?)?);
    }
    ensure!(
        in_braces == parser.take("}") && parser.tokens.is_empty(),
        "write the result of this expression in its place, as a whole number"
    );
    Ok(numbers)
}

fn cells(text: &str, source: &Source) -> Result<Vec<u32>> {
    if let Some(cell) = cell_printed_as_string(text) {
        return Ok(vec![cell]);
    }
    let between_digits = |w: &[u8]| w[0].is_ascii_digit() && w[2].is_ascii_digit();
    ensure!(
        !(text.as_bytes().windows(3)).any(|w| b",.".contains(&w[1]) && between_digits(w)),
        "cells are whole numbers with spaces between them; remove any decimal comma, decimal \
         point or thousands separator, and give a clock in Hz"
    );
    let mut parser = Parser::new(text, source)?;
    let mut cells = Vec::new();
    loop {
        ensure!(parser.take("<"), "write numbers in angle brackets: <1024>");
        while !parser.take(">") {
            cells.push(in_range(parser.operand()?)?);
        }
        if parser.tokens.is_empty() {
            return Ok(cells);
        }
        ensure!(parser.take(","), "add the missing `;` after the `>`");
    }
}

/// dtc takes a cell for text when its bytes happen to be printable and the last is zero.
fn cell_printed_as_string(text: &str) -> Option<u32> {
    let escaped = text.strip_prefix('"')?.strip_suffix('"')?;
    // A clock's top byte is a control character, which tells this from a quoted number.
    let mut rest = escaped.starts_with('\\').then_some(escaped.bytes())?;
    let mut bytes = Vec::new();
    while let Some(byte) = rest.next() {
        bytes.push(match byte {
            b'\\' => match rest.next()? {
                b'0' => 0,
                letter => (b"abtnvfr".iter().zip(7..))
                    .find_map(|(known, code)| (*known == letter).then_some(code))
                    .unwrap_or(letter),
            },
            plain => plain,
        });
    }
    bytes.push(0);
    Some(u32::from_be_bytes(bytes.try_into().ok()?))
}

fn tokens(text: &str) -> Vec<&str> {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let length = if in_word(first) {
            rest.find(|c| !in_word(c)).unwrap_or(rest.len())
        } else if rest.starts_with("<<") || rest.starts_with(">>") {
            2
        } else {
            first.len_utf8()
        };
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    tokens
}

/// The tokens, with the file's own macros replaced.
fn expand<'a>(text: &'a str, source: &'a Source) -> Result<Vec<&'a str>> {
    let mut pending = tokens(text);
    pending.reverse();
    let mut expanded = Vec::new();
    for _ in 0..MOST_TOKENS {
        let Some(token) = pending.pop() else {
            return Ok(expanded);
        };
        match source.macros.get(token) {
            Some(Some(body)) if body.len() > MOST_VALUE_BYTES => break,
            Some(Some(body)) => pending.extend(tokens(body).into_iter().rev()),
            Some(None) => bail!("{} is defined twice; keep one #define", one_line(token)),
            None => expanded.push(token),
        }
    }
    bail!("it is too long or nested too deeply; write its plain value")
}

pub fn number(token: &str) -> Option<i64> {
    let lower = token.to_ascii_lowercase();
    let digits = lower.trim_end_matches(['u', 'l']);
    let parsed = match digits.strip_prefix("0x") {
        Some(hex) => i64::from_str_radix(hex, 16),
        None if digits.starts_with('0') => i64::from_str_radix(digits, 8),
        None => digits.parse(),
    };
    parsed.ok()
}

/// Takes tokens from the end.
struct Parser<'a> {
    tokens: Vec<&'a str>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, source: &'a Source) -> Result<Self> {
        let mut tokens = expand(text, source)?;
        tokens.reverse();
        Ok(Self { tokens })
    }

    fn take(&mut self, wanted: &str) -> bool {
        self.tokens.pop_if(|token| *token == wanted).is_some()
    }

    fn operand(&mut self) -> Result<i64> {
        match self
            .tokens
            .pop()
            .context("it ends too early; write a number, and close its brackets")?
        {
            "-" => Ok(self.operand()?.saturating_neg()),
            "(" => {
                let value = self.expression(0)?;
                ensure!(
                    self.take(")"),
                    "write the result of this expression in its place"
                );
                Ok(value)
            }
            token => number(token).with_context(|| {
                format!(
                    "{:?} is neither a number nor a macro of this file; write the number in its \
                     place",
                    one_line(token)
                )
            }),
        }
    }

    fn expression(&mut self, level: usize) -> Result<i64> {
        let Some(operators) = OPERATORS.get(level) else {
            return self.operand();
        };
        let mut left = self.expression(level + 1)?;
        while let Some(operator) = self.tokens.pop_if(|token| operators.contains(token)) {
            let right = self.expression(level + 1)?;
            let power = || 2_i64.checked_pow(right.try_into().ok()?);
            let result = match operator {
                "|" => Some(left | right),
                "&" => Some(left & right),
                "<<" => power().and_then(|power| left.checked_mul(power)),
                ">>" => power().map(|power| left / power),
                "+" => left.checked_add(right),
                "-" => left.checked_sub(right),
                "*" => left.checked_mul(right),
                "/" => left.checked_div(right),
                _ => left.checked_rem(right),
            };
            left = result.context("it overflows or divides by zero; check the figures")?;
        }
        Ok(left)
    }
}
