// Patterns and control flow.

#[derive(Clone, Copy, PartialEq, Debug)]
enum Shape {
    Dot,
    Line(i32),
    Rect { w: i32, h: i32 },
}
const ORIGIN: (i32, i32) = (0, 0);
const LINE: Shape = Shape::Line(3);

fn classify(x: i32) -> u8 {
    match x {
        i32::MIN..=-2 => 0,
        -1 => 1,
        0 | 2 | 4 => 2,
        n @ 5..10 if n % 2 == 1 => 3,
        100.. => 5,
        _ => 4,
    }
}

#[test]
fn ranges_and_negative_literals() {
    assert_eq!([-7, -1, 2, 7, 8, 10, 100].map(classify), [0, 1, 2, 3, 4, 4, 5]);
    assert!(matches!(-0.5f32, -1.0..0.0));
    assert!(matches!(b'q', b'a'..=b'z'));
}

#[test]
fn constants_as_patterns() {
    assert!(matches!((0, 0), ORIGIN) && !matches!((0, 1), ORIGIN));
    assert!(matches!(Shape::Line(3), LINE) && !matches!(Shape::Dot, LINE));
    assert!(matches!(&"ab", &"ab") && matches!(&b"ab"[..], b"ab") && !matches!(&b"abc"[..], b"ab"));
}

#[test]
fn default_binding_modes() {
    let mut pair = (Some(1), Shape::Rect { w: 2, h: 3 });
    if let (Some(a), Shape::Rect { w, h: height }) = &mut pair {
        *a += *w;
        *height *= 5;
    }
    let (Some(ref mut a), _) = pair else { panic!() };
    *a += 10;
    assert_eq!(pair, (Some(13), Shape::Rect { w: 2, h: 15 }));
    let nested = &&Some(&(4, 5));
    if let Some(&(x, ref y)) = **nested {
        assert_eq!(x + y, 9)
    }
}

#[test]
fn slices() {
    let mut items = [1, 2, 3, 4, 5];
    let [first, middle @ .., last] = &mut items;
    middle[1] += *first + *last;
    let [_, rest @ ..] = items;
    assert_eq!(rest, [2, 9, 4, 5]);
    let describe = |s: &[u8]| match s {
        [] => 0,
        [x] => *x,
        [1, .., y] => *y,
        [_, tail @ ..] => tail.len() as u8,
    };
    assert_eq!([describe(&[]), describe(&[7]), describe(&[1, 5, 6]), describe(&[2, 5, 6])], [0, 7, 6, 2]);
}

#[test]
fn a_guard_runs_for_each_alternative() {
    let mut tries = 0;
    let found = match (1, 2) {
        (x, _) | (_, x)
            if {
                tries += 1;
                x == 2
            } =>
        {
            x
        }
        _ => 0,
    };
    assert_eq!((found, tries), (2, 2));
    match (1, 2) {
        (1, _) | (_, 2)
            if {
                tries += 1;
                false
            } => {}
        _ => {}
    }
    assert_eq!(tries, 4);
    let (Ok(n) | Err(n)) = Err::<u8, u8>(4);
    assert_eq!(n, 4);
}

#[test]
fn labels_and_values() {
    let value = 'outer: loop {
        for i in 0.. {
            let mut j = 0;
            while j < i {
                j += 1;
                if j == 2 {
                    continue;
                }
                if i * j == 9 {
                    break 'outer i + j;
                }
            }
        }
    };
    let block = 'found: {
        if value == 6 {
            break 'found "six";
        }
        "other"
    };
    assert_eq!(block, "six");
}

#[test]
fn let_chains() {
    let mut stack = vec![Some(1), None, Some(3), Some(4)];
    let mut total = 0;
    while let Some(top) = stack.pop()
        && let Some(n) = top
        && n > 2
    {
        total += n;
    }
    assert_eq!((total, stack.len()), (7, 1));
}

#[test]
fn destructuring_assignment() {
    struct Point {
        x: u8,
        y: u8,
    }
    let (mut a, mut b, mut c);
    (a, b) = (1, 2);
    [c, _, a] = [a + b, 0, 7];
    Point { x: b, y: c } = Point { x: c, y: b };
    (a, ..) = (a + 1, 0, 0);
    _ = a;
    assert_eq!((a, b, c), (8, 3, 2));
}

#[test]
fn question_marks() {
    #[derive(PartialEq, Debug)]
    struct Wide(u32);
    impl From<u8> for Wide {
        fn from(code: u8) -> Self {
            Wide(code as u32 + 1000)
        }
    }
    fn add(a: Result<u8, u8>, b: Result<u8, Wide>) -> Result<u8, Wide> {
        Ok(a? + b?)
    }
    assert_eq!([add(Ok(1), Ok(2)), add(Err(1), Err(Wide(2)))], [Ok(3), Err(Wide(1001))]);
    let halve = |n: Option<u8>| {
        let n = n?;
        Some(n / 2)
    };
    assert_eq!((halve(Some(8)), halve(None)), (Some(4), None));
}

#[test]
fn struct_update_and_discriminants() {
    #[derive(Default, Debug, PartialEq)]
    struct Config {
        a: u8,
        b: Vec<u8>,
        c: bool,
    }
    assert_eq!(Config { c: true, ..Config { a: 3, ..Default::default() } }, Config { a: 3, b: vec![], c: true });
    #[repr(i8)]
    enum Code {
        A = -2,
        B,
        C = 1 << 4,
        D,
    }
    assert_eq!([Code::A as i32, Code::B as u8 as i32, Code::C as i32, Code::D as i32], [-2, 255, 16, 17]);
}

#[test]
fn a_range_without_a_start_within_a_slice() {
    let classify = |pair: [i8; 2]| match pair {
        [..=-1, ..5] => 0,
        [.., ..=i8::MIN] => 1,
        _ => 2,
    };
    assert_eq!([[-1, 4], [0, -128], [-1, 5]].map(classify), [0, 1, 2]);
}
