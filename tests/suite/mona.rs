//! A second opinion from MONA.

use std::process::Command;

use powerword::{Method, Options, exact};

use crate::support::{Folder, Run, config};

#[test]
#[ignore = "needs mona"]
fn mona_gives_the_same_verdicts() {
    let one = [
        "bakery",
        "berkeley",
        "firefly",
        "herman-linear",
        "herman-ring",
        "israeli-jalfon",
        "mesi",
        "mesi-bug",
        "synapse",
        "token-ring",
        "ladder-1",
        "pairwise",
    ];
    let two = ["ladder-1", "ladder-2", "pairwise", "token-passing"];
    let folder = Folder::new();
    for (name, bound) in one.map(|name| (name, 1)).into_iter().chain(two.map(|name| (name, 2))) {
        let model = config(name);
        let ind = exact(&model, Method::Powerwords, &Options::with_bound(bound)).unwrap();
        for (property, inside) in ind.properties() {
            let program =
                folder.file("program.mona", model.to_mona(bound, Some(property)).unwrap());
            let run = Run::of(Command::new("mona").args(["-q", &program]), b"");
            let expected = match inside {
                None => "Formula is unsatisfiable".to_string(),
                Some(word) => format!("\nn = {}\n", word.len()),
            };
            let answer = run.expect(0, &[]).out.rsplit("satisfying example").next().unwrap();
            assert!(answer.contains(&expected), "{name} {property} at {bound}: {}", run.out);
        }
    }
}
