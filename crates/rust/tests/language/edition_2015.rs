// What only the first edition allows.

mod units {
    pub const SCALE: u8 = 3;
    pub trait Measure {
        fn size(&self) -> u8;
    }
    impl Measure for u8 {
        fn size(&self) -> u8 {
            *self * ::units::SCALE
        }
    }
}

mod user {
    use units::Measure;
    pub fn size(item: &Measure) -> u8 {
        item.size() + ::std::cmp::max(1, 0)
    }
}

#[test]
fn paths_start_at_the_root() {
    assert_eq!(user::size(&2u8), 7);
}

#[test]
fn old_syntax() {
    fn first(r: Result<u8, u8>) -> Result<u8, u8> {
        Ok(try!(r))
    }
    let by_reference: Option<&u8> = [1u8].into_iter().next();
    assert_eq!(
        (
            first(Err(1)),
            by_reference,
            match 3 {
                0...5 => 1,
                _ => 0,
            }
        ),
        (Err(1), Some(&1), 1)
    );
}
