//! `Wrapping`, whose operators never overflow.

#[at(num::Wrapping)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Wrapping<T>(pub T);

#[each(Int in integers)]
impl Add<Wrapping<Int>> for Wrapping<Int> {
    type Output = Wrapping<Int>;

    fn add(self, rhs: Wrapping<Int>) -> Wrapping<Int> {
        Wrapping(self.0.wrapping_add(rhs.0))
    }
}

#[each(Int in integers)]
impl AddAssign<Wrapping<Int>> for Wrapping<Int> {
    fn add_assign(&mut self, rhs: Wrapping<Int>) {
        *self = Add::add(*self, rhs);
    }
}

#[each(Int in integers)]
impl AddAssign<Int> for Wrapping<Int> {
    fn add_assign(&mut self, rhs: Int) {
        *self = Add::add(*self, Wrapping(rhs));
    }
}

#[each(Int in integers)]
impl Sub<Wrapping<Int>> for Wrapping<Int> {
    type Output = Wrapping<Int>;

    fn sub(self, rhs: Wrapping<Int>) -> Wrapping<Int> {
        Wrapping(self.0.wrapping_sub(rhs.0))
    }
}

#[each(Int in integers)]
impl SubAssign<Wrapping<Int>> for Wrapping<Int> {
    fn sub_assign(&mut self, rhs: Wrapping<Int>) {
        *self = Sub::sub(*self, rhs);
    }
}

#[each(Int in integers)]
impl SubAssign<Int> for Wrapping<Int> {
    fn sub_assign(&mut self, rhs: Int) {
        *self = Sub::sub(*self, Wrapping(rhs));
    }
}

#[each(Int in integers)]
impl Mul<Wrapping<Int>> for Wrapping<Int> {
    type Output = Wrapping<Int>;

    fn mul(self, rhs: Wrapping<Int>) -> Wrapping<Int> {
        Wrapping(self.0.wrapping_mul(rhs.0))
    }
}

#[each(Int in integers)]
impl MulAssign<Wrapping<Int>> for Wrapping<Int> {
    fn mul_assign(&mut self, rhs: Wrapping<Int>) {
        *self = Mul::mul(*self, rhs);
    }
}

#[each(Int in integers)]
impl MulAssign<Int> for Wrapping<Int> {
    fn mul_assign(&mut self, rhs: Int) {
        *self = Mul::mul(*self, Wrapping(rhs));
    }
}

#[each(Int in integers)]
impl Div<Wrapping<Int>> for Wrapping<Int> {
    type Output = Wrapping<Int>;

    fn div(self, rhs: Wrapping<Int>) -> Wrapping<Int> {
        Wrapping(self.0.wrapping_div(rhs.0))
    }
}

#[each(Int in integers)]
impl DivAssign<Wrapping<Int>> for Wrapping<Int> {
    fn div_assign(&mut self, rhs: Wrapping<Int>) {
        *self = Div::div(*self, rhs);
    }
}

#[each(Int in integers)]
impl DivAssign<Int> for Wrapping<Int> {
    fn div_assign(&mut self, rhs: Int) {
        *self = Div::div(*self, Wrapping(rhs));
    }
}

#[each(Int in integers)]
impl Rem<Wrapping<Int>> for Wrapping<Int> {
    type Output = Wrapping<Int>;

    fn rem(self, rhs: Wrapping<Int>) -> Wrapping<Int> {
        Wrapping(self.0.wrapping_rem(rhs.0))
    }
}

#[each(Int in integers)]
impl RemAssign<Wrapping<Int>> for Wrapping<Int> {
    fn rem_assign(&mut self, rhs: Wrapping<Int>) {
        *self = Rem::rem(*self, rhs);
    }
}

#[each(Int in integers)]
impl RemAssign<Int> for Wrapping<Int> {
    fn rem_assign(&mut self, rhs: Int) {
        *self = Rem::rem(*self, Wrapping(rhs));
    }
}

#[each(Int in integers)]
impl BitAnd<Wrapping<Int>> for Wrapping<Int> {
    type Output = Wrapping<Int>;

