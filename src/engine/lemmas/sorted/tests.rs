//! The circuit, the samples, the scans and the search, each against the plain evaluator.

use std::collections::BTreeSet;

use super::Setting;
use super::claims::{Claims, Kind};
use super::ground::{Bit, Grounder, Instance};
use super::learn::{Forbidden, Lifted, Pool, Scanner, Taste, Vocabulary, cheapest};
use super::prover::Prover;
use super::sample::Samples;
use super::search::Search;
use super::unroll::{Goal, Unrolling};
use crate::budget::Budget;
use crate::engine::lemmas::ledger::Duty;
use crate::engine::lemmas::search::{Answer, Finding};
use crate::formula::{Expr, State, parse};
use crate::model::variables::testing::{
    distance, random_sorted, reachable_in, seeds, sorted_text, states_in, successors, universes,
};
use crate::model::variables::{Protocol, Run};

const TASTE: Taste = Taste { is_wide: false, universal: 8 };

fn assert_is_run(protocol: &Protocol, run: &Run, text: &str) {
    let budget = Budget::unlimited();
    assert!(protocol.is_initial(&run.states[0], &budget).unwrap(), "{text}\n{run:?}");
    assert_eq!(run.states.len(), run.steps.len() + 1);
    for (step, ends) in run.steps.iter().zip(run.states.windows(2)) {
        assert!(protocol.allows(step, &ends[0], &ends[1], &budget).unwrap(), "{text}\n{run:?}");
    }
}

/// The row of a state, if it is the very same state when it is read back.
fn row(instance: &Instance, state: &State) -> Option<Vec<bool>> {
    let places = BTreeSet::from_iter(instance.encode(state)?);
    (instance.decode(&mut |it| places.contains(&it)) == *state)
        .then(|| (0..instance.bits).map(|it| places.contains(&it)).collect())
}

#[test]
fn formulas_and_steps_mean_in_the_circuit_what_they_mean_to_the_evaluator() {
    let (budget, mut steps) = (Budget::unlimited(), 0);
    for seed in seeds(60) {
        let (protocol, text) = (random_sorted(seed), sorted_text(seed));
        let setting = Setting::new(&protocol, &budget).unwrap();
        let like = setting.start(&setting.sizes, &budget).unwrap().grounder;
        let all = universes(&protocol, 300).into_iter().flat_map(|it| states_in(&protocol, &it));
        let mut all = Vec::from_iter(all);
        fastrand::Rng::with_seed(seed).shuffle(&mut all);
        for (state, bits) in
            all.iter().filter_map(|it| Some((it, row(&like.instance, it)?))).take(6)
        {
            let constants = Vec::from_iter(bits.iter().map(|&it| Bit::of(it)));
            for (own, written) in setting.protocol.properties.iter().zip(&protocol.properties) {
                let bit = Grounder::new(like.instance.clone(), &budget)
                    .closed(&own.unsafe_states, &constants);
                assert_eq!(
                    bit,
                    protocol.holds(&written.unsafe_states, state, &budget).map(Bit::of),
                    "{text}\n{state:?}"
                );
            }
            for (step, target) in successors(&protocol, state).into_iter().take(4) {
                let Some(end) = row(&like.instance, &target) else { continue };
                let mut unrolling = Unrolling::from_row(&setting, &like, bits.clone());
                unrolling.extend(&[step.rule]).unwrap();
                let run = unrolling
                    .any_run(Goal::Row(&end))
                    .unwrap()
                    .unwrap_or_else(|| panic!("{text}\n{state:?}\n{step:?}"));
                assert!(protocol.allows(&run.steps[0], state, &target, &budget).unwrap(), "{text}");
                steps += 1;
            }
        }
    }
    assert!(steps > 200, "{steps}");
}

