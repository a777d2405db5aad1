//! Deciding properties, under each option.

use powerword::{Model, Options, Value, Verdict, verify};
use serde_json::json;

use super::{EVERY_TYPE, LOCK, PARITY};
use crate::support::{
    Folder, config, config_names_with, fault, json as report, model, path, piped, source, synth,
};

fn verdicts(report: &serde_json::Value) -> Vec<&str> {
    let all = report["properties"].as_array().unwrap().iter();
    all.map(|property| property["verdict"].as_str().unwrap()).collect()
}

#[test]
fn the_bundled_models_have_proofs_that_can_be_pasted_back() {
    for name in config_names_with(true).iter().filter(|name| *name != "semaphore") {
        let (saved, mut text) = (report(&config(name), &Options::default()), source(name));
        text += if text.contains("[always]") { "" } else { "[always]\n" };
        for property in saved["properties"].as_array().unwrap() {
            assert_eq!((&property["verdict"], &property["bound"]), (&json!("safe"), &json!(null)));
            for invariant in property["invariants"].as_array().unwrap() {
                assert_eq!(invariant["kind"], "formula", "{name}");
                text += &format!("pasted{} = {}\n", text.len(), invariant["text"]);
            }
        }
        assert!(saved.get("alphabet").is_none() && saved["warnings"] == json!([]), "{name}");
        assert!(verify(&model(&text), &Options::default()).unwrap().is_safe(), "{text}");
    }
}

#[test]
fn a_slip_in_a_bundled_model_is_found() {
    for (name, old, new) in [
        ("barrier", "forall q != p. counted[q]", "forall q < p. counted[q]"),
        ("dijkstra-variables", "forall q != p. not flag[q]", "forall q < p. not flag[q]"),
        ("german", " and forall q. not sharer[q]", ""),
        ("lamport-fast", " and forall q. not b[q]", ""),
        ("permissions", " and request[q, p] = sent", ""),
        ("readers-writers", "first_in and w = free", "first_in"),
        ("szymanski-variables", "forall q < p. flag[q] < 2", "forall q < p. flag[q] != 4"),
        ("termination-ring", "if p < q then", "if p > q then"),
        ("token-ring-variables", "token[p] := false; ", ""),
        ("two-phase-commit", "forall p. heard[p]", "exists p. heard[p]"),
        ("write-back", "memory := copy[p]; ", ""),
    ] {
        let found = report(&model(&source(name).replace(old, new)), &Options::default());
        assert_eq!(verdicts(&found)[0], "unsafe", "{name}");
    }
}

#[test]
fn a_trace_is_shortest_and_speaks_in_the_models_names() {
    for option in ["--jobs=1", "--bugs", "--lemmas", "--bound=1", "--learn"] {
        let run = synth(&["--json", option, &path("semaphore")]);
        let saved = run.expect(1, &[]).json();
        for (index, name, steps) in [(0, "at_most_two", 8), (1, "in_range", 7)] {
            let found = &saved["properties"][index];
            let length = |key: &str| found[key].as_array().unwrap().len();
            assert_eq!(
                json!([found["name"], found["processes"], found["shortest"], found["trace"][0]]),
                json!([name, 3, true, { "permits": 2, "state": ["idle", "idle", "idle"] }]),
                "{option}"
            );
            assert_eq!([length("trace") - 1, length("rules"), length("arguments")], [steps; 3]);
        }
    }
    synth(&[&path("semaphore")]).expect(1, &["with 3 processes, after 8 steps", "time_out("]);
}

#[test]
fn a_state_has_the_shape_of_its_types() {
    let run = synth(&["--json", EVERY_TYPE]);
    let saved = run.expect(1, &[]).json();
    assert_eq!(verdicts(&saved), ["safe", "unsafe", "safe"]);
    let (stuck, state) = (&saved["properties"][1], &saved["properties"][1]["trace"][0]);
    assert_eq!(stuck["arguments"], json!([[1], [1, 2], [2, 1]]));
    assert_eq!(
        json!([state["owner"], state["state"], state["peer"], state["weight"], state["told"]]),
        json!([null, [null, null], [2, 1], [-1, -1], [[false, false], [false, false]]])
    );
    assert!(state["home"].as_u64() > Some(2) && state["memory"].is_i64());
    assert!(state["copy"][0].is_i64() && state["copy"][0] != state["memory"]);
    assert!(!synth(&[EVERY_TYPE]).expect(1, &["for 2 processes"]).out.contains("any number"));
}