    fn bitand(self, rhs: Wrapping<Int>) -> Wrapping<Int> {
        Wrapping(self.0 & rhs.0)
    }
}

#[each(Int in integers)]
impl BitAndAssign<Wrapping<Int>> for Wrapping<Int> {
    fn bitand_assign(&mut self, rhs: Wrapping<Int>) {
        *self = BitAnd::bitand(*self, rhs);
    }
}

#[each(Int in integers)]
impl BitAndAssign<Int> for Wrapping<Int> {
    fn bitand_assign(&mut self, rhs: Int) {
        *self = BitAnd::bitand(*self, Wrapping(rhs));
    }
}

#[each(Int in integers)]
impl BitOr<Wrapping<Int>> for Wrapping<Int> {
    type Output = Wrapping<Int>;

    fn bitor(self, rhs: Wrapping<Int>) -> Wrapping<Int> {
        Wrapping(self.0 | rhs.0)
    }
}

#[each(Int in integers)]
impl BitOrAssign<Wrapping<Int>> for Wrapping<Int> {
    fn bitor_assign(&mut self, rhs: Wrapping<Int>) {
        *self = BitOr::bitor(*self, rhs);
    }
}

#[each(Int in integers)]
impl BitOrAssign<Int> for Wrapping<Int> {
    fn bitor_assign(&mut self, rhs: Int) {
        *self = BitOr::bitor(*self, Wrapping(rhs));
    }
}

#[each(Int in integers)]
impl BitXor<Wrapping<Int>> for Wrapping<Int> {
    type Output = Wrapping<Int>;

    fn bitxor(self, rhs: Wrapping<Int>) -> Wrapping<Int> {
        Wrapping(self.0 ^ rhs.0)
    }
}

#[each(Int in integers)]
impl BitXorAssign<Wrapping<Int>> for Wrapping<Int> {
    fn bitxor_assign(&mut self, rhs: Wrapping<Int>) {
        *self = BitXor::bitxor(*self, rhs);
    }
}

#[each(Int in integers)]
impl BitXorAssign<Int> for Wrapping<Int> {
    fn bitxor_assign(&mut self, rhs: Int) {
        *self = BitXor::bitxor(*self, Wrapping(rhs));
    }
}

#[each(Int in integers)]
impl Shl<usize> for Wrapping<Int> {
    type Output = Wrapping<Int>;

    fn shl(self, rhs: usize) -> Wrapping<Int> {
        Wrapping(self.0.wrapping_shl(rhs as u32))
    }
}

#[each(Int in integers)]
impl ShlAssign<usize> for Wrapping<Int> {
    fn shl_assign(&mut self, rhs: usize) {
        *self = Shl::shl(*self, rhs);
    }
}

#[each(Int in integers)]
impl Shr<usize> for Wrapping<Int> {
    type Output = Wrapping<Int>;

    fn shr(self, rhs: usize) -> Wrapping<Int> {
        Wrapping(self.0.wrapping_shr(rhs as u32))
    }
}

#[each(Int in integers)]
impl ShrAssign<usize> for Wrapping<Int> {
    fn shr_assign(&mut self, rhs: usize) {
        *self = Shr::shr(*self, rhs);
    }
}

#[each(Int in integers)]
impl Neg for Wrapping<Int> {
    type Output = Wrapping<Int>;

    fn neg(self) -> Wrapping<Int> {
        Wrapping(self.0.wrapping_neg())
    }
}

#[each(Int in integers)]
impl Not for Wrapping<Int> {
    type Output = Wrapping<Int>;

    fn not(self) -> Wrapping<Int> {
        Wrapping(!self.0)
    }
}

#[each(Int in integers)]
impl Sum<Wrapping<Int>> for Wrapping<Int> {
    fn sum<I: Iterator<Item = Wrapping<Int>>>(items: I) -> Wrapping<Int> {
        items.fold(Wrapping(0), |total, item| total + item)
    }
}

#[each(Int in integers)]
impl<'a> Sum<&'a Wrapping<Int>> for Wrapping<Int> {
    fn sum<I: Iterator<Item = &'a Wrapping<Int>>>(items: I) -> Wrapping<Int> {
        items.copied().sum()
    }
}
