// What closures capture, and how they are called.

use std::cell::Cell;

#[test]
fn capture_modes() {
    let (mut counted, mut copied) = (0, 0);
    let mut by_reference = || {
        counted += 1;
        counted
    };
    let mut by_value = move || {
        copied += 1;
        copied
    };
    assert_eq!([by_reference(), by_reference(), by_value(), by_value()], [1, 2, 1, 2]);
    let mut twin = by_value;
    assert_eq!([twin(), by_value(), counted, copied], [3, 3, 2, 0]);
}

#[test]
fn disjoint_fields() {
    struct Pair {
        left: Vec<u8>,
        right: (u8, u8),
    }
    let mut pair = Pair { left: vec![1], right: (2, 3) };
    let mut change = || {
        pair.right.0 += 1;
        let moved = std::mem::take(&mut pair.left);
        moved.len()
    };
    pair.right.1 = 9;
    assert_eq!(change(), 1);
    let consume = || {
        let left = pair.left;
        pair.right.1 += 1;
        left
    };
    assert!(consume().is_empty() && pair.right == (3, 10));
}

#[test]
fn through_references() {
    fn apply(target: &mut (u8, u8)) {
        let mut add = move |n| target.0 += n;
        add(1);
        add(2);
    }
    let mut pair = (0, 0);
    apply(&mut pair);
    let mut outer = |n: u8| {
        let mut inner = || pair.1 += n + pair.0;
        inner();
        inner()
    };
    outer(1);
    assert_eq!(pair, (3, 8));
}

#[test]
fn through_bounds() {
    fn once<T>(f: impl FnOnce() -> T) -> T {
        f()
    }
    fn twice<F: FnMut(u8)>(mut f: F) {
        f(1);
        relay(&mut f)
    }
    fn relay(f: &mut dyn FnMut(u8)) {
        f(2)
    }
    fn compose<A, B, C>(f: impl Fn(A) -> B, g: impl Fn(B) -> C) -> impl Fn(A) -> C {
        move |x| g(f(x))
    }
    let (mut seen, mut own) = (Vec::new(), 5);
    twice(|n| seen.push(n));
    assert_eq!(
        (
            once(move || {
                own += 1;
                own
            }),
            own,
            once(|| seen)
        ),
        (6, 5, vec![1, 2])
    );
    assert_eq!(compose(|x: u8| x + 1, u32::from)(3), 4);
}

#[test]
fn boxed() {
    fn counter(mut n: u8) -> Box<dyn FnMut() -> u8> {
        Box::new(move || {
            n += 1;
            n
        })
    }
    let mut all = [counter(0), Box::new(|| 40)];
    let text = String::from("abc");
    let last: Box<dyn FnOnce(usize) -> usize> = Box::new(|n| text.into_bytes().len() + n);
    assert_eq!((all[0](), all[0](), all[1](), last(1)), (1, 2, 40, 4));
}

#[test]
fn cells() {
    struct Meter {
        hits: Cell<u8>,
        name: u8,
    }
    impl Meter {
        fn hit(&self) -> u8 {
            self.hits.set(self.hits.get() + 1);
            self.name
        }
    }
    let meters = vec![Meter { hits: Cell::new(0), name: 7 }];
    let (a, b) = (&meters[0], &meters);
    let hit = || b.iter().map(Meter::hit).sum::<u8>();
    let own = Cell::new(0);
    let tick = move || own.replace(own.get() + 1);
    assert_eq!([a.hit(), hit(), a.hits.get(), tick(), tick()], [7, 7, 2, 0, 1]);
}

#[test]
fn a_return_leaves_only_the_closure() {
    let sign = |n: i8| {
        if n < 0 {
            return -1;
        }
        1
    };
    let identity = |x| x;
    assert_eq!(sign(-3) + sign(identity(3)) * 5, 4);
}

#[test]
fn a_cell_in_a_static_keeps_its_value() {
    struct Shared(Cell<u8>);
    unsafe impl Sync for Shared {}
    static SHARED: Shared = Shared(Cell::new(0));
    let set = || SHARED.0.set(4);
    set();
    assert_eq!(SHARED.0.get(), 4);
}
