//! The signatures of std's shared pointers and locks. A value of one is a handle: what it guards lives on in the
//! sequence of opaque calls.

#[at(rc::Rc)]
#[sealed]
#[guard]
pub struct Rc<T: ?Sized>;

#[at(sync::Arc)]
#[sealed]
#[guard]
pub struct Arc<T: ?Sized>;

#[at(cell::RefCell)]
#[sealed]
pub struct RefCell<T: ?Sized>;

#[at(sync::Mutex)]
#[sealed]
pub struct Mutex<T: ?Sized>;

#[at(sync::RwLock)]
#[sealed]
pub struct RwLock<T: ?Sized>;

#[at(cell::Ref)]
#[sealed]
#[guard]
pub struct Ref<'a, T: ?Sized>;

#[at(cell::RefMut)]
#[sealed]
#[guard]
pub struct RefMut<'a, T: ?Sized>;

#[at(sync::MutexGuard)]
#[sealed]
#[guard]
pub struct MutexGuard<'a, T: ?Sized>;

#[at(sync::RwLockReadGuard)]
#[sealed]
#[guard]
pub struct RwLockReadGuard<'a, T: ?Sized>;

#[at(sync::RwLockWriteGuard)]
#[sealed]
#[guard]
pub struct RwLockWriteGuard<'a, T: ?Sized>;

#[at(sync::PoisonError)]
#[sealed]
pub struct PoisonError<T>;

#[each(Holder in Rc | Arc | RefCell | Mutex | RwLock)]
impl<T> Holder<T> {
    pub fn new(value: T) -> Self {
        opaque()
    }
}

#[each(Shared in Rc | Arc)]
impl<T: ?Sized> Clone for Shared<T> {
    fn clone(&self) -> Self {
        opaque()
    }
}

#[each(Pointer in Rc | Arc | Ref | RefMut | MutexGuard | RwLockReadGuard | RwLockWriteGuard)]
impl<T: ?Sized> Deref for Pointer<T> {
    type Target = T;

    #[pure]
    fn deref(&self) -> &T {
        opaque()
    }
}

#[each(Pointer in RefMut | MutexGuard | RwLockWriteGuard)]
impl<T: ?Sized> DerefMut for Pointer<T> {
    fn deref_mut(&mut self) -> &mut T {
        opaque()
    }
}

impl<T: ?Sized> RefCell<T> {
    pub fn borrow(&self) -> Ref<'_, T> {
        opaque()
    }

    pub fn borrow_mut(&self) -> RefMut<'_, T> {
        opaque()
    }
}

impl<T: ?Sized> Mutex<T> {
    pub fn lock(&self) -> Result<MutexGuard<'_, T>, PoisonError<MutexGuard<'_, T>>> {
        opaque()
    }
}

impl<T: ?Sized> RwLock<T> {
    pub fn read(&self) -> Result<RwLockReadGuard<'_, T>, PoisonError<RwLockReadGuard<'_, T>>> {
        opaque()
    }

    pub fn write(&self) -> Result<RwLockWriteGuard<'_, T>, PoisonError<RwLockWriteGuard<'_, T>>> {
        opaque()
    }
}