#[test]
fn the_library_gives_the_same_trace_by_name() {
    let model = Model::load(EVERY_TYPE).unwrap();
    assert_eq!(model.variables().take(2).collect::<Vec<_>>(), ["owner", "home"]);
    assert_eq!(model.properties().collect::<Vec<_>>(), ["owner_has_it", "stuck", "in_range"]);
    let report = verify(&model, &Options::default()).unwrap();
    let Verdict::Unsafe(trace) = &report.outcomes()[1].verdict else { panic!() };
    let owners: Vec<_> = trace.states().map(|state| state.get("owner").cloned().unwrap()).collect();
    assert_eq!(owners, [Value::None, Value::Process(1), Value::Process(2), Value::Process(1)]);
    assert_eq!(trace.rules().collect::<Vec<_>>(), ["take", "tell", "tell"]);
}

#[test]
fn a_cubicle_file_is_known_by_its_name_or_its_content() {
    let (run, text) = (synth(&["--json", LOCK]), std::fs::read_to_string(LOCK).unwrap());
    let saved = run.expect(1, &["unsafe_3"]).json();
    assert_eq!(verdicts(&saved), ["safe", "safe", "unsafe"]);
    assert_eq!(piped(&["--json", "-"], &text).json()["properties"], saved["properties"]);
    synth(&["-p", "unsafe_2", LOCK]).expect(0, &["Copy[p]"]);
    // An invariant is one more claim, and no assumption.
    let trusted = text.replace("unsafe (p) {", "invariant (p) { At[p] = Waiting }\nunsafe (p) {");
    piped(&["-p", "invariant_1", "-p", "unsafe_3", "-"], trusted)
        .expect(1, &["unsafe  invariant_1", "unsafe  unsafe_3"]);
    piped(&["-"], text.replace("Memory : value", "Memory : real"))
        .expect(2, &["<stdin>:7:", "`Memory`", "`real`"]);
}

#[test]
fn the_papers_engines_work_on_the_word_form() {
    let (ring, commit) = (path("token-ring-variables"), path("two-phase-commit"));
    for (file, option, kind) in [
        (&commit, "--bound=2", "clauses"),
        (&ring, "--interpreter=exactly-one", "hits"),
        (&ring, "--learn", "language"),
    ] {
        let letters = model(&synth(&["export", "--to", "letters", file]).out);
        let run = synth(&["--json", "--cross-check", option, file]);
        let saved = run.expect(0, &["agrees"]).json();
        assert_eq!(saved["alphabet"], json!(letters.letters().collect::<Vec<_>>()));
        let invariants = saved["properties"][0]["invariants"].as_array().unwrap();
        assert!(!invariants.is_empty() && invariants.iter().all(|one| one["kind"] == kind));
    }
    let run = synth(&["--bound", "2", &commit]);
    assert!(!run.expect(0, &["heard[p]"]).out.contains("prepared_heard"));
    synth(&["--cross-check", &ring]).expect(0, &["the word form agrees with the evaluator"]);
}

#[test]
fn an_option_that_does_not_fit_the_model_is_refused() {
    for (name, variable) in [("permissions", "`request`"), ("write-back", "`memory`")] {
        for arguments in [
            &["--bound=1"][..],
            &["--interpreter=none"],
            &["--learn"],
            &["--cross-check"],
            &["exact", "--bound=1"],
            &["export", "--to=letters"],
            &["export", "--to=dot"],
            &["export", "--to=mona"],
        ] {
            let run = synth(&[arguments, &[&path(name)]].concat());
            assert_eq!(run.expect(2, &[variable, "without the option"]).out, "");
        }
    }
    synth(&["--lemmas", &path("mesi")]).expect(2, &["needs a model with variables"]);
    synth(&["--lemmas", "--bugs", LOCK]).expect(2, &["cannot be used with"]);
    synth(&["-p", "unsafe1", LOCK]).expect(2, &["did you mean `unsafe_1`"]);
}

