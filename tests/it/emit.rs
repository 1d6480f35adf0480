//! `--emit-test`: what it writes compiles, passes on the old side and fails on the new.

use crate::support::Scratch;

const RUST: &str = "
pub enum List { Nil, Cons(u8, Box<List>) }
pub struct Point { x: i32, y: f64 }
pub mod shapes {
    pub fn grow(p: &mut crate::Point, by: &[i32]) -> Option<usize> { p.x = p.x.wrapping_add(*by.first()?).wrapping_add(STEP); Some(1) }
}
fn push(list: List) -> List { List::Cons(STEP, Box::new(List::Cons(3, Box::new(list)))) }
fn at(text: &str) -> u8 { text.as_bytes()[STEP] }
fn both(x: u8) -> (Vec<u8>, f32) { (vec![x, x], STEP as f32) }
";

#[test]
fn rust_tests_show_the_difference() {
    let scratch = Scratch::with(&[("old.rs", &RUST.replace("STEP", "1")), ("new.rs", &RUST.replace("STEP", "0"))]);
    scratch.equiv("check old.rs new.rs --emit-test out").exits(1);
    for name in ["shapes_grow", "push", "at", "both"] {
        scratch.shell(&format!("rustc --edition 2021 --test out/{name}_test.rs -o test; ./test old::")).exits(0);
        scratch.shell("./test new::").exits(101);
    }
}

#[test]
fn in_a_crate_the_test_goes_beside_the_function() {
    let scratch = crate::diff::repository();
    scratch.edit("src/math.rs", "x % 16", "x % 17");
    scratch.equiv("diff --fn low --emit-test out").exits(1);
    let run = "cat out/*low_test.rs >> src/math.rs; rustc --edition 2021 --test src/lib.rs -o test; ./test";
    scratch.shell(run).exits(101);
    scratch.shell(&format!("git checkout -q src; {run}")).exits(0);
}

const C: &str = "
struct node { struct node *next; int data; };
struct pair { int a, b; };
int count;
int second(struct node *list) { return list->next->data ^ STEP; }
void fill(int *out, struct pair by) { *out = by.a ^ STEP; }
double tick(void) { count = STEP; return 0.5; }
int main(void) { return 0; }
";

#[test]
fn c_programs_show_the_difference() {
    let scratch = Scratch::with(&[("old.c", &C.replace("STEP", "1")), ("new.c", &C.replace("STEP", "2"))]);
    scratch.equiv("check old.c new.c --emit-test out").exits(1);
    for name in ["second", "fill", "tick"] {
        scratch
            .shell(&format!("cc out/{name}_test.c -o new -lm; cc -DEQUIV_OLD out/{name}_test.c -o old -lm; ./old"))
            .exits(0);
        assert!(scratch.shell("./new").exits(1).out.starts_with("differs from the old side"), "{name}");
    }
}