#[test]
fn every_sample_has_a_run_also_after_the_instance_has_grown() {
    let (budget, mut steps) = (Budget::unlimited(), 0);
    for seed in seeds(30) {
        let protocol = random_sorted(seed);
        let setting = Setting::new(&protocol, &budget).unwrap();
        let mut samples = Samples::new(&setting, &setting.least, seed, &budget).unwrap();
        samples.walk().unwrap();
        samples.grow(&setting.sizes).unwrap();
        samples.walk().unwrap();
        if let Some(last) = samples.store.len().checked_sub(1) {
            samples.walk_like(&samples.state(last as u32).unwrap()).unwrap();
        }
        for id in (0..samples.store.len()).rev().step_by(1 + samples.store.len() / 4) {
            let run = samples.run_to(id as u32).unwrap();
            assert_is_run(&protocol, &run, &sorted_text(seed));
            assert_eq!(run.states.last(), samples.state(id as u32).ok().as_ref());
            steps += run.steps.len();
        }
    }
    assert!(steps > 100, "{steps}");
}

const VOTING: &str = r#"
    type.value = "any"
    type.quorum = "any"
    process.member = "quorum -> bool"
    process.vote = "value?"
    global.decided = "value -> bool"
    initial = "forall p, v: value. vote[p] = none and not decided[v]"
    assume.meet = "forall a: quorum, b: quorum. exists p. member[p, a] and member[p, b]"
    transitions.cast = { for = "p, v: value", when = "vote[p] = none", do = "vote[p] := v" }
    transitions.decide = { for = "a: quorum, v: value", when = "QUORUM", do = "decided[v] := true" }
    always.agreement = "forall v != w: value. not (decided[v] and decided[w])"
"#;
const QUORUMS: [&str; 2] = ["forall p. member[p, a] -> vote[p] = v", "majority(p. vote[p] = v)"];

/// The evaluator stands in for the scans: a lemma holds in all samples, and no part of it does.
#[test]
fn a_lemma_excludes_its_counterexample_and_no_sample_and_has_nothing_to_spare() {
    let (budget, mut lemmas, mut witnesses) = (Budget::unlimited(), 0, 0);
    let voting = QUORUMS.map(|it| VOTING.replace("QUORUM", it));
    for text in seeds(40).map(sorted_text).chain(voting) {
        let protocol = Protocol::of(&text);
        let setting = Setting::new(&protocol, &budget).unwrap();
        let mut samples = Samples::new(&setting, &setting.least, 0, &budget).unwrap();
        samples.walk().unwrap();
        let (mut prover, mut claims) =
            (Prover::new(&setting, &setting.least, &budget).unwrap(), Claims::default());
        let mut vocabulary = Vocabulary::new(&setting);
        let parts = setting
            .protocol
            .properties
            .iter()
            .flat_map(|it| Forbidden::all_of(&it.unsafe_states, true));
        for (part, rule) in parts
            .take(2)
            .flat_map(|it| (0..protocol.rules.len()).map(move |rule| (it.clone(), rule)))
        {
            let id = claims.add(Kind::Property(0), part, 0, &setting.protocol);
            let Answer::Fails(found) = prover.decide(&claims, id, Duty::Step(rule), &[id]).unwrap()
            else {
                continue;
            };
            let mut lifted = Lifted::new(&setting, &found, &claims[id].forbidden, &budget).unwrap();
            let taste = Taste { is_wide: rule % 2 == 1, ..TASTE };
            let pool = Pool::new(&setting, &mut lifted, &mut vocabulary, taste).unwrap();
            let scanner = &mut Scanner { samples: &mut samples, vocabulary: &mut vocabulary };
            let Some((cube, _)) = cheapest(scanner, &pool, u32::MAX, &|_, _| false).unwrap() else {
                continue;
            };
            let lemma = Forbidden::of(&cube, &vocabulary, &protocol.signature);
            let holds = |formula: &Expr, state: &State| protocol.holds(formula, state, &budget);
            // The evaluator cannot range over a sort with no end.
            let Ok(is_excluded) = holds(&lemma.states(), &found.state) else { continue };
            let all = Vec::from_iter(
                (0..samples.store.len()).map(|it| samples.state(it as u32).unwrap()),
            );
            let is_met =
                |lemma: &Forbidden| all.iter().any(|it| holds(&lemma.states(), it) == Ok(true));
            assert!(is_excluded && !is_met(&lemma), "{text}\n{lemma:?}");
            let literals = lemma.formula.parts(true);
            let is_as_chosen = |it: &(&Expr, bool)| it.0.binder().is_none();
            if literals.len() == cube.len()
                && literals.iter().all(is_as_chosen)
                && lemma.types.len() < 3
            {
                for dropped in 0..literals.len() {
                    let kept = literals.iter().enumerate().filter(|it| it.0 != dropped);
                    let formula =
                        Expr::all(kept.map(|(_, it)| {
                            if it.1 { it.0.clone() } else { it.0.clone().negated() }
                        }));
                    assert!(is_met(&Forbidden { formula, ..lemma.clone() }), "{text}\n{lemma:?}");
                }
            }
            lemmas += 1;
            witnesses += usize::from(lemma.formula.has(|it| it.binder().is_some()));
        }
    }
    assert!(lemmas > 10 && witnesses > 1, "{lemmas} {witnesses}");
}