#[test]
fn where_lemmas_fail_they_show_the_step_and_the_word_form_takes_over() {
    let run = piped(&["--lemmas", "--json", "-"], PARITY);
    let found = &run.expect(3, &[]).json()["properties"][0];
    assert_eq!(
        (&found["verdict"], &found["obstacle"]["rule"]),
        (&json!("unknown"), &json!("flip"))
    );
    assert!(found["obstacle"]["state"]["on"].is_array());
    let saved = piped(&["--json", "-"], PARITY).expect(0, &[]).json();
    assert!(saved["alphabet"].is_array());
}

#[test]
fn an_unknown_shows_a_step_even_if_no_query_was_wide_enough() {
    let text = PARITY.replace(
        "for = \"p != q\"",
        "for = \"p != q, a, b, c, d, e, f\", when = \"a < b or c < d or e <= f\"",
    );
    let found = &piped(&["--lemmas", "--timeout=0.5", "--json", "-"], text).expect(3, &[]).json()["properties"]
        [0];
    assert_eq!(found["obstacle"]["rule"], json!("flip"));
}

#[test]
fn a_rule_with_sixteen_parameters_is_decided() {
    let saved = synth(&["--json", &fault("sixteen-parameters.toml")]).expect(1, &[]).json();
    let few = &saved["properties"][1];
    assert_eq!(verdicts(&saved), ["safe", "unsafe"]);
    assert_eq!(json!([few["processes"], few["shortest"]]), json!([4, true]));
    assert_eq!(few["arguments"].as_array().map(Vec::len), Some(4));
}

#[test]
fn a_limit_gives_unknown() {
    let german = path("german");
    for (limit, reason) in [("--timeout=0.2", "timeout"), ("--max-memory=1", "memory")] {
        let run = synth(&["--bugs", "--json", limit, &german]);
        assert_eq!(run.expect(3, &[]).json()["properties"][0]["reason"], reason);
        synth(&["explore", "--length=9", limit, &german]).expect(3, &["unknown: "]);
    }
    let wide = PARITY.replace("\"bool\"", "\"bool\"\nglobal.n = '0..10000'");
    piped(&["-"], wide).expect(2, &["<stdin>:3:", "limit of 10000"]);
}

#[test]
fn all_outputs_are_the_same_for_any_number_of_jobs() {
    let (folder, german, semaphore) = (Folder::new(), path("german"), path("semaphore"));
    let outputs = |jobs: &str, models: &[&str]| {
        let (saved, page) = (folder.path("saved.json"), folder.path("page.html"));
        let run = synth(&[&["--jobs", jobs, "-o", &saved, "--report", &page], models].concat());
        (run, [saved, page].map(|file| std::fs::read_to_string(file).unwrap()))
    };
    for models in [&[LOCK][..], &[&german], &[EVERY_TYPE, &path("mesi"), &semaphore]] {
        assert_eq!(outputs("1", models), outputs("4", models));
    }
}

/// That the queue is empty when it has no tail is true, but needs a lemma for each length of a cycle.
#[test]
fn a_queue_lock_is_proved_without_a_word_on_cycles() {
    let saved = synth(&["--lemmas", "--json", &fault("mcs.toml")]);
    assert_eq!(verdicts(&saved.expect(0, &[]).json()), ["safe"]);
    piped(&["check", &fault("mcs.toml"), "-"], &saved.out).expect(0, &["the proof holds"]);
}

#[test]
fn a_proof_may_count_for_each_index_or_repeat_the_start_or_rest_on_definitions() {
    for (file, said, bug) in [
        (
            "guests-per-room.toml",
            "count(p. at[p] = r) = guests[r]",
            ["guests[r] = 0\"", "guests[r] <= 1\""],
        ),
        ("fox-and-fence.toml", "exists f: fence.", ["gate[fox, a]", "gate[a, fox]"]),
        ("defined-relations.toml", "exists", ["b >= promised[p] and ", ""]),
    ] {
        let saved = synth(&["--json", &fault(file)]);
        saved.expect(0, &[said]);
        piped(&["check", &fault(file), "-"], &saved.out).expect(0, &["the proof holds"]);
        let broken = std::fs::read_to_string(fault(file)).unwrap().replace(bug[0], bug[1]);
        piped(&["-"], &broken).expect(1, &["unsafe"]);
    }
}
