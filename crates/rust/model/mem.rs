//! Moving values in and out of places: `mem`, `hint` and `Cell`.

#[at(mem::drop)]
#[prelude]
pub fn drop<T>(value: T) {}

/// What leaking a `drain` leaves in its vector is not specified.
trait MayDrain {}

impl<T> MayDrain for OwnedIter<T> {}

impl<'a> MayDrain for Chars<'a> {}

#[at(mem::forget)]
pub fn leak<T>(value: T) {
    if implements::<T>("MayDrain") {
        unsupported("leaking an iterator that may be a `drain`")
    }
    forget(value);
}

#[at(mem::replace)]
pub fn replace<T>(place: &mut T, value: T) -> T {
    let old = read(&*place);
    write(place, value);
    old
}

#[at(mem::take)]
pub fn take<T: Default>(place: &mut T) -> T {
    replace(place, T::default())
}

#[at(mem::swap)]
pub fn swap<T>(first: &mut T, second: &mut T) {
    let held = replace(first, read(&*second));
    write(second, held);
}

#[at(mem::Discriminant)]
#[canonical]
pub struct Discriminant<T> {
    value: isize,
    of: PhantomData<T>,
}

#[at(mem::discriminant)]
pub fn discriminant_of<T>(value: &T) -> Discriminant<T> {
    Discriminant { value: discriminant(value), of: PhantomData }
}

impl<T> PartialEq for Discriminant<T> {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

#[at(mem::ManuallyDrop)]
#[faithful]
pub struct ManuallyDrop<T: ?Sized> {
    value: T,
}

impl<T> ManuallyDrop<T> {
    pub fn new(value: T) -> ManuallyDrop<T> {
        ManuallyDrop { value }
    }

    pub fn into_inner(slot: ManuallyDrop<T>) -> T {
        read(&slot.value)
    }
}

impl<T: ?Sized> Deref for ManuallyDrop<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: ?Sized> DerefMut for ManuallyDrop<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

#[at(hint::black_box)]
pub fn black_box<T>(value: T) -> T {
    value
}

#[at(hint::unreachable_unchecked)]
pub unsafe fn unreachable_unchecked() -> ! {
    undefined("entered `unreachable_unchecked`")
}

#[at(hint::assert_unchecked)]
pub unsafe fn assert_unchecked(holds: bool) {
    if !holds {
        undefined("the condition of `assert_unchecked` is false")
    }
}

#[at(cell::Cell)]
#[faithful]
pub struct Cell<T> {
    value: T,
}

fn cell_content<T>(cell: &Cell<T>) -> &mut T {
    &mut retype::<&Cell<T>, &mut Cell<T>>(cell).value
}

impl<T> Cell<T> {
    pub fn new(value: T) -> Cell<T> {
        Cell { value }
    }

    pub fn get(&self) -> T {
        read(&*cell_content(self))
    }

    pub fn set(&self, value: T) {
        self.replace(value);
    }

    pub fn replace(&self, value: T) -> T {
        replace(cell_content(self), value)
    }

    pub fn swap(&self, other: &Cell<T>) {
        swap(cell_content(self), cell_content(other));
    }

    pub fn take(&self) -> T
    where
        T: Default,
    {
        self.replace(T::default())
    }

    pub fn update<F: FnOnce(T) -> T>(&self, f: F) {
        self.set(f(self.get()));
    }

    pub fn get_mut(&mut self) -> &mut T {
        &mut self.value
    }

    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<T: Copy> Clone for Cell<T> {
    fn clone(&self) -> Cell<T> {
        Cell::new(self.get())
    }
}

impl<T: Default> Default for Cell<T> {
    fn default() -> Cell<T> {
        Cell::new(T::default())
    }
}

impl<T> From<T> for Cell<T> {
    fn from(value: T) -> Cell<T> {
        Cell { value }
    }
}

impl<T: PartialEq + Copy> PartialEq for Cell<T> {
    fn eq(&self, other: &Cell<T>) -> bool {
        self.get() == other.get()
    }
}
