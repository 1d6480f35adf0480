//! `Saturating`, whose operators stop at the ends of their type.

#[at(num::Saturating)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Saturating<T>(pub T);

#[each(Int in integers)]
impl Add for Saturating<Int> {
    type Output = Saturating<Int>;

    fn add(self, rhs: Saturating<Int>) -> Saturating<Int> {
        Saturating(self.0.saturating_add(rhs.0))
    }
}

#[each(Int in integers)]
impl AddAssign<Saturating<Int>> for Saturating<Int> {
    fn add_assign(&mut self, rhs: Saturating<Int>) {
        self.0 = self.0.saturating_add(rhs.0);
    }
}

#[each(Int in integers)]
impl AddAssign<Int> for Saturating<Int> {
    fn add_assign(&mut self, rhs: Int) {
        self.0 = self.0.saturating_add(rhs);
    }
}

#[each(Int in integers)]
impl Sub for Saturating<Int> {
    type Output = Saturating<Int>;

    fn sub(self, rhs: Saturating<Int>) -> Saturating<Int> {
        Saturating(self.0.saturating_sub(rhs.0))
    }
}

#[each(Int in integers)]
impl SubAssign<Saturating<Int>> for Saturating<Int> {
    fn sub_assign(&mut self, rhs: Saturating<Int>) {
        self.0 = self.0.saturating_sub(rhs.0);
    }
}

#[each(Int in integers)]
impl SubAssign<Int> for Saturating<Int> {
    fn sub_assign(&mut self, rhs: Int) {
        self.0 = self.0.saturating_sub(rhs);
    }
}

#[each(Int in integers)]
impl Mul for Saturating<Int> {
    type Output = Saturating<Int>;

    fn mul(self, rhs: Saturating<Int>) -> Saturating<Int> {
        Saturating(self.0.saturating_mul(rhs.0))
    }
}

#[each(Int in integers)]
impl MulAssign<Saturating<Int>> for Saturating<Int> {
    fn mul_assign(&mut self, rhs: Saturating<Int>) {
        self.0 = self.0.saturating_mul(rhs.0);
    }
}

#[each(Int in integers)]
impl MulAssign<Int> for Saturating<Int> {
    fn mul_assign(&mut self, rhs: Int) {
        self.0 = self.0.saturating_mul(rhs);
    }
}

#[each(Int in integers)]
impl Div for Saturating<Int> {
    type Output = Saturating<Int>;

    fn div(self, rhs: Saturating<Int>) -> Saturating<Int> {
        Saturating(self.0.saturating_div(rhs.0))
    }
}

#[each(Int in integers)]
impl DivAssign<Saturating<Int>> for Saturating<Int> {
    fn div_assign(&mut self, rhs: Saturating<Int>) {
        self.0 = self.0.saturating_div(rhs.0);
    }
}

#[each(Int in integers)]
impl DivAssign<Int> for Saturating<Int> {
    fn div_assign(&mut self, rhs: Int) {
        self.0 = self.0.saturating_div(rhs);
    }
}
