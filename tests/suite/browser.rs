//! The HTML report, as text and in a real browser.

use std::process::Command;

use crate::support::{Folder, Run, synth};

fn page(folder: &Folder) -> String {
    let page = folder.path("report.html");
    let models = ["configs/berkeley.toml", "configs/mesi-bug.toml", "configs/firefly.toml"];
    synth(&[&["--bound", "2", "--report", &page][..], &models].concat()).expect(1, &[]);
    page
}

#[test]
fn the_page_needs_nothing_else() {
    let html = std::fs::read_to_string(page(&Folder::new())).unwrap();
    assert!(["src=", "href=", "url(", "@import", "<script"].iter().all(|way| !html.contains(way)));
    assert!(
        ["The family", "An instance of length 5", "letter changed", "not a counterexample"]
            .iter()
            .all(|part| html.contains(part))
    );
}

#[test]
#[ignore = "needs chromium"]
fn chromium_lays_out_grids_and_marks_changes() {
    let folder = Folder::new();
    // The page allows no script, so the probe goes into a copy without that policy.
    let html =
        std::fs::read_to_string(page(&folder)).unwrap().replace("Content-Security-Policy", "none");
    let probe = "<script>
        const style = (selector) => getComputedStyle(document.querySelector(selector));
        const [a, b] = [...document.querySelector('table').tBodies[0].rows].map(row => row.cells[2].getBoundingClientRect());
        document.title = [a.left == b.left && a.top < b.top, style('td.changed').outlineStyle,
            style('.badge.safe').backgroundColor != style('.badge.unsafe').backgroundColor,
            document.querySelectorAll('td.changed').length, document.querySelectorAll('section').length].join(' ');
        </script>";
    let probed = folder.file("probed.html", html + probe);
    let mut chromium = Command::new("chromium");
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]);
    chromium.args(["--disable-component-update", "--disable-sync", "--dump-dom"]);
    if Run::of(Command::new("id").arg("-u"), b"").out.trim() == "0" {
        chromium.arg("--no-sandbox");
    }
    chromium
        .args([format!("--user-data-dir={}", folder.path("profile")), format!("file://{probed}")]);
    Run::of(&mut chromium, b"").expect(0, &["<title>true solid true 4 11</title>"]);
}
