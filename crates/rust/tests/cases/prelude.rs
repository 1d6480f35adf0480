// What every case can use. It is compiled by rustc and lowered by equiv, like the cases.

use std::borrow::Cow;
use std::cell::Cell;
use std::cmp::{self, Ordering, Reverse};
use std::fmt::{self, Write};
use std::io::ErrorKind;
use std::iter;
use std::mem::{self, ManuallyDrop};
use std::net::{Ipv4Addr, Ipv6Addr};
use std::num::{NonZero, Saturating, Wrapping};
use std::ops::{Bound, ControlFlow, RangeBounds, RangeInclusive};
use std::time::Duration;

/// Prints what closures, clones and drops see, so that their order is compared.
pub struct Log;

impl Log {
    fn note(&self, value: u8) -> u8 {
        print!("{value} ");
        value
    }

    fn loud(&self, value: u8) -> Loud {
        Loud((), value)
    }
}

struct Loud((), u8);

impl Clone for Loud {
    fn clone(&self) -> Loud {
        print!("clone{} ", self.1);
        Loud((), self.1)
    }
}

impl Drop for Loud {
    fn drop(&mut self) {
        print!("drop{} ", self.1);
    }
}

/// Ordered by its first field alone, so that the second shows how ties fall.
#[derive(PartialEq, Eq)]
struct Keyed(u8, i8);

impl PartialOrd for Keyed {
    fn partial_cmp(&self, other: &Keyed) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Keyed {
    fn cmp(&self, other: &Keyed) -> Ordering {
        self.0.cmp(&other.0)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
enum Shape {
    #[default]
    Dot = 200,
    Line(u8, bool) = 1,
    Box { side: u8, label: Option<char> },
}

impl Shape {
    fn of(code: u8) -> Shape {
        match code % 3 {
            0 => Shape::Dot,
            1 => Shape::Line(code / 8, code & 4 == 0),
            _ => Shape::Box { side: code / 8, label: char::from_digit(code.into(), 10) },
        }
    }
}

struct Label<'a>(i32, &'a str);

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)?;
        f.write_str(": ")?;
        f.pad(self.1)?;
        f.write_fmt(format_args!(" ({:x})", self.0))
    }
}

struct Flags;

impl fmt::Display for Flags {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}", (f.alternate(), f.sign_plus(), f.sign_aware_zero_pad(), f.fill(), f.width(), f.precision()))
    }
}

impl fmt::Debug for Flags {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("A").field("b", &1).finish()?;
        f.debug_tuple("C").field(&2).field(&"d").finish()?;
        f.debug_list().entry(&3).entries([4, 5]).finish()
    }
}

type Walk<T> = (Vec<Option<T>>, Vec<(usize, Option<usize>)>);

fn step<I: Iterator>(items: &mut I, code: u8, walk: &mut Walk<I::Item>) {
    walk.1.push(items.size_hint());
    walk.0.push(if code % 2 == 0 { items.next() } else { items.nth(usize::from(code % 3)) });
}

fn finish<I: Iterator>(mut items: I, code: usize, mut walk: Walk<I::Item>) -> Walk<I::Item> {
    match code % 5 {
        0 => items.for_each(|item| walk.0.push(Some(item))),
        1 => walk.1.push((items.count(), None)),
        2 => walk.0.push(items.last()),
        3 => walk.1.push((0, items.position(|_| false))),
        _ => walk.0.extend(items.map(Some)),
    }
    walk
}

fn walk<I: Iterator>(mut items: I, script: &[u8]) -> Walk<I::Item> {
    let mut walk = (Vec::new(), Vec::new());
    for &code in script.iter().skip(2) {
        step(&mut items, code, &mut walk);
    }
    finish(items, script.first().map_or(0, |&code| code.into()), walk)
}

fn walk_back<I: DoubleEndedIterator>(mut items: I, script: &[u8]) -> Walk<I::Item> {
    let mut walk = (Vec::new(), Vec::new());
    for &code in script.iter().skip(2) {
        match code % 5 {
            1 => walk.0.push(items.next_back()),
            2 => walk.0.push(items.nth_back(usize::from(code % 3))),
            _ => step(&mut items, code, &mut walk),
        }
    }
    let code = script.first().map_or(0, |&code| code.into());
    if script.len() % 3 == 1 { finish(items.rev(), code, walk) } else { finish(items, code, walk) }
}

fn walk_sized<I: DoubleEndedIterator + ExactSizeIterator>(items: I, script: &[u8]) -> (usize, Walk<I::Item>) {
    (items.len(), walk_back(items, script))
}
