//! Random rules: each is decided, and the evaluator finds no small world in which a proved one fails.

use std::time::Duration;

use fastrand::Rng;

use super::replay::{Argument, Store, Summand, World, replay};
use super::{Kind, Rule};
use crate::{Body, Options, Verdict};

fn pick(random: &mut Rng, forms: &[&str]) -> String {
    let form = forms[random.usize(..forms.len())];
    let fill = |letter| match letter {
        'v' => pick(random, &["X", "Y", "Z"]),
        '#' => pick(random, &["v", "v", "&v", "*v", "C", "E", "E", "v + 1"]),
        other => other.into(),
    };
    form.chars().map(fill).collect()
}

fn rule(random: &mut Rng) -> String {
    let statements = ["v = #", "v = #", "*v = #"];
    let fact = pick(random, &["v == #", "v == #", "v != #"]);
    let sides = ["distinct(X, Y, Z)", "distinct(X, Y)", "!reads(E, v)", "!reads(E, v)", "reads(E, v)", "v == &v"];
    let [first, second] = [(); 2].map(|()| pick(random, &sides));
    let claim =
        if random.u8(..4) == 0 { format!("becomes {}", pick(random, &statements)) } else { format!("then {fact}") };
    let statement = pick(random, &statements);
    format!(
        "rule r(X: Var, Y: Var, Z: Var, C: Const, E: Expr) {{ on {statement}; if {fact} && {first} && {second}; {claim}; }}"
    )
}

fn world(random: &mut Rng, rule: &Rule) -> World {
    let argument = |(_, kind): &(String, Kind)| {
        let cells = (1..=4).filter(|_| *kind == Kind::Expr && random.u8(..3) == 0);
        let summands = cells.map(|address| Summand { address, test: None }).collect();
        Argument { word: random.i64(i64::from(*kind == Kind::Var)..=3), summands }
    };
    let arguments = rule.parameters.iter().map(argument).collect();
    World { arguments, store: Store::new((0..=4).map(|at| (at, random.i64(0..=4))).collect()) }
}

#[test]
fn proofs_agree_with_the_evaluator() {
    let (mut random, mut proved, mut refuted) = (Rng::with_seed(7), 0, 0);
    let options = Options { timeout: Duration::from_secs(120), explain: false, certify: true };
    for _ in 0..200 {
        let text = rule(&mut random);
        let parsed = crate::parse(&text).unwrap().remove(0);
        let Body::Dataflow(rule) = &parsed.body else { panic!("{text}") };
        match parsed.check(&options).unwrap().verdict {
            Verdict::Unsound(..) => {
                refuted += 1;
                continue;
            }
            Verdict::Sound(_) => proved += 1,
            Verdict::Unknown(reason) => assert!(reason.contains("admits no"), "{text}: {reason}"),
        }
        assert!((0..500).all(|_| replay(rule, &world(&mut random, rule)).is_none()), "{text}");
    }
    assert!(proved >= 20 && refuted >= 20, "{proved} proved, {refuted} refuted");
}
