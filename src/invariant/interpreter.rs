//! Interpreters other than clauses, after section 4.2 of the paper.

use std::fmt;
use std::str::FromStr;

use crate::automata::{Classes, Dfa, Language};
use crate::budget::Budget;
use crate::error::{Error, suggestion};
use crate::model::compile_over;

pub(crate) const HIT: usize = 0;
pub(crate) const MISS: usize = 1;
pub(crate) const MAX_INTERPRETER_STATES: usize = 100;

const NAMED: [(&str, &str); 4] = [
    ("exactly-one", "M* H M*"),
    ("none", "M*"),
    ("even", "M* (H M* H M*)*"),
    ("odd", "M* H M* (H M* H M*)*"),
];

/// A way to read a word of letter sets as a set of configurations.
///
/// A position is a hit, `H`, if the configuration's letter is in that position's set, and a miss,
/// `M`, if not. The interpreter says which words of hits and misses belong to the set. It is parsed
/// from `exactly-one`, `none`, `even`, `odd`, or an expression over `H` and `M`.
///
/// ```
/// let at_most_one: powerword::Interpreter = "M* H? M*".parse()?;
/// # Ok::<(), powerword::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interpreter {
    text: String,
    /// Minimal, over `HIT` and `MISS`.
    pub(crate) dfa: Dfa,
}

impl Interpreter {
    /// The interpreter of a language over `HIT` and `MISS`, unless it is too large.
    pub(crate) fn of_language(language: &Language, text: &str) -> Option<Interpreter> {
        let dfa = language.to_dfa(&Classes::discrete(2), &Budget::of(10_000_000)).ok()?;
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        (dfa.len() <= MAX_INTERPRETER_STATES).then_some(Interpreter { text, dfa })
    }

    /// The name of the built-in interpreter that means the same, if there is one.
    pub(crate) fn name(&self) -> Option<&'static str> {
        let is_same = |name: &&str| name.parse().is_ok_and(|named: Self| named.dfa == self.dfa);
        NAMED.iter().map(|named| named.0).find(is_same)
    }
}

impl FromStr for Interpreter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Interpreter, Error> {
        let named = NAMED.iter().find(|named| named.0 == text.trim());
        let expression = named.map_or(text, |named| named.1);
        let language = compile_over(&["H", "M"], expression).map_err(|mut fault| {
            if text.len() > 2 && text.chars().all(|c| c.is_lowercase() || "-_ ".contains(c)) {
                let hint = suggestion(text, NAMED.map(|named| named.0));
                fault.message = format!("unknown interpreter{hint}");
            }
            fault.locate("interpreter", text)
        })?;
        Interpreter::of_language(&language, text).ok_or_else(|| {
            let limit = MAX_INTERPRETER_STATES;
            Error::new(None, format!("the interpreter passes the limit of {limit} states"))
        })
    }
}

impl fmt::Display for Interpreter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
