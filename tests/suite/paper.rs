//! The worked examples of the paper.

use powerword::{Method, Model, Options, Stage, check, exact, explain, verify};
use serde_json::{Value, json};

use crate::support::{config, model, only, source, synth, with_unsafe, word};

fn ind(model: &Model, bound: usize) -> powerword::Exact<'_> {
    exact(model, Method::Powerwords, &Options::with_bound(bound)).unwrap()
}

/// Reads `a,b;c _;_*`: columns whose rows are split by `;`. `*` loops on one column, `**` on two.
fn family(text: &str) -> Value {
    let (mut edges, mut state, mut spare) = (Vec::new(), 0, 100);
    for item in text.split_whitespace() {
        let cell = |cell: &str| {
            cell.split(',').filter(|&name| name != "_").map(Value::from).collect::<Value>()
        };
        let column: Value = item.trim_end_matches('*').split(';').map(cell).collect();
        if item.ends_with("**") {
            spare += 1;
            edges.extend([json!([state, column, spare]), json!([spare, column, state])]);
        } else {
            let from = state;
            state += usize::from(!item.ends_with('*'));
            edges.push(json!([from, column, state]));
        }
    }
    json!({ "kind": "clauses", "automaton": { "initial": [0], "accepting": [state], "edges": edges } })
}

/// Has the checker decide whether the families prove the property `bad`.
fn checked(model: &Model, bound: usize, families: &[&str]) -> Result<(), String> {
    let invariants: Value = families.iter().map(|text| family(text)).collect();
    let property =
        json!({ "name": "bad", "verdict": "safe", "bound": bound, "invariants": invariants });
    let alphabet: Value = model.letters().collect();
    let report = json!({ "format": 1, "model": model.name(), "alphabet": alphabet, "properties": [property] });
    let result = check(model, report.to_string().as_bytes(), "paper", &Options::default());
    result.map(drop).map_err(|error| error.message().to_string())
}

#[test]
fn each_ladder_needs_one_clause_more() {
    for rungs in 1..=4 {
        let model = config(&format!("ladder-{rungs}"));
        assert!(ind(&model, rungs).contains(&[vec![0; rungs], vec![1]].concat()));
        let report = crate::support::json(&model, &Options::with_bound(6));
        assert_eq!(report["properties"][0]["bound"], rungs + 1);
        if rungs < 4 {
            let next = ind(&model, rungs + 1);
            assert_eq!(
                (next.states(), next.contains(&[0; 7]), next.contains(&[1])),
                (1, true, false)
            );
        }
    }
}

#[test]
fn the_unbounded_ladder_defeats_every_bound_but_not_the_interpreter_none() {
    let model = config("ladder-unbounded");
    for bound in 1..=3 {
        assert!(ind(&model, bound).contains(&[vec![0; bound], vec![1]].concat()));
    }
    let none = only(Stage::Interpreter("none".parse().unwrap()));
    assert_eq!(exact(&model, Method::Powerwords, &none).unwrap().states(), 1);
    assert!(verify(&model, &none).unwrap().is_safe());
}

#[test]
fn the_token_rings_separator_is_empty() {
    let model = config("token-ring");
    let table = explain(&model, "n t n n n n", &Options::default()).unwrap().to_json();
    let table: Value = serde_json::from_str(&table).unwrap();
    let holder =
        |row: &Value| row["source"].as_array().unwrap().iter().position(|a| a == "t").unwrap();
    let holders: Vec<usize> = table["table"].as_array().unwrap().iter().map(holder).collect();
    assert_eq!(holders, [0, 5, 4, 3, 2]);
    assert_eq!(
        (&table["separator"], &table["inside"]),
        (&json!([[], [], [], [], [], []]), &json!(true))
    );
    synth(&["explain", "configs/token-ring.toml", "t", "n", "t"])
        .expect(0, &["t n t is not in Ind_1"]);
}

#[test]
fn the_published_families_prove_berkeley_and_dragon() {
    let berkeley = with_unsafe("berkeley", ".* e .* e .*");
    assert_eq!(checked(&berkeley, 2, &["_;_* i,s,u;i _;_* i;i,s,u _;_*"]), Ok(()));
    let dragon = with_unsafe("dragon", ".* d .* d .*");
    assert_eq!(checked(&dragon, 2, &["_;_* sd,i,s;i _;_* i;sd,i,s _;_*"]), Ok(()));
    assert!(ind(&berkeley, 1).contains(&word(&berkeley, "e e")));
    assert!(ind(&dragon, 1).contains(&word(&dragon, "d d")));
}

