//! The reduction of section 6: one clause decides whether a bounded Turing machine accepts.

use powerword::{Model, Options, Verdict, verify};

use crate::support::model;

const CELLS: usize = 2;
const SYMBOLS: [&str; 2] = ["B", "X"];
/// The machine starts in the first, and accepts in the last.
const STATES: [&str; 3] = ["p", "q", "f"];

/// State and symbol, then the next state, the symbol written, and whether the head goes right.
type Move = (&'static str, &'static str, &'static str, &'static str, bool);

/// A tape symbol, and the state if the head is on it. `S` separates two pages.
type Cell = (&'static str, Option<&'static str>);

fn name((symbol, state): Cell) -> String {
    format!("{symbol}{}", state.unwrap_or_default())
}

/// The middle cell of three, one step later.
fn next(moves: &[Move], [left, middle, right]: [Cell; 3]) -> Cell {
    let made_by = |cell: Cell| moves.iter().find(|m| Some(m.0) == cell.1 && m.1 == cell.0);
    match (made_by(left), made_by(middle), made_by(right)) {
        (_, Some(own), _) => (own.3, None),
        (Some(&(_, _, state, _, true)), ..) | (.., Some(&(_, _, state, _, false))) => {
            (middle.0, Some(state))
        }
        _ => middle,
    }
}

/// The system writes the run down, one page for each configuration, into cells that are empty, `E`.
fn reduction(moves: &[Move]) -> Model {
    let heads = || [None].into_iter().chain(STATES.map(Some));
    let cells: Vec<Cell> =
        SYMBOLS.iter().flat_map(|&s| heads().map(move |head| (s, head))).collect();
    let around = [&cells[..], &[("S", None)]].concat();
    let mut rules = String::new();
    for &left in &around {
        for &middle in &cells {
            for &right in &around {
                let window = [left, middle, right];
                if window.iter().filter(|cell| cell.1.is_some()).count() <= 1 {
                    let ([a, b, c], d) = (window.map(name), name(next(moves, window)));
                    rules +=
                        &format!("{a}_{b}_{c} = '.* {a} {b} {c} .{{{}}} E/{d} .*'\n", CELLS - 1);
                }
            }
        }
    }
    let alphabet: Vec<String> = around.into_iter().map(name).chain(["E".to_string()]).collect();
    model(&format!(
        "alphabet = {alphabet:?}\ninitial = 'S Bp B{{{}}} S (E{{{CELLS}}} S)*'\n\
         [transitions]\n{rules}[unsafe]\naccepts = '[^E]* [Bf Xf] [^E]*'",
        CELLS - 1
    ))
}

#[test]
fn one_clause_tells_an_accepting_machine_from_a_looping_one() {
    let there_and_back = [("p", "B", "q", "X", true), ("q", "B", "p", "B", false)];
    let verdict = |last: Move| {
        let model = reduction(&[&there_and_back[..], &[last]].concat());
        verify(&model, &Options::with_bound(1)).unwrap().outcomes()[0].verdict.clone()
    };
    let Verdict::Unsafe(trace) = verdict(("p", "X", "f", "X", true)) else { panic!("it accepts") };
    assert_eq!(trace.rules().count(), 3 * CELLS);
    let Verdict::Safe(proof) = verdict(("p", "X", "q", "B", true)) else { panic!("it loops") };
    assert_eq!(proof.bound(), Some(1));
}
