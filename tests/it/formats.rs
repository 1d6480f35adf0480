//! Each format, on source that would be markup in all of them.

use crate::support::{Done, Scratch};

const MARKUP: &str = "</pre><script>]]>&%0A [a](b)";

fn written(format: &str) -> (Scratch, Done) {
    let source = |test| {
        format!(
            "fn f(x: u8) -> u8 {{\n    let y = x / 2;\n    assert!({test}, \"{MARKUP}\"); // \x1b[2J\n    y\n}}\nfn g() {{}}\n"
        )
    };
    let scratch = Scratch::with(&[("old.rs", &source("true")), ("a,b c.rs", &source("x != 6"))]);
    let done = scratch
        .shell(&format!("GITHUB_STEP_SUMMARY=summary.md equiv check old.rs 'a,b c.rs' --format {format}"))
        .exits(1);
    assert!(!done.out.contains('\x1b'), "{done:?}");
    (scratch, done)
}

#[test]
fn github_gets_one_line_for_each_annotation_and_a_summary() {
    let (scratch, done) = written("github");
    let lines: Vec<&str> = done.out.lines().collect();
    assert!(lines[0].starts_with("::error file=a%2Cb c.rs,line=3,title=equiv%3A f::f differs%0Af(x: 6)"), "{done:?}");
    assert_eq!(lines[1..], ["1 equivalent, 1 different"]);
    let summary = scratch.read("summary.md");
    assert!(summary.starts_with("### equiv: 1 equivalent, 1 different") && !summary.contains("<script>"), "{summary}");
}

#[test]
fn sarif_points_at_the_new_side() {
    let result = &written("sarif").1.json()["runs"][0]["results"][0];
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(
        [&result["ruleId"], &result["level"], &place["artifactLocation"]["uri"]],
        ["different", "error", "a%2Cb%20c.rs"]
    );
    assert_eq!(place["region"]["startLine"], 3);
}

#[test]
fn junit_has_a_case_for_each_function() {
    let text = written("junit").1.out;
    assert!(
        text.contains(r#"tests="2" failures="1" errors="0""#)
            && text.contains(r#"<failure message="f differs">f(x: 6)"#),
        "{text}"
    );
    assert!(!text.contains("<script>") && !text.contains("]]>"), "{text}");
}

#[test]
fn html_shows_values_on_their_lines() {
    let text = written("html").1.out;
    assert_eq!(text.matches("let y = x / 2; <var>y = 3</var>").count(), 2, "{text}");
    assert!(
        text.contains("&lt;/pre&gt;&lt;script&gt;")
            && !text.contains("<script>")
            && text.contains("<mark>panics here</mark>"),
        "{text}"
    );
}

#[test]
fn saved_json_gives_the_same_report() {
    let (scratch, saved) = written("json");
    scratch.write("saved.json", saved.out);
    assert_eq!(scratch.equiv("report saved.json").exits(1).timeless(), written("human").1.timeless());
}