/// A fork is busy exactly if one neighbour holds it.
const LEFTY_REACHABLE: &str = "([t h e] [f b]){2,} & !(
        . (. .)* f [h e] .* | (. .)+ e f .* | [e h] f .* | e .* f
        | (. .)+ e . [h e] .* | [e h] . [e h] .* | e .* e .
        | t b t .* | [t h] .* [t h] b | (. .)+ [t h] b t .*)";

const LEFTY_FAMILIES: [&str; 6] = [
    "e _ _** e f",
    "e,h f e,h _ _**",
    "_ _ _** e f e,h _ _**",
    "t,h;t,h;_ _;_;_ _;_;_** _;t,h;t,h b;_;b",
    "t;t;_ b;_;b _;t;t _;_;_ _;_;_**",
    "_;_;_ _;_;_ _;_;_** t,h;t,h;_ _;b;b t;_;t _;_;_ _;_;_**",
];

#[test]
fn the_published_families_prove_the_left_handed_philosophers() {
    let any = with_unsafe("philosophers-lefty", "$deadlock");
    assert_eq!(checked(&any, 3, &LEFTY_FAMILIES), Ok(()));
    let unreachable = with_unsafe("philosophers-lefty", &format!("!({LEFTY_REACHABLE})"));
    assert_eq!(checked(&unreachable, 3, &LEFTY_FAMILIES), Ok(()));
    assert!(ind(&any, 2).contains(&word(&any, "h b t f e b")));
}

#[test]
fn the_published_three_clause_formula_of_the_atomic_philosophers_is_inductive() {
    let nothing = with_unsafe("philosophers-atomic", "[]");
    let formula = "_;_;_* t,f,b;_;t,f,b b,t,e;b,t,e;f,t,e _;t,f,b;t,f,b _;_;_*";
    assert_eq!(checked(&nothing, 3, &[formula]), Ok(()));
}

/// The paper calls the complements of these two sets invariants, I_5 and I_6. They are not.
#[test]
fn thinking_and_eating_philosophers_can_alternate() {
    for (set, reached) in
        [("(t . e .)+", ["t", "b", "e", "b"]), ("(e . t .)+", ["e", "b", "t", "b"])]
    {
        let report =
            crate::support::json(&with_unsafe("philosophers-atomic", set), &Options::default());
        assert_eq!(report["properties"][0]["trace"][1], json!(reached));
    }
}

/// Ind_3 lies inside the set, since three clauses prove it. And all of the set is reachable: each
/// of its words but the initial ones has a step back into it, and those steps free forks.
fn ind_3_is_the_reachable_set(name: &str, set: &str, initial: &str, steps_back: &str) {
    let outside = with_unsafe(name, &format!("!({set})"));
    assert_eq!(
        crate::support::json(&outside, &Options::with_bound(3))["properties"][0]["bound"],
        3
    );
    let alphabet =
        source(name).lines().find(|line| line.starts_with("alphabet")).unwrap().to_string();
    let backwards = model(&format!(
        "{alphabet}\ninitial = '''{set}'''\ntransitions.back = '''{steps_back}'''\n\
         unsafe.leaves = '''!({set})'''\nunsafe.stuck = '''$deadlock & !({initial})'''"
    ));
    assert!(verify(&backwards, &Options::default()).unwrap().is_safe());
}

#[test]
fn ind_3_of_the_atomic_philosophers_is_their_reachable_set() {
    let set = "(t (f | b e b))* | e b t ((f | b e b) t)* b";
    ind_3_is_the_reachable_set(
        "philosophers-atomic",
        set,
        "(t f)*",
        "e/t b/f .* b/f | .* b/f e/t b/f .*",
    );
}

#[test]
fn ind_3_of_the_left_handed_philosophers_is_their_reachable_set() {
    let back = "h/t b/f .* | e/h .* b/f | . (. .)* b/f h/t .* | (. .)+ e/h b/f .*";
    ind_3_is_the_reachable_set("philosophers-lefty", LEFTY_REACHABLE, "(t f)*", back);
}

#[test]
fn ind_is_about_pairs_and_not_about_formulas_that_hold_for_all_initial_words() {
    let model = config("pairwise");
    assert!(ind(&model, 1).contains(&[0, 0, 0]) && !ind(&model, 2).contains(&[0, 0, 0]));
    synth(&["--bound", "2", "configs/pairwise.toml"])
        .expect(0, &["with 2 clauses", "once true, stays true"]);
}
