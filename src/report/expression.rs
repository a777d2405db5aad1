//! Prints sets of letters, and automata as expressions of the native format.

use crate::automata::{Language, LetterSet, Nfa, Regex, Token};
use crate::model::{Alphabet, Relation};

/// How the letters are written.
#[derive(Clone)]
pub(super) struct Names<'a>(pub Vec<&'a str>);

impl<'a> Names<'a> {
    pub fn of(alphabet: &'a Alphabet) -> Self {
        Names(alphabet.names().collect())
    }

    pub fn join(&self, letters: &LetterSet, separator: &str) -> String {
        letters.iter().map(|letter| self.0[letter]).collect::<Vec<_>>().join(separator)
    }

    pub fn complement(&self, letters: &LetterSet) -> LetterSet {
        letters.complement(self.0.len())
    }

    /// A letter form: `a`, `.`, `[a b]` or `[^a b]`.
    pub fn form(&self, letters: &LetterSet) -> String {
        let others = self.complement(letters);
        match letters.len() {
            1 => self.join(letters, ""),
            _ if others.is_empty() => ".".to_string(),
            size if others.len() < size => format!("[^{}]", self.join(&others, " ")),
            _ => format!("[{}]", self.join(letters, " ")),
        }
    }

    /// The alternatives of a relation, each a letter form or two around a `/`.
    pub fn alternatives(&self, relation: &Relation) -> Vec<String> {
        let side = |letters: &[usize]| self.form(&letters.iter().copied().collect());
        let changes =
            relation.changes().iter().map(|c| format!("{}/{}", side(&c.from), side(&c.to)));
        let kept = Some(relation.kept()).filter(|kept| !kept.is_empty());
        kept.map(|kept| self.form(kept)).into_iter().chain(changes).collect()
    }

    /// An expression with at most `limit` letter forms, if one turns up.
    pub fn expression(&self, language: &Language, limit: usize) -> Option<String> {
        // Languages of protocols are often shorter to write with states merged from the end.
        let budget = crate::budget::Budget::of(100_000);
        let mirrored = language.reverse().minimal(self.0.len(), &budget).map(|nfa| nfa.reverse());
        let candidates = [Some(language), mirrored.as_ref().ok()].into_iter().flatten();
        candidates
            .filter_map(|nfa| expression(nfa, limit, |set| self.form(set)))
            .min_by_key(String::len)
    }

    /// One line for each edge, after the initial and the accepting states.
    pub fn listing<L: Clone>(nfa: &Nfa<L>, label: impl Fn(&L) -> String) -> Vec<String> {
        let list =
            |states: Vec<usize>| states.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
        let head = format!(
            "start in {}, end in {}",
            list(nfa.initial.clone()),
            list(nfa.finals().collect())
        );
        let edge = |(from, text, to)| vec![format!("{from}"), format!("-> {to}"), label(text)];
        let rows: Vec<Vec<String>> = nfa.all_edges().map(edge).collect();
        [head].into_iter().chain(super::table(&rows, " ")).collect()
    }
}

pub(super) fn expression<L: Clone + Eq>(
    nfa: &Nfa<L>,
    limit: usize,
    label: impl Fn(&L) -> String,
) -> Option<String> {
    let tokens = Regex::of(nfa, limit)?;
    let mut text = String::new();
    for token in tokens.tokens() {
        let is_joined = matches!(token, Token::Close | Token::Repeat(_));
        if !(text.is_empty() || is_joined || text.ends_with('(')) {
            text.push(' ');
        }
        match token {
            Token::Label(one) => text += &label(one),
            Token::Open => text.push('('),
            Token::Close => text.push(')'),
            Token::Bar => text.push('|'),
            Token::Repeat(operator) => text.push(operator),
        }
    }
    Some(if text.is_empty() { "[]".to_string() } else { text })
}
