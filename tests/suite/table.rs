//! The table of the paper's experiments. The test prints the table of `docs/paper-table.md`.

use powerword::{Method, Options, exact};
use serde_json::Value;

use crate::support::{config, json};

/// Each system, its number of properties, and those that one clause does not prove in the paper.
const PAPER: [(&str, usize, &[&str]); 22] = [
    ("bakery", 2, &[]),
    ("burns", 2, &[]),
    ("dijkstra", 2, &[]),
    ("dijkstra-ring", 2, &["mutual_exclusion"]),
    ("cryptographers", 2, &[]),
    ("herman-linear", 2, &["deadlock"]),
    ("herman-ring", 2, &[]),
    ("israeli-jalfon", 2, &[]),
    ("token-passing", 1, &[]),
    ("lehmann-rabin", 1, &[]),
    ("philosophers-lefty", 1, &["deadlock"]),
    ("philosophers-lefty-marked", 1, &[]),
    ("philosophers-atomic", 1, &[]),
    ("mux-array", 2, &["mutual_exclusion"]),
    ("resource-allocator", 2, &["mutual_exclusion"]),
    ("berkeley", 4, &["two_exclusive"]),
    ("dragon", 8, &["two_dirty"]),
    ("firefly", 5, &["two_dirty", "two_exclusive", "dirty_and_exclusive", "dirty_and_shared"]),
    ("illinois", 3, &["two_dirty", "dirty_and_shared"]),
    ("mesi", 3, &[]),
    ("moesi", 8, &[]),
    ("synapse", 3, &[]),
];

fn kind(result: &Value) -> String {
    match result["stage"].as_str().unwrap() {
        "clauses" if result["invariants"] == Value::Array(Vec::new()) => "none needed".to_string(),
        "interpreter" => format!("`{}`", result["interpreter"].as_str().unwrap()),
        "learning" => "learned".to_string(),
        "bugs" => "trace".to_string(),
        other => other.to_string(),
    }
}

#[test]
fn one_clause_proves_what_it_does_in_the_paper_and_the_default_decides_the_rest() {
    let (mut table, mut ticks, mut total) = (String::new(), 0, 0);
    for (name, count, crosses) in PAPER {
        let model = config(name);
        let states = exact(&model, Method::Powerwords, &Options::with_bound(1)).unwrap().states();
        let [one, three, any] =
            [Options::with_bound(1), Options::with_bound(3), Options::default()]
                .map(|o| json(&model, &o));
        assert_eq!(model.properties().count(), count, "{name}");
        for (index, property) in model.properties().enumerate() {
            let [one, three, any] = [&one, &three, &any].map(|report| &report["properties"][index]);
            let is_tick = !crosses.contains(&property);
            assert_eq!(one["verdict"] == "safe", is_tick, "{name} {property}");
            let verdict = any["verdict"].as_str().unwrap();
            assert_eq!(
                verdict,
                if name == "herman-linear" && !is_tick { "unsafe" } else { "safe" }
            );
            let bound = match three["verdict"].as_str().unwrap() {
                "safe" => three["bound"].to_string(),
                "unknown" => "over 3".to_string(),
                _ => "none".to_string(),
            };
            let (system, states) =
                if index == 0 { (name, states.to_string()) } else { ("", String::new()) };
            let mark = if is_tick { "✓" } else { "✗" };
            table += &format!(
                "| {system} | {property} | {mark} | {verdict} | {} | {bound} | {states} |\n",
                kind(any)
            );
            (ticks, total) = (ticks + usize::from(is_tick), total + 1);
        }
    }
    assert_eq!((ticks, total), (46, 59));
    println!("{table}");
    assert!(std::fs::read_to_string("docs/paper-table.md").unwrap().contains(&table));
}
