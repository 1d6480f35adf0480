//! Whole programs must print the same in the interpreter as when the system's compiler builds them.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use equiv_c::{Options, Unit};
use equiv_ir::interp::Outcome;
use equiv_ir::{FaultKind, Op};

use crate::running::{line, lower, printed, run};

fn native_output(path: &Path) -> String {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("program");
    let mut compile = Command::new("cc");
    compile.args(["-w", "-std=gnu17", "-ffp-contract=off", "-o"]).arg(&program).arg(path).arg("-lm");
    let built = compile.output().unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    String::from_utf8_lossy(&Command::new(program).output().unwrap().stdout).into_owned()
}

fn assert_same_output(path: &Path) {
    let lowered = lower(&Unit::load(path, &Options::default()).unwrap(), "main");
    let run = run(&lowered, 50_000_000);
    let (ours, theirs) = (printed(&run), native_output(path));
    for (number, (ours, theirs)) in ours.lines().zip(theirs.lines()).enumerate() {
        assert_eq!(ours, theirs, "{}: line {} of the output", path.display(), number + 1);
    }
    assert!(
        matches!(run.outcome, Outcome::Returns(_)),
        "{}:{}: {:?}",
        path.display(),
        line(&lowered, &run),
        run.outcome
    );
    assert_eq!(ours, theirs, "{}", path.display());
}

fn programs_in(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> = paths.filter(|path| path.extension().is_some_and(|ext| ext == "c")).collect();
    assert!(!paths.is_empty());
    paths.sort();
    paths
}

fn assert_generated(source: &str) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("generated.c");
    std::fs::write(&path, source).unwrap();
    assert_same_output(&path);
}

#[test]
fn written_programs() {
    programs_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs"))
        .iter()
        .for_each(|p| assert_same_output(p));
}

const INTEGERS: [(&str, u32); 9] = [
    ("_Bool", 1),
    ("char", 8),
    ("unsigned char", 8),
    ("short", 16),
    ("unsigned short", 16),
    ("int", 32),
    ("unsigned", 32),
    ("long", 64),
    ("unsigned long long", 64),
];

/// Sets each member of random records in turn, and prints the bytes.
#[test]
fn random_layouts() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut types = String::from("#include <stdio.h>\n#include <string.h>\n");
    let mut main = String::new();
    for index in 0..300 {
        let (mut members, mut names) = (String::new(), Vec::new());
        for position in 0..random.usize(1..7) {
            let (ty, bits) = INTEGERS[random.usize(..INTEGERS.len())];
            let attribute =
                ["__attribute__((packed))", "__attribute__((aligned(4)))"].get(random.usize(..14)).unwrap_or(&"");
            match random.u8(..6) {
                0 if position > 0 => write!(members, "{ty} : {};", random.u32(..=bits) * random.u32(..2)),
                0..3 => write!(members, "{ty} m{position} {attribute};").map(|()| names.push(position)),
                _ => write!(members, "{ty} m{position} : {} {attribute};", random.u32(1..=bits))
                    .map(|()| names.push(position)),
            }
            .unwrap();
        }
        let kind = if random.u8(..6) == 0 { "union" } else { "struct" };
        let packed = if random.u8(..5) == 0 { "__attribute__((packed))" } else { "" };
        let pack = ["1", "2", "4"].get(random.usize(..12)).unwrap_or(&"");
        writeln!(types, "#pragma pack({pack})\ntypedef {kind} {packed} {{ {members} }} t{index};").unwrap();
        writeln!(main, "printf(\"\\nt{index} %zu %zu \", sizeof(t{index}), _Alignof(t{index}));").unwrap();
        for name in names {
            let set = format!("t{index} v; memset(&v, 0, sizeof v); v.m{name} = -3;");
            writeln!(main, "{{ {set} show(&v, sizeof v, v.m{name} - 7); }}").unwrap();
        }
    }
    let show = "void show(void *p, int n, long x) { while (n--) printf(\"%02x\", ((unsigned char *)p)[n]); printf(\"=%lx \", x); }";
    assert_generated(&format!("{types}{show}\nint main(void) {{\n{main}}}\n"));
}

/// Applies each operator that cannot overflow to each pair of types, both to variables and to constants.
#[test]
fn random_conversions() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut main = String::new();
    for ((left, _), (right, _)) in INTEGERS.iter().flat_map(|left| INTEGERS.iter().map(move |right| (left, right))) {
        for operator in ["/", "%", "<", ">=", "==", "&", "^", "? -1 :", "&&"] {
            let [a, b] = [(); 2].map(|()| (random.i64(..) >> random.u32(..62) | 1) & !2);
            let forms = [format!("a {operator} b"), format!("({left}){a} {operator} ({right}){b}")];
            let shown = forms.map(|form| format!("printf(\"%zu %lld\\n\", sizeof({form}), (long long)({form}));"));
            writeln!(main, "{{ {left} a = {a}; {right} b = {b}; {} }}", shown.join(" ")).unwrap();
        }
    }
    assert_generated(&format!("#include <stdio.h>\nint main(void) {{\n{main}}}\n"));
}

/// Runs the programs that `just csmith` generates. They leave the order of evaluation open where it does not matter,
/// but equiv cannot always see that, so those checks are taken out; and they may run for too long.
#[test]
#[ignore = "needs the programs of `just csmith`"]
fn csmith_programs() {
    let mut options = Options::default();
    options.include_dirs.push(std::env::var("CSMITH_INCLUDE").unwrap().into());
    let (mut agreed, mut failures) = (0, Vec::new());
    for path in programs_in(std::env::var("CSMITH_PROGRAMS").unwrap().as_ref()) {
        let mut lowered = lower(&Unit::load(&path, &options).unwrap(), "main");
        for block in lowered.module.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
            block.insts.retain(|inst| !matches!(&inst.op, Op::Check(fault) if fault.kind == FaultKind::Unsupported));
        }
        let run = run(&lowered, 5_000_000);
        match &run.outcome {
            Outcome::OutOfBudget | Outcome::NeverFinishes => println!("{}: too long", path.display()),
            Outcome::Returns(_) if printed(&run) == std::fs::read_to_string(path.with_extension("out")).unwrap() => {
                agreed += 1
            }
            // A pointer into a packed struct may be aligned natively by luck.
            Outcome::Faults(fault)
                if fault.message.contains("misaligned")
                    && std::fs::read_to_string(&path).unwrap().contains("#pragma pack(1)") =>
            {
                println!("{}: {}", path.display(), fault.message);
            }
            outcome => failures.push(format!("{}:{}: {outcome:?}", path.display(), line(&lowered, &run))),
        }
    }
    println!("{agreed} agree");
    assert!(agreed > 0 && failures.is_empty(), "{}", failures.join("\n"));
}
