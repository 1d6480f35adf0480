//! The standard traits for tuples.

/// Compares the next fields, if those before were equal.
fn or_compare<T: PartialOrd>(order: Option<Ordering>, left: &T, right: &T) -> Option<Ordering> {
    if let Some(Ordering::Equal) = order { T::partial_cmp(left, right) } else { order }
}

impl Copy for () {}

impl Clone for () {
    fn clone(&self) {}
}

impl Default for () {
    fn default() {}
}

impl PartialEq for () {
    fn eq(&self, other: &()) -> bool {
        true
    }
}

impl Eq for () {}

impl PartialOrd for () {
    fn partial_cmp(&self, other: &()) -> Option<Ordering> {
        Some(Ordering::Equal)
    }
}

impl Ord for () {
    fn cmp(&self, other: &()) -> Ordering {
        Ordering::Equal
    }
}

impl Debug for () {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        output.pad("()")
    }
}

impl<A: Copy> Copy for (A,) {}

impl<A: Eq> Eq for (A,) {}

impl<A: Clone> Clone for (A,) {
    fn clone(&self) -> Self {
        (A::clone(&self.0),)
    }
}

impl<A: Default> Default for (A,) {
    fn default() -> Self {
        (A::default(),)
    }
}

impl<A: PartialEq> PartialEq for (A,) {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<A: PartialOrd> PartialOrd for (A,) {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        A::partial_cmp(&self.0, &other.0)
    }
}

impl<A: Ord> Ord for (A,) {
    fn cmp(&self, other: &Self) -> Ordering {
        A::cmp(&self.0, &other.0)
    }
}

impl<A: Debug> Debug for (A,) {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        output.debug_tuple("").field(&self.0).finish()
    }
}

impl<A: Copy, B: Copy> Copy for (A, B) {}

impl<A: Eq, B: Eq> Eq for (A, B) {}

impl<A: Clone, B: Clone> Clone for (A, B) {
    fn clone(&self) -> Self {
        (A::clone(&self.0), B::clone(&self.1))
    }
}

impl<A: Default, B: Default> Default for (A, B) {
    fn default() -> Self {
        (A::default(), B::default())
    }
}

impl<A: PartialEq, B: PartialEq> PartialEq for (A, B) {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 && self.1 == other.1
    }
}

impl<A: PartialOrd, B: PartialOrd> PartialOrd for (A, B) {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let order = A::partial_cmp(&self.0, &other.0);
        or_compare(order, &self.1, &other.1)
    }
}

impl<A: Ord, B: Ord> Ord for (A, B) {
    fn cmp(&self, other: &Self) -> Ordering {
        A::cmp(&self.0, &other.0).then_with(|| B::cmp(&self.1, &other.1))
    }
}

impl<A: Debug, B: Debug> Debug for (A, B) {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        output.debug_tuple("").field(&self.0).field(&self.1).finish()
    }
}

impl<A: Copy, B: Copy, C: Copy> Copy for (A, B, C) {}

impl<A: Eq, B: Eq, C: Eq> Eq for (A, B, C) {}

impl<A: Clone, B: Clone, C: Clone> Clone for (A, B, C) {
    fn clone(&self) -> Self {
        (A::clone(&self.0), B::clone(&self.1), C::clone(&self.2))
    }
}

impl<A: Default, B: Default, C: Default> Default for (A, B, C) {
    fn default() -> Self {
        (A::default(), B::default(), C::default())
    }
}

impl<A: PartialEq, B: PartialEq, C: PartialEq> PartialEq for (A, B, C) {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 && self.1 == other.1 && self.2 == other.2
    }
}

impl<A: PartialOrd, B: PartialOrd, C: PartialOrd> PartialOrd for (A, B, C) {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let order = A::partial_cmp(&self.0, &other.0);
        let order = or_compare(order, &self.1, &other.1);
        or_compare(order, &self.2, &other.2)
    }
}

impl<A: Ord, B: Ord, C: Ord> Ord for (A, B, C) {
    fn cmp(&self, other: &Self) -> Ordering {
        A::cmp(&self.0, &other.0).then_with(|| B::cmp(&self.1, &other.1)).then_with(|| C::cmp(&self.2, &other.2))
    }
}

impl<A: Debug, B: Debug, C: Debug> Debug for (A, B, C) {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        output.debug_tuple("").field(&self.0).field(&self.1).field(&self.2).finish()
    }
}

impl<A: Copy, B: Copy, C: Copy, D: Copy> Copy for (A, B, C, D) {}

impl<A: Eq, B: Eq, C: Eq, D: Eq> Eq for (A, B, C, D) {}

impl<A: Clone, B: Clone, C: Clone, D: Clone> Clone for (A, B, C, D) {
    fn clone(&self) -> Self {
        (A::clone(&self.0), B::clone(&self.1), C::clone(&self.2), D::clone(&self.3))
    }
}

impl<A: Default, B: Default, C: Default, D: Default> Default for (A, B, C, D) {
    fn default() -> Self {
        (A::default(), B::default(), C::default(), D::default())
    }
}

impl<A: PartialEq, B: PartialEq, C: PartialEq, D: PartialEq> PartialEq for (A, B, C, D) {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 && self.1 == other.1 && self.2 == other.2 && self.3 == other.3
    }
}

impl<A: PartialOrd, B: PartialOrd, C: PartialOrd, D: PartialOrd> PartialOrd for (A, B, C, D) {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let order = A::partial_cmp(&self.0, &other.0);
        let order = or_compare(order, &self.1, &other.1);
        let order = or_compare(order, &self.2, &other.2);
        or_compare(order, &self.3, &other.3)
    }
}