#[test]
fn findings_agree_with_brute_force() {
    let (budget, mut counts) = (Budget::unlimited(), [0; 2]);
    for seed in seeds(30) {
        let (protocol, text) = (random_sorted(seed), sorted_text(seed));
        let setting = Setting::new(&protocol, &budget).unwrap();
        let instance = setting.start(&setting.sizes, &budget).unwrap().grounder.instance;
        let mut small = universes(&protocol, 500);
        small.retain(|it| {
            it.sizes.iter().zip(&setting.sizes).all(|(own, most)| *own <= Some(*most))
        });
        let reachable = Vec::from_iter(small.iter().map(|it| reachable_in(&protocol, it)));
        let mut search = Search::new(&setting, &[0], &[], (TASTE, seed), &budget).unwrap();
        let unsafe_states = &protocol.properties[0].unsafe_states;
        match search.run(3_000_000).unwrap().pop() {
            Some((_, Finding::Violation(run))) => {
                assert_is_run(&protocol, &run, &text);
                assert!(
                    protocol.holds(unsafe_states, run.states.last().unwrap(), &budget).unwrap()
                );
                let own = small
                    .iter()
                    .position(|it| *it == run.states[0].universe)
                    .map(|at| &reachable[at]);
                let is_covered =
                    own.is_some_and(|all| all.keys().all(|it| row(&instance, it).is_some()));
                let least = own
                    .filter(|_| is_covered)
                    .and_then(|it| distance(&protocol, it, unsafe_states));
                assert!(least.is_none_or(|it| it == run.steps.len()), "{text}\n{run:?}");
                counts[0] += 1;
            }
            Some((_, Finding::Proof(texts))) => {
                let lemmas = texts.iter().map(|it| {
                    parse(it, &protocol.signature)
                        .unwrap_or_else(|fault| panic!("{text}\n{it}\n{fault:?}"))
                });
                let wanted = Vec::from_iter(lemmas.chain([unsafe_states.clone().negated()]));
                // A run that leaves the instance says nothing about it.
                for all in
                    reachable.iter().filter(|all| all.keys().all(|it| row(&instance, it).is_some()))
                {
                    let is_true = |state| {
                        wanted.iter().all(|it| protocol.holds(it, state, &budget) != Ok(false))
                    };
                    assert!(all.keys().all(is_true), "{text}\n{texts:?}");
                }
                counts[1] += 1;
            }
            None => {}
        }
    }
    assert!(counts.iter().all(|&it| it > 5), "{counts:?}");
}

#[test]
fn a_quorum_gets_a_witness_and_a_majority_stays_one() {
    for (quorum, word) in QUORUMS.into_iter().zip(["exists", "majority("]) {
        let (protocol, budget) =
            (Protocol::of(&VOTING.replace("QUORUM", quorum)), Budget::unlimited());
        let setting = Setting::new(&protocol, &budget).unwrap();
        let found = Search::new(&setting, &[0], &[], (TASTE, 0), &budget).unwrap().run(u64::MAX);
        let Some((_, Finding::Proof(texts))) = found.unwrap().pop() else { panic!("{quorum}") };
        assert!(texts.len() <= 3 && texts.iter().any(|it| it.contains(word)), "{texts:?}");
    }
}
