// When values are dropped. Each appends its digit to a log.

use std::cell::Cell;

struct D<'a>(&'a Cell<u64>, u64);
impl Drop for D<'_> {
    fn drop(&mut self) {
        self.0.set(self.0.get() * 10 + self.1)
    }
}
impl D<'_> {
    fn get(&self) -> u64 {
        self.1
    }
    fn some(&self) -> Option<u64> {
        Some(self.1)
    }
}

fn log(run: impl FnOnce(&Cell<u64>)) -> u64 {
    let log = Cell::new(0);
    run(&log);
    log.get()
}

#[test]
fn locals_fields_and_parameters() {
    assert_eq!(
        log(|l| {
            let _a = D(l, 1);
            let _b = (D(l, 2), [D(l, 3), D(l, 4)]);
            let _ = D(l, 5);
            D(l, 6);
        }),
        562341
    );
    fn take(_: D, (_b, _): (D, D), _c: D) {}
    assert_eq!(log(|l| take(D(l, 1), (D(l, 2), D(l, 3)), D(l, 4))), 4231);
    assert_eq!(
        log(|l| {
            let (_a, _b) = (D(l, 1), D(l, 2));
            let _v = vec![Box::new(D(l, 3)), Box::new(D(l, 4))];
        }),
        3421
    );
    struct Outer<'a>(D<'a>);
    impl Drop for Outer<'_> {
        fn drop(&mut self) {
            self.0 .1 += 1
        }
    }
    assert_eq!(log(|l| drop(Some(Outer(D(l, 1))))), 2);
}

#[test]
fn moves() {
    for (flag, expected) in [(true, 132), (false, 321)] {
        assert_eq!(
            log(|l| {
                let a = D(l, 1);
                let _b = D(l, 2);
                if flag {
                    drop(a)
                }
                D(l, 3);
            }),
            expected
        );
    }
    assert_eq!(
        log(|l| {
            let t = (D(l, 1), (D(l, 2), D(l, 3)));
            drop(t.1 .0);
            D(l, 4);
        }),
        2413
    );
    assert_eq!(
        log(|l| {
            let mut a = D(l, 1);
            a = D(l, 2);
            drop(a);
            a = D(l, 3);
            let b;
            D(l, 4);
            b = a;
            let _ = b;
        }),
        1243
    );
    assert_eq!(
        log(|l| {
            let b = Box::new((D(l, 1), D(l, 2)));
            drop(b.1);
            std::mem::forget(D(l, 3));
        }),
        21
    );
    assert_eq!(
        log(|l| {
            let o = Some((D(l, 1), D(l, 2)));
            match o {
                Some((a, _)) if a.1 == 9 => {}
                Some((_, _b)) => {}
                None => {}
            }
            D(l, 3);
        }),
        231
    );
    struct Two<'a> {
        a: D<'a>,
        b: D<'a>,
    }
    assert_eq!(
        log(|l| {
            let x = Two { a: D(l, 1), b: D(l, 2) };
            let _y = Two { a: D(l, 3), ..x };
        }),
        321
    );
}

#[test]
fn temporaries() {
    assert_eq!(
        log(|l| {
            let _n = D(l, 1).get() + D(l, 2).get();
            D(l, 3);
        }),
        213
    );
    assert_eq!(
        log(|l| {
            let _r = (&D(l, 1), &D(l, 2).1);
            D(l, 3);
        }),
        321
    );
    assert_eq!(
        log(|l| {
            if D(l, 1).get() == 1 && D(l, 2).get() == 2 {
                D(l, 3);
            }
        }),
        123
    );
    assert_eq!(
        log(|l| {
            match D(l, 1).get() {
                1 if D(l, 2).get() == 2 => drop(D(l, 3)),
                _ => {}
            };
        }),
        231
    );
    assert_eq!(
        log(|l| {
            let Some(7) = D(l, 1).some() else {
                D(l, 2);
                return;
            };
        }),
        12
    );
    assert_eq!(
        log(|l| {
            for _ in 0..D(l, 2).get() {
                D(l, 1);
            }
            D(l, 3);
        }),
        1123
    );
}

#[test]
fn jumps() {
    assert_eq!(
        log(|l| {
            for i in 1..4 {
                let _a = D(l, i);
                if i == 1 {
                    continue;
                }
                let _b = D(l, 9);
                break;
            }
        }),
        192
    );
    fn both(_: D, _: u8) {}
    assert_eq!(
        log(|l| {
            (|| {
                let _a = D(l, 1);
                both(D(l, 2), None?);
                Some(())
            })();
        }),
        21
    );
}

#[test]
fn closures_and_objects() {
    assert_eq!(
        log(|l| {
            let (a, b) = (D(l, 1), D(l, 2));
            let f = move || b.get() + a.get();
            f();
            D(l, 3);
        }),
        321
    );
    assert_eq!(
        log(|l| {
            let (a, b) = (D(l, 1), D(l, 2));
            let f = move || {
                a.get();
                drop(b)
            };
            f();
            D(l, 3);
        }),
        213
    );
    assert_eq!(
        log(|l| {
            let a = D(l, 1);
            Some(1).map(move |n| n + a.get());
            D(l, 2);
        }),
        12
    );
    trait Any {}
    impl Any for D<'_> {}
    assert_eq!(
        log(|l| {
            let _a: Box<dyn Any> = Box::new(D(l, 1));
            D(l, 2);
        }),
        21
    );
}

#[test]
fn rules_that_depend_on_the_edition() {
    let (since_2021, since_2024) = (!cfg!(before_2021), !cfg!(before_2024));
    let order = log(|l| {
        if let Some(7) = D(l, 1).some() {
        } else {
            D(l, 2);
        };
    });
    assert_eq!(order, if since_2024 { 12 } else { 21 });
    let order = log(|l| {
        let _n = {
            let _a = D(l, 1);
            D(l, 2).get()
        };
    });
    assert_eq!(order, if since_2024 { 21 } else { 12 });
    let order = log(|l| {
        let t = (D(l, 1), D(l, 2));
        {
            let _f = || drop(t.0);
        }
        D(l, 3);
    });
    assert_eq!(order, if since_2021 { 132 } else { 123 });
}

#[test]
fn what_a_constant_holds_is_not_dropped_with_it() {
    struct Bomb(u8);
    impl Drop for Bomb {
        fn drop(&mut self) {
            panic!()
        }
    }
    const BOMB: Bomb = Bomb(1);
    const BORROWED: &Bomb = { &Bomb(2) };
    let _none = [BOMB; 0];
    let _none = [const { Bomb(3) }; 0];
    assert_eq!(BORROWED.0 + const { &Bomb(4) }.0, 6);
}
