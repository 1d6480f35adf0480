//! SARIF 2.1.0, for code scanning. Proved functions are left out, since a viewer shows every result as an alert.

use serde_json::{Value, json};

use super::wording;
use crate::outcome::{Findings, Outcome, Verdict};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub fn log(findings: &Findings) -> Value {
    let rule = |id, text| json!({ "id": id, "shortDescription": { "text": text } });
    let rules = [
        rule("different", "The two versions of a function behave differently"),
        rule("unknown", "The two versions of a function were neither proved equivalent nor shown to differ"),
    ];
    let results: Vec<Value> =
        findings.with(Verdict::Different).chain(findings.with(Verdict::Unknown)).map(result).collect();
    let asides = wording::asides(findings).into_iter().chain([wording::tally(findings)]);
    let notes: Vec<Value> = asides.map(|text| json!({ "level": "note", "message": message(&text) })).collect();
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "equiv", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "invocations": [{ "executionSuccessful": true, "toolExecutionNotifications": notes }],
            "results": results,
        }],
    })
}

fn result(outcome: &Outcome) -> Value {
    let mut result = json!({
        "ruleId": outcome.verdict.general(),
        "level": if outcome.verdict.general() == Verdict::Different { "error" } else { "warning" },
        "message": message(format!("{}\n{}", wording::headline(outcome), wording::details(outcome)).trim_end()),
        "locations": [{
            "physicalLocation": {
                "artifactLocation": { "uri": uri(&outcome.file) },
                "region": { "startLine": wording::anchor(outcome) },
            },
            "logicalLocations": [{ "fullyQualifiedName": outcome.name, "kind": "function" }],
        }],
        "partialFingerprints": { "function/v1": format!("{}:{}", outcome.file, outcome.name) },
    });
    if let Some(reason) = &outcome.accepted {
        result["suppressions"] = json!([{ "kind": "external", "justification": reason }]);
    }
    result
}

/// In a message, `[text](target)` is a link and `{0}` a placeholder, so source text must not spell either.
fn message(text: &str) -> Value {
    let text = wording::printable(text).replace("](", "] (").replace('{', "{{").replace('}', "}}");
    json!({ "text": text })
}

fn uri(path: &str) -> String {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte);
    let encode = |byte: u8| if plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") };
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    scheme.to_owned() + &path.bytes().map(encode).collect::<String>()
}
