//! Conversions keep the languages, and keep users' text as text.

use powerword::{Method, Model, Options, exact, explore, html, verify};

use crate::support::brute::System;
use crate::support::{DODO, DODO_PATTERNS, PROVER, config, model, piped};

/// Enough of a model's behaviour to tell it from another.
fn behaviour(model: &Model) -> Vec<String> {
    let found =
        (0..5).map(|length| explore(model, length, 300, &Options::default()).unwrap().to_json());
    found
        .chain([exact(model, Method::Powerwords, &Options::with_bound(1)).unwrap().to_json()])
        .collect()
}

#[test]
fn an_export_to_toml_loads_back_with_the_same_behaviour() {
    let random = (0..200).map(|seed| System::random(seed).text());
    for text in random.chain([DODO, DODO_PATTERNS, PROVER].map(String::from)) {
        let original = model(&text);
        assert_eq!(behaviour(&model(&original.to_toml())), behaviour(&original), "{text}");
    }
    assert_eq!(behaviour(&model(&config("dragon").to_toml())), behaviour(&config("dragon")));
}

#[test]
fn an_automaton_with_no_short_expression_is_written_edge_by_edge() {
    let edges = |pairs: bool| -> String {
        let label = |a: &str, b: &str| if pairs { format!("{a}/{b}") } else { a.to_string() };
        (0..23)
            .map(|n| {
                format!(
                    "{n} -> {} {}; {n} -> {} {};",
                    2 * n % 23,
                    label("a", "b"),
                    (2 * n + 1) % 23,
                    label("b", "b")
                )
            })
            .collect()
    };
    let block =
        |name: &str, pairs: bool| format!("{name} {{ init: 0; accepting: 3; {} }}\n", edges(pairs));
    let original =
        model(&[block("Initial", false), block("Transition", true), block("Bad", false)].concat());
    assert_eq!(original.to_toml().matches("edges = [").count(), 3);
    assert_eq!(behaviour(&model(&original.to_toml())), behaviour(&original));
}

#[test]
fn users_text_stays_text() {
    let name = r#"</h2><script>\"]; x\\\n= 1 & 'y'"#;
    let text = DODO
        .replace("\"bad\"", &format!("\"{name}\""))
        .replace("\"t\"", "\"<t>\"")
        .replace("[t,", "[<t>,")
        .replace(",t]", ",<t>]");
    let hostile = model(&text);
    let page = html(&[verify(&hostile, &Options::default()).unwrap()]);
    assert!(!page.contains("<script") && !page.contains("<t>") && page.contains("&lt;t&gt;"));
    assert!(hostile.to_dot().contains(r#"label="unsafe </h2><script>\"]; x\\ = 1 &amp; 'y'";"#));
    let mona = hostile.to_mona(1, hostile.properties().next()).unwrap();
    assert!(
        mona.lines()
            .filter(|line| line.contains("script") || line.contains("'y'"))
            .all(|line| line.starts_with('#'))
    );
    let back = model(&hostile.to_toml());
    assert_eq!(
        (back.properties().next(), back.letters().next()),
        (hostile.properties().next(), Some("_t_"))
    );
    assert!(!piped(&["-"], text.replace("</h2>", "\\u001b[2J")).out.contains('\x1b'));
}

#[test]
fn a_drawing_has_every_automaton() {
    let drawing = piped(&["export", "--to", "dot", "-"], PROVER);
    drawing.expect(
        0,
        &["\"initial\"", "\"rule step\"", "\"unsafe bad\"", "[label=\"t/n\"]", "doublecircle"],
    );
}
