//! Bad text gives an error that points at its cause, and never a panic.

use equiv_llvm::{Error, Role, Unit};

const SAMPLE: &str = r#"
target datalayout = "e-m:e-i64:64-n8:16:32:64"
%pair = type <{ i8, [2 x <2 x i16>] }>
@"a name" = internal global %pair zeroinitializer, align 4, !dbg !0
declare i32 @printf(ptr nocapture readonly, ...) #0
define noundef range(i32 0, 9) i32 @f(ptr noalias noundef align 4 %p, <2 x i32> %0) #0 !dbg !0 {
  %s = alloca %pair, align 4
  %2 = getelementptr inbounds %pair, ptr @"a name", i64 0, i32 1, i64 1
    #dbg_value(ptr %2, !0, !DIExpression(), !0)
  %v = load <2 x i16>, ptr %2, align 1, !tbaa !0
  %w = shufflevector <2 x i32> %0, <2 x i32> poison, <2 x i32> <i32 1, i32 0>
  br label %"the loop"
"the loop":
  %i = phi i32 [ 0, %1 ], [ %n, %"the loop" ]
  %o = call { i32, i1 } @llvm.sadd.with.overflow.i32(i32 %i, i32 1)
  %n = extractvalue { i32, i1 } %o, 0
  %x = tail call i32 (ptr, ...) @printf(ptr %p, double 1.5e+00, <2 x i32> %w) #0
  store <2 x i16> %v, ptr %s, align 2
  switch i32 %x, label %"the loop" [ i32 1, label %end ], !llvm.loop !1
end:
  ret i32 %n
}
attributes #0 = { nounwind memory(readwrite, argmem: read) "frame-pointer"="all" }
!0 = distinct !DISubprogram(name: "f", flags: DIFlagPrototyped | DIFlagAllCallsDescribed)
!1 = distinct !{!1, !2}
!2 = !{!"llvm.loop.mustprogress"}
"#;

fn lower(text: &str) -> Result<(), Error> {
    let unit = Unit::parse("test.ll", text)?;
    unit.lower("f", Role::New { old: (&unit, "f") }).map(|lowered| lowered.module.verify().unwrap())
}

#[test]
fn an_error_points_at_its_cause() {
    lower(SAMPLE).unwrap();
    for (from, to, quoted, message) in [
        ("alloca", "allocate", "allocate", "expected an instruction"),
        ("ret i32 %n", "ret i32 %absent", "ret i32 %absent", "not defined"),
        ("ret i32 %n", "ret i64 0", "ret i64 0", "must return `i32`"),
        ("i32 %i, i32 1)", "i32 %p, i32 1)", "%o = call", "`ptr` is used as `i32`"),
        ("label %end", "label %nowhere", "switch", "no block"),
        ("<i32 1, i32 0>", "<i32 1>", "<", "not of type"),
        ("alloca %pair", "alloca %other", "%other", "not defined"),
    ] {
        let text = SAMPLE.replace(from, to);
        let error = lower(&text).unwrap_err();
        assert!(text[error.range.clone()].starts_with(quoted) && error.message.contains(message), "{to}: {error:?}");
    }
}

#[test]
fn deep_and_huge_types_are_refused() {
    let deep = format!("@g = global {}i8{} zeroinitializer", "[1 x ".repeat(100_000), "]".repeat(100_000));
    assert!(lower(&deep).unwrap_err().message.contains("nested"));
    let doubling: String = (1..50).map(|at| format!("%t{at} = type {{ %t{0}, %t{0} }}\n", at - 1)).collect();
    lower(&format!("%t0 = type {{ i8 }}\n{doubling}define void @f() {{\n%p = alloca %t49\nret void\n}}")).unwrap();
}

#[test]
fn swapping_words_never_panics() {
    let mut random = fastrand::Rng::with_seed(7);
    let words: Vec<&str> = SAMPLE.split(' ').collect();
    let mut accepted = 0;
    for _ in 0..3000 {
        let mut mutant = words.clone();
        for _ in 0..random.usize(1..3) {
            mutant[random.usize(..words.len())] =
                if random.u8(..4) == 0 { "" } else { words[random.usize(..words.len())] };
        }
        accepted += usize::from(lower(&mutant.join(" ")).is_ok());
    }
    assert!((100..2900).contains(&accepted), "{accepted}");
}