impl<A: Ord, B: Ord, C: Ord, D: Ord> Ord for (A, B, C, D) {
    fn cmp(&self, other: &Self) -> Ordering {
        A::cmp(&self.0, &other.0)
            .then_with(|| B::cmp(&self.1, &other.1))
            .then_with(|| C::cmp(&self.2, &other.2))
            .then_with(|| D::cmp(&self.3, &other.3))
    }
}

impl<A: Debug, B: Debug, C: Debug, D: Debug> Debug for (A, B, C, D) {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        output.debug_tuple("").field(&self.0).field(&self.1).field(&self.2).field(&self.3).finish()
    }
}

impl<A: Copy, B: Copy, C: Copy, D: Copy, E: Copy> Copy for (A, B, C, D, E) {}

impl<A: Eq, B: Eq, C: Eq, D: Eq, E: Eq> Eq for (A, B, C, D, E) {}

impl<A: Clone, B: Clone, C: Clone, D: Clone, E: Clone> Clone for (A, B, C, D, E) {
    fn clone(&self) -> Self {
        (A::clone(&self.0), B::clone(&self.1), C::clone(&self.2), D::clone(&self.3), E::clone(&self.4))
    }
}

impl<A: Default, B: Default, C: Default, D: Default, E: Default> Default for (A, B, C, D, E) {
    fn default() -> Self {
        (A::default(), B::default(), C::default(), D::default(), E::default())
    }
}

impl<A: PartialEq, B: PartialEq, C: PartialEq, D: PartialEq, E: PartialEq> PartialEq for (A, B, C, D, E) {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 && self.1 == other.1 && self.2 == other.2 && self.3 == other.3 && self.4 == other.4
    }
}

impl<A: PartialOrd, B: PartialOrd, C: PartialOrd, D: PartialOrd, E: PartialOrd> PartialOrd for (A, B, C, D, E) {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let order = A::partial_cmp(&self.0, &other.0);
        let order = or_compare(order, &self.1, &other.1);
        let order = or_compare(order, &self.2, &other.2);
        let order = or_compare(order, &self.3, &other.3);
        or_compare(order, &self.4, &other.4)
    }
}

impl<A: Ord, B: Ord, C: Ord, D: Ord, E: Ord> Ord for (A, B, C, D, E) {
    fn cmp(&self, other: &Self) -> Ordering {
        A::cmp(&self.0, &other.0)
            .then_with(|| B::cmp(&self.1, &other.1))
            .then_with(|| C::cmp(&self.2, &other.2))
            .then_with(|| D::cmp(&self.3, &other.3))
            .then_with(|| E::cmp(&self.4, &other.4))
    }
}

impl<A: Debug, B: Debug, C: Debug, D: Debug, E: Debug> Debug for (A, B, C, D, E) {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        output.debug_tuple("").field(&self.0).field(&self.1).field(&self.2).field(&self.3).field(&self.4).finish()
    }
}

impl<A: Copy, B: Copy, C: Copy, D: Copy, E: Copy, F: Copy> Copy for (A, B, C, D, E, F) {}

impl<A: Eq, B: Eq, C: Eq, D: Eq, E: Eq, F: Eq> Eq for (A, B, C, D, E, F) {}

impl<A: Clone, B: Clone, C: Clone, D: Clone, E: Clone, F: Clone> Clone for (A, B, C, D, E, F) {
    fn clone(&self) -> Self {
        (
            A::clone(&self.0),
            B::clone(&self.1),
            C::clone(&self.2),
            D::clone(&self.3),
            E::clone(&self.4),
            F::clone(&self.5),
        )
    }
}

impl<A: Default, B: Default, C: Default, D: Default, E: Default, F: Default> Default for (A, B, C, D, E, F) {
    fn default() -> Self {
        (A::default(), B::default(), C::default(), D::default(), E::default(), F::default())
    }
}

impl<A: PartialEq, B: PartialEq, C: PartialEq, D: PartialEq, E: PartialEq, F: PartialEq> PartialEq
    for (A, B, C, D, E, F)
{
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
            && self.1 == other.1
            && self.2 == other.2
            && self.3 == other.3
            && self.4 == other.4
            && self.5 == other.5
    }
}

impl<A: PartialOrd, B: PartialOrd, C: PartialOrd, D: PartialOrd, E: PartialOrd, F: PartialOrd> PartialOrd
    for (A, B, C, D, E, F)
{
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let order = A::partial_cmp(&self.0, &other.0);
        let order = or_compare(order, &self.1, &other.1);
        let order = or_compare(order, &self.2, &other.2);
        let order = or_compare(order, &self.3, &other.3);
        let order = or_compare(order, &self.4, &other.4);
        or_compare(order, &self.5, &other.5)
    }
}

impl<A: Ord, B: Ord, C: Ord, D: Ord, E: Ord, F: Ord> Ord for (A, B, C, D, E, F) {
    fn cmp(&self, other: &Self) -> Ordering {
        A::cmp(&self.0, &other.0)
            .then_with(|| B::cmp(&self.1, &other.1))
            .then_with(|| C::cmp(&self.2, &other.2))
            .then_with(|| D::cmp(&self.3, &other.3))
            .then_with(|| E::cmp(&self.4, &other.4))
            .then_with(|| F::cmp(&self.5, &other.5))
    }
}

impl<A: Debug, B: Debug, C: Debug, D: Debug, E: Debug, F: Debug> Debug for (A, B, C, D, E, F) {
    fn fmt(&self, output: &mut Formatter<'_>) -> FormatResult {
        output
            .debug_tuple("")
            .field(&self.0)
            .field(&self.1)
            .field(&self.2)
            .field(&self.3)
            .field(&self.4)
            .field(&self.5)
            .finish()
    }
}
