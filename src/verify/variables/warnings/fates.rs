//! Whether rules that no search has seen fire can do so in any size. Only the checker says that they cannot.

use super::ask::{CHECKING_WORK, WORK, excludes, forbidden};
use crate::budget::Budget;
use crate::check::formulas::{self, Claim};
use crate::engine::lemmas::Finding;
use crate::engine::lemmas::plain::{Portfolio, Vocabularies};
use crate::engine::states::Bugs;
use crate::formula::{Binder, Expr, Type, Variable};
use crate::model::variables::{Protocol, Rule, Update};

/// The work of the checker on the lemma engine's proofs, which seldom fail.
const CONFIRMING_WORK: u64 = 20_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Fires,
    Never,
    Open,
}

pub(super) fn enabled(rule: &Rule) -> Expr {
    rule.binder.exists(Expr::all([rule.guard.clone(), rule.fits.clone()]))
}

/// One for each of the rules, which are given by their indices.
pub(super) fn fates(protocol: &Protocol, rules: &[usize]) -> Vec<Fate> {
    match rules {
        [] => Vec::new(),
        _ if protocol.is_plain() => by_lemmas(protocol, rules),
        _ => by_guards(protocol, rules),
    }
}

/// Asks the lemma engine, for each rule, whether a state that enables it can be reached.
fn by_lemmas(protocol: &Protocol, rules: &[usize]) -> Vec<Fate> {
    let mut fates = vec![Fate::Open; rules.len()];
    let properties = rules.iter().map(|&rule| forbidden(enabled(&protocol.rules[rule]))).collect();
    let (question, budget) = (Protocol { properties, ..protocol.clone() }, Budget::of(8 * WORK));
    let findings = Vocabularies::new(&question, &budget).and_then(|vocabularies| {
        let mut lemmas = Portfolio::new(&vocabularies, &budget);
        (0..rules.len()).for_each(|rule| lemmas.want(rule));
        lemmas.glance(WORK)
    });
    let mut proofs: Vec<(usize, Vec<&str>)> = Vec::new();
    for (rule, finding) in findings.iter().flatten() {
        match finding {
            Finding::Proof(texts) => proofs.push((*rule, texts.iter().map(|it| &**it).collect())),
            Finding::Violation(_) => fates[*rule] = Fate::Fires,
        }
    }
    let claims: Vec<Claim> = proofs.iter().map(|it| (&question.properties[it.0], &*it.1)).collect();
    let checked = formulas::flaws(&question, &claims, 1, &Budget::of(CONFIRMING_WORK));
    for ((rule, _), finding) in proofs.iter().zip(checked.unwrap_or_default()) {
        if matches!(finding, formulas::Finding::Holds) {
            fates[*rule] = Fate::Never;
        }
    }
    fates
}

/// Tries as lemmas that a part of a guard never holds. A rule mostly starves because its own guard is
/// contradictory, or because it waits for what no rule, or only a starved one, brings about.
fn by_guards(protocol: &Protocol, rules: &[usize]) -> Vec<Fate> {
    let (budget, mut lemmas) = (Budget::of(CHECKING_WORK), Vec::new());
    let mut open = unseen_conditions(protocol, rules);
    let is_inductive = |lemmas: &[Expr]| excludes(protocol, lemmas, &Expr::Bool(false), &budget);
    let never = |lemmas: &[Expr], rule: usize| is_starved(protocol, lemmas, rule, &budget);
    let mut fates = Vec::from_iter(
        rules.iter().map(|&it| if never(&[], it) { Fate::Never } else { Fate::Open }),
    );
    if open.len() > 1 && is_inductive(&open) {
        lemmas.append(&mut open);
    }
    while let Some(at) =
        open.iter().position(|it| is_inductive(&[&lemmas[..], std::slice::from_ref(it)].concat()))
    {
        lemmas.push(open.remove(at));
    }
    // The lemmas are known to be inductive, and what is left to check is worth the work.
    let budget = Budget::of(3 * CHECKING_WORK);
    for (fate, &rule) in fates.iter_mut().zip(rules).filter(|it| *it.0 == Fate::Open) {
        if !lemmas.is_empty() && is_starved(protocol, &lemmas, rule, &budget) {
            *fate = Fate::Never;
        }
    }
    fates
}

/// The negations of the guards and of their parts, but for those that a brief search refutes.
fn unseen_conditions(protocol: &Protocol, rules: &[usize]) -> Vec<Expr> {
    let mut question = Protocol { properties: Vec::new(), ..protocol.clone() };
    for rule in rules.iter().map(|&rule| &protocol.rules[rule]) {
        let parts = rule.guard.conjuncts().into_iter().map(|part| rule.binder.exists(part));
        for condition in parts.chain([enabled(rule)]) {
            if question.properties.iter().all(|known| known.unsafe_states != condition) {
                question.properties.push(forbidden(condition));
            }
        }
    }
    let mut unseen = Vec::from_iter(0..question.properties.len());
    let (mut bugs, budget) = (Bugs::new(&question, &unseen).hasty(), Budget::of(WORK));
    while let Ok(Some(found)) = bugs.next(usize::MAX, &budget) {
        unseen.retain(|&property| property != found.property);
    }
    unseen.iter().map(|&it| question.properties[it].unsafe_states.clone().opposite()).collect()
}

/// Asks about a flag that the rule raises, so that `ensures` and the assumptions count too.
fn is_starved(protocol: &Protocol, lemmas: &[Expr], rule: usize, budget: &Budget) -> bool {
    let mut question = protocol.clone();
    let (signature, flag) = (&mut question.signature, protocol.signature.variables.len());
    let names = signature.variables.iter().map(|it| &it.name).chain(&signature.names);
    let name = "x".repeat(names.map(String::len).fold(16, usize::max) + 1);
    signature.variables.push(Variable { name, indices: Vec::new(), values: Type::Bool });
    let raised = Expr::Read(flag, Vec::new());
    question.initial = Expr::all([question.initial, raised.clone().negated()]);
    let raise = Update {
        binder: Binder::default(),
        variable: flag,
        indices: Vec::new(),
        value: Expr::Bool(true),
        is_computed: false,
    };
    question.rules[rule].updates.push(raise);
    excludes(&question, &[lemmas, &[raised.clone().negated()]].concat(), &raised, budget)
}
