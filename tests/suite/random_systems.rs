//! Every engine against brute force, on seeded random systems.

use std::collections::BTreeSet;

use powerword::{Method, Model, Options, Stage, Verdict, exact, explain, explore, verify};

use crate::support::brute::{Slice, System, Words, select};
use crate::support::{model, only};

/// `POWERWORD_SEEDS` multiplies the number of systems.
fn systems(count: u64) -> impl Iterator<Item = (Vec<Slice>, Model)> {
    let factor = std::env::var("POWERWORD_SEEDS").map_or(1, |text| text.parse().unwrap());
    (0..count * factor).map(System::random).map(|system| (system.slices(), model(&system.text())))
}

fn verdict(model: &Model, options: &Options) -> Verdict {
    let report =
        verify(model, options).unwrap_or_else(|error| panic!("{error}\n{}", model.to_toml()));
    report.outcomes()[0].verdict.clone()
}

/// Compares a verdict with explicit search, and gives its index among safe, unsafe and unknown.
fn compare_with_search(verdict: &Verdict, slices: &[Slice]) -> usize {
    let steps = |slice: &Slice| slice.layers().iter().position(|layer| layer & slice.bad != 0);
    let shortest =
        slices.iter().enumerate().find_map(|(length, slice)| Some((length, steps(slice)?)));
    let Verdict::Unsafe(trace) = verdict else {
        assert_eq!(shortest, None);
        return if matches!(verdict, Verdict::Safe(_)) { 0 } else { 2 };
    };
    let words: Vec<&[usize]> = trace.configurations().collect();
    let found = Some((words[0].len(), words.len() - 1)).filter(|found| found.0 < slices.len());
    assert_eq!(found, shortest);
    if let Some(slice) = slices.get(words[0].len()) {
        assert!(
            words.windows(2).all(|step| slice.post(slice.only(step[0])) & slice.only(step[1]) != 0)
        );
    }
    1
}

/// Compares the exact automaton and the CEGAR loop with Ind over the sets that brute force lists.
fn compare_stage(
    stage: Stage,
    model: &Model,
    slices: &[Slice],
    sets: impl Fn(&Slice) -> BTreeSet<Words>,
) -> Verdict {
    let mut options = only(stage);
    let ind = exact(model, Method::Powerwords, &options).unwrap();
    options.cross_check = true;
    let verdict = verdict(model, &options);
    for slice in slices {
        let sets = sets(slice);
        let expected = slice.ind(&sets, slice.initial);
        assert_eq!(
            select(&slice.words, |word| ind.contains(word)),
            expected,
            "{}",
            model.to_toml()
        );
        if let Verdict::Unknown(unknown) = &verdict {
            let (initial, bad) = unknown.witness().unwrap();
            assert!(
                initial.len() != slice.words[0].len()
                    || slice.ind(&sets, slice.only(initial)) & slice.only(bad) != 0
            );
        }
    }
    let is_implied = ind.properties().all(|(_, inside)| inside.is_none());
    assert_eq!(matches!(verdict, Verdict::Safe(_)), is_implied, "{}", model.to_toml());
    verdict
}

#[test]
fn one_and_two_clauses_agree_with_the_definition() {
    let (mut kinds, mut need_two) = ([0; 3], 0);
    for (slices, model) in systems(240) {
        let [one, two] = [1, 2]
            .map(|b| compare_stage(Stage::Clauses(b), &model, &slices, |slice| slice.formulas(b)));
        kinds[compare_with_search(&one, &slices)] += 1;
        compare_with_search(&two, &slices);
        if let Verdict::Safe(proof) = two {
            let least = if matches!(one, Verdict::Safe(_)) { 1 } else { 2 };
            assert_eq!(proof.bound(), Some(least));
            need_two += least - 1;
        }
    }
    assert!(kinds.iter().all(|&count| count >= 30) && need_two >= 10, "{kinds:?} {need_two}");
}

#[test]
fn three_clauses_agree_with_the_definition() {
    let mut compared = 0;
    for (slices, model) in systems(120).filter(|(_, model)| model.letters().count() == 2) {
        if matches!(verdict(&model, &Options::with_bound(1)), Verdict::Unknown(_)) {
            compare_stage(Stage::Clauses(3), &model, &slices, |slice| slice.formulas(3));
            compared += 1;
        }
    }
    assert!(compared >= 3, "{compared}");
}

#[test]
fn interpreters_agree_with_the_definition() {
    fn count(hits: &[bool]) -> usize {
        hits.iter().filter(|&&hit| hit).count()
    }
    type Meaning = fn(&[bool]) -> bool;
    let interpreters: [(&str, Meaning); 6] = [
        ("exactly-one", |hits| count(hits) == 1),
        ("none", |hits| count(hits) == 0),
        ("even", |hits| count(hits).is_multiple_of(2)),
        ("odd", |hits| !count(hits).is_multiple_of(2)),
        ("H* M*", |hits| hits.is_sorted_by(|a, b| a >= b)),
        (".* H .*", |hits| count(hits) > 0),
    ];
    // The exact automaton for an interpreter is now and then huge, so these systems are fixed.
    let binary = systems(300).take(300).filter(|(_, model)| model.letters().count() == 2);
    for ((slices, model), (text, meaning)) in binary.zip(interpreters.iter().cycle()) {
        let stage = Stage::Interpreter(text.parse().unwrap());
        let verdict = compare_stage(stage, &model, &slices, |slice| slice.sets_read_by(meaning));
        compare_with_search(&verdict, &slices);
    }
}

#[test]
fn the_constructions_agree_and_the_sets_are_nested() {
    for (slices, model) in systems(200) {
        let ind = |bound, method| exact(&model, method, &Options::with_bound(bound)).unwrap();
        let (one, two) = (ind(1, Method::Powerwords), ind(2, Method::Powerwords));
        assert_eq!(one.to_json(), ind(1, Method::Separator).to_json());
        for (length, slice) in slices.iter().enumerate() {
            let reachable = *slice.layers().last().unwrap();
            let [one, two] =
                [&one, &two].map(|ind| select(&slice.words, |word| ind.contains(word)));
            assert_eq!((reachable & !two, two & !one), (0, 0));
            let found = explore(&model, length, 100, &Options::default()).unwrap();
            assert_eq!(
                found.configurations().map(|word| slice.only(word)).sum::<Words>(),
                reachable
            );
            assert_eq!(found.count(), u128::from(reachable.count_ones()));
            let is_explained = |word: &Vec<usize>| {
                let text: String = word.iter().map(|letter| format!("{letter} ")).collect();
                explain(&model, &text, &Options::default()).unwrap().is_in_ind_1()
            };
            assert_eq!(select(&slice.words, is_explained), one);
        }
    }
}

#[test]
fn learning_and_the_default_strategy_agree_with_explicit_search() {
    let mut kinds = [0; 3];
    for (slices, model) in systems(300) {
        let learned = compare_with_search(&verdict(&model, &only(Stage::Learning)), &slices);
        assert_eq!(compare_with_search(&verdict(&model, &Options::default()), &slices), learned);
        kinds[learned] += 1;
    }
    assert!(kinds[0] > 50 && kinds[1] > 50 && kinds[2] == 0, "{kinds:?}");
}
