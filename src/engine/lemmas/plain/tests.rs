use super::cubes::Vocabulary;
use super::sampling::Samples;
use super::search::Lemmas;
use crate::budget::Budget;
use crate::check::formulas::{self, flaws};
use crate::engine::lemmas::Finding;
use crate::engine::states::tests::assert_replays;
use crate::model::variables::Protocol;
use crate::model::variables::testing::{distance, random, random_text, reachable, seeds};

fn findings(protocol: &Protocol, is_wide: bool, work: u64) -> Vec<(usize, Finding)> {
    let budget = Budget::unlimited();
    let narrow = Vocabulary::narrow(protocol, &budget).unwrap();
    let vocabulary = if is_wide { narrow.widened() } else { narrow };
    let mut lemmas = Lemmas::new(&vocabulary, &budget);
    (0..protocol.properties.len()).for_each(|property| lemmas.want(property));
    lemmas.run(&mut Samples::new(&vocabulary, &budget), work).unwrap()
}

#[test]
fn findings_agree_with_brute_force_and_with_the_checker() {
    let (mut proofs, mut violations, mut all) = (0, 0, 0);
    for seed in seeds(60) {
        let (protocol, text) = (random(seed), random_text(seed));
        let states: Vec<_> = (1..=3).map(|processes| reachable(&protocol, processes)).collect();
        all += protocol.properties.len();
        for (number, finding) in findings(&protocol, seed % 3 == 0, 300_000) {
            let property = &protocol.properties[number];
            match finding {
                Finding::Proof(texts) => {
                    let bug = |states| distance(&protocol, states, &property.unsafe_states);
                    assert_eq!(states.iter().find_map(bug), None, "{text}\n{texts:#?}");
                    let texts = Vec::from_iter(texts.iter().map(String::as_str));
                    let checked = flaws(&protocol, &[(property, &texts)], 1, &Budget::unlimited());
                    match checked.unwrap().remove(0) {
                        formulas::Finding::Flaw(flaw) => panic!("{text}\n{texts:#?}\n{flaw}"),
                        finding => proofs += usize::from(finding == formulas::Finding::Holds),
                    }
                }
                Finding::Violation(run) => {
                    assert_replays(&protocol, property, &run, &text);
                    violations += 1;
                }
            }
        }
    }
    assert!(proofs > 10 && 10 * (proofs + violations) > 8 * all, "{proofs} {violations} {all}");
}
