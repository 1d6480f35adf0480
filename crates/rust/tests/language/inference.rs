// Inference, coercions, literals and the order of evaluation.

fn bits<T>(_: T) -> usize {
    size_of::<T>() * 8
}

#[test]
fn literal_fallback() {
    let (a, b) = (1, 2.0);
    assert_eq!((bits(a), bits(b)), (32, 64));
    let mut later = 1;
    assert_eq!(bits(later), 8);
    later += 1u8;
    assert_eq!((1 << (later + 29)) as u64, 0xffff_ffff_8000_0000);
    assert_eq!((!0 as u8, -1 as i8 as u16, 97 as char, { 200 } as u8), (255, 65535, 'a', 200));
    assert_eq!(-128i8, i8::MIN);
}

#[test]
fn casts() {
    assert_eq!((300.7f32 as u8, -1.5f64 as u32, f32::NAN as i8, true as i8, 'é' as u8), (255, 0, 0, 1, 233));
    assert_eq!((-1i8 as u64, 200u8 as i8, 16_777_217u32 as f32), (u64::MAX, -56, 16_777_216.0));
    let narrow: u8 = 0x1ffu32 as _;
    assert_eq!(narrow, 255);
    assert_eq!((-7 / 2, -7 % 2, -7 >> 1, 7.5 % 2.0, 1u8 << 7u64), (-3, -1, -4, 1.5, 128));
}

#[test]
fn coercions() {
    fn total(items: &[u8]) -> u8 {
        items.iter().sum()
    }
    fn first(text: Option<&str>) -> usize {
        text.map_or(0, str::len)
    }
    let (mut owned, boxed) = (vec![1, 2], Box::new([3, 4]));
    assert_eq!(total(&owned) + total(&mut owned) + total(&*boxed) + total(&&&[5][..]), 18);
    assert_eq!(first(Some(&String::from("abc"))), 3);
    let either: &[u8] = if owned.len() == 2 { &[1, 2, 3] } else { &owned };
    let rows: [&[u8]; 2] = [&[1], b"ab"];
    let unsized_box: Box<[u8]> = boxed;
    assert_eq!(either.len() + rows[1].len() + unsized_box.len(), 7);
}

#[test]
fn function_pointers() {
    fn double(x: i32) -> i32 {
        x * 2
    }
    fn negate(x: i32) -> i32 {
        -x
    }
    const TABLE: [fn(i32) -> i32; 3] = [double, negate, |x| x + 1];
    let pick = if TABLE.len() == 3 { negate } else { double };
    assert_eq!(TABLE.iter().fold(pick(5), |acc, f| f(acc)), 11);
    struct Meters(u8);
    assert_eq!(Some(3).map(Meters).map(|m| m.0).map(Some), Some(Some(3)));
}

#[test]
fn order_of_evaluation() {
    fn bump(x: &mut u32) -> u32 {
        *x += 1;
        *x
    }
    let mut x = 1;
    x += bump(&mut x);
    assert_eq!(x, 4);
    x = x + bump(&mut x);
    assert_eq!(x, 9);
    assert!(x < bump(&mut x));
    let mut cells = [0; 16];
    cells[bump(&mut x) as usize] = bump(&mut x);
    assert_eq!(cells[12], 11);
    let mut items = vec![1];
    items.push(items.len() + items[0]);
    assert_eq!(items, [1, 2]);
}

#[test]
fn nested_places() {
    #[derive(Clone, Copy)]
    struct Cell2 {
        values: [u8; 2],
    }
    let mut grid = ([Cell2 { values: [0; 2] }; 2], Box::new((1, vec![vec![0u8; 2]; 2])));
    grid.0[1].values[0] = 5;
    grid.1.1[1][0] += grid.0[1].values[0];
    let row = &mut grid.1.1[1][..];
    row[1] = row[0] + 1;
    assert_eq!((grid.0[0].values[0], &grid.1.1), (0, &vec![vec![0, 0], vec![5, 6]]));
}

#[test]
fn references_to_references() {
    fn advance(input: &mut &[u8]) -> u8 {
        let (first, rest) = input.split_first().unwrap();
        *input = rest;
        *first
    }
    fn larger<'a>(a: &'a mut u8, b: &'a mut u8) -> &'a mut u8 {
        if *a > *b { a } else { b }
    }
    let mut input = &[1, 2, 3][..];
    let (mut a, mut b) = (advance(&mut input), advance(&mut input));
    *larger(&mut a, &mut b) += 10;
    assert_eq!((a, b, input.len(), &a + &b, -&1), (1, 12, 1, 13, -1));
}

#[test]
fn constants_and_statics() {
    const N: usize = 2 * M + 1;
    const M: usize = [1, 2].len();
    const fn squares<const K: usize>() -> [usize; K] {
        let mut all = [0; K];
        let mut i = 0;
        while i < K {
            all[i] = i * i;
            i += 1;
        }
        all
    }
    static SQUARES: [usize; N] = squares();
    static NAMES: &[(&str, u8)] = &[("a", 1), ("bc", 2)];
    assert_eq!((SQUARES[N - 1], NAMES[1].0.len(), squares::<{ M + 1 }>().len(), const { N + 1 }), (16, 2, 3, 6));
}

mod outer {
    pub const LEVEL: u8 = 1;
    pub fn name() -> u8 {
        1
    }
    pub mod inner {
        pub use super::*;
        pub fn name() -> u8 {
            2 + super::LEVEL + self::LEVEL
        }
        pub enum Kind {
            A = 7,
        }
    }
}

#[test]
fn names() {
    use outer::inner::{self as alias, Kind::*};
    type Alias = alias::Kind;
    let shadowed = || 0;
    {
        fn shadowed() -> u8 {
            9
        }
        assert_eq!(shadowed(), 9);
    }
    assert_eq!(
        (alias::name(), crate::outer::name(), alias::LEVEL, A as u8, Alias::A as u8, shadowed()),
        (4, 1, 1, 7, 7, 0)
    );
    assert_eq!(std::u8::MAX, <u8>::MAX);
}

#[test]
fn never() {
    fn fail() -> ! {
        panic!()
    }
    fn pick(n: u8) -> u8 {
        let x = if n > 0 { n } else { return 9 };
        match x {
            1 => x,
            2 => fail(),
            _ => {
                return 3;
            }
        }
    }
    fn absurd(r: Result<u8, std::convert::Infallible>) -> u8 {
        let Ok(n) = r;
        n
    }
    assert_eq!([pick(0), pick(1), pick(5), absurd(Ok(2))], [9, 1, 3, 2]);
}

#[test]
fn the_variants_of_std_have_their_real_numbers() {
    use std::io::ErrorKind::{Interrupted, InvalidInput, Other, WouldBlock};
    assert_eq!([WouldBlock as u8, InvalidInput as u8, Interrupted as u8, Other as u8], [13, 20, 35, 40]);
}
