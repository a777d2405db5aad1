//! The Java-style regular expressions that dodo's own files use as labels.

use fancy_regex::{Regex, RegexBuilder};

use crate::automata::Letter;
use crate::error::{Fault, Parsed, shorten};
use crate::model::Alphabet;
use crate::model::limits::{Meter, fits};

const MAX_PATTERN_BYTES: usize = 10_000;
const MAX_COMPILED_BYTES: usize = 1 << 20;
/// A match is tried with these numbers of backtracking steps in turn, and pays for what it is
/// allowed, since the matcher does not say what it used.
const BACKTRACKING: [usize; 3] = [16, 1_000, 100_000];

/// The pairs `a,b` that the pattern matches in full, or with `pairs` off, each `(a, a)` whose `a`
/// it matches.
pub(super) fn matches(
    pattern: &str,
    pairs: bool,
    alphabet: &Alphabet,
    at: usize,
    meter: &Meter,
) -> Parsed<Vec<(Letter, Letter)>> {
    let bare = pattern.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let bare = bare.unwrap_or(pattern);
    if !bare.contains(|c| r"\.+*?()[]{}^$".contains(c)) {
        return Ok(bare.split('|').flat_map(|text| spelled(text, pairs, alphabet)).collect());
    }
    if pattern.len() > MAX_PATTERN_BYTES {
        let message = format!("the pattern passes the limit of {MAX_PATTERN_BYTES} bytes");
        return Err(Fault::at(at, message));
    }
    let mut matcher = Matcher { pattern: number_groups(pattern), compiled: Vec::new(), at, meter };
    let (mut found, mut text) = (Vec::new(), String::new());
    for from in 0..alphabet.len() {
        for to in if pairs { 0..alphabet.len() } else { from..from + 1 } {
            text.clear();
            text.push_str(alphabet.name(from));
            if pairs {
                text.extend([",", alphabet.name(to)]);
            }
            if matcher.is_match(&text)? {
                found.push((from, to));
            }
        }
        fits(at, 0, found.len())?;
    }
    Ok(found)
}

/// The ways to read a text as a letter, or as two around a comma.
pub(super) fn spelled(text: &str, pairs: bool, alphabet: &Alphabet) -> Vec<(Letter, Letter)> {
    if !pairs {
        return alphabet.find(text).map(|letter| (letter, letter)).into_iter().collect();
    }
    let pair = |(at, _)| Some((alphabet.find(&text[..at])?, alphabet.find(&text[at + 1..])?));
    text.match_indices(',').take(100).filter_map(pair).collect()
}

struct Matcher<'a> {
    pattern: String,
    compiled: Vec<Regex>,
    at: usize,
    meter: &'a Meter,
}

impl Matcher<'_> {
    fn is_match(&mut self, text: &str) -> Parsed<bool> {
        for (index, &steps) in BACKTRACKING.iter().enumerate() {
            if index == self.compiled.len() {
                self.compiled.push(self.compile(steps)?);
            }
            self.meter.spend(self.at, (steps + text.len()) * (2 + self.pattern.len() / 50) / 2)?;
            if let Ok(answer) = self.compiled[index].is_match(text) {
                return Ok(answer);
            }
        }
        let limit = BACKTRACKING[BACKTRACKING.len() - 1];
        Err(Fault::at(
            self.at,
            format!("the pattern passes the limit of {limit} backtracking steps"),
        ))
    }

    fn compile(&self, steps: usize) -> Parsed<Regex> {
        let is_counted = self.pattern.contains('{');
        let work = if is_counted { 500_000 } else { 20_000 + 200 * self.pattern.len() };
        self.meter.spend(self.at, work)?;
        let fault = |error: fancy_regex::Error| {
            let cause = shorten(&error.to_string(), 160);
            let limits = "invalid, or past the limits on nesting and compiled size";
            Fault::at(self.at, format!("the pattern is {limits}: {cause}"))
        };
        // On its own first, since the anchors' group would make `a)(b` look balanced.
        fancy_regex::Expr::parse_tree(&self.pattern).map_err(fault)?;
        RegexBuilder::new(&format!("^(?:{})$", self.pattern))
            .backtrack_limit(steps)
            .delegate_size_limit(MAX_COMPILED_BYTES)
            .build()
            .map_err(fault)
    }
}

/// Replaces the names of groups by their numbers, and `\Q..\E` by escapes. Java lets a pattern
/// refer to groups in both ways at once, and the matcher does not.
fn number_groups(pattern: &str) -> String {
    let (mut result, mut rest) = (String::new(), pattern);
    let (mut groups, mut brackets): (Vec<&str>, usize) = (Vec::new(), 0);
    while let Some(c) = rest.chars().next() {
        let named = |prefix: &str| rest.strip_prefix(prefix)?.split_once('>');
        let reference = named(r"\k<")
            .and_then(|(name, after)| Some((groups.iter().position(|&g| g == name)?, after)));
        let opening = named("(?<").filter(|(name, _)| name.starts_with(char::is_alphabetic));
        if let Some((index, after)) = reference {
            result += &format!(r"(?:\{})", index + 1);
            rest = after;
        } else if let Some((name, after)) = opening.filter(|_| brackets == 0) {
            groups.push(name);
            result.push('(');
            rest = after;
        } else if let Some(quoted) = rest.strip_prefix(r"\Q") {
            let (literal, after) = quoted.split_once(r"\E").unwrap_or((quoted, ""));
            result += &fancy_regex::escape(literal);
            rest = after;
        } else {
            match c {
                '[' => brackets += 1,
                ']' => brackets = brackets.saturating_sub(1),
                '(' if brackets == 0 && !rest.starts_with("(?") => groups.push(""),
                _ => {}
            }
            let taken = rest.chars().take(if c == '\\' { 2 } else { 1 });
            let (head, after) = rest.split_at(taken.map(char::len_utf8).sum());
            result += head;
            rest = after;
        }
    }
    result
}
