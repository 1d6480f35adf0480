//! The signatures of what raw pointers do. A method is the same operation as its function, or as its cast.

impl<T: ?Sized> *const T {
    pub fn cast<U>(self) -> *const U {
        self as *const U
    }

    pub fn cast_mut(self) -> *mut T {
        self as *mut T
    }

    #[pure]
    pub fn is_null(self) -> bool {
        opaque()
    }

    #[pure]
    pub fn wrapping_add(self, count: usize) -> Self {
        opaque()
    }

    #[pure]
    pub fn wrapping_sub(self, count: usize) -> Self {
        opaque()
    }

    pub unsafe fn add(self, count: usize) -> Self {
        opaque()
    }

    pub unsafe fn sub(self, count: usize) -> Self {
        opaque()
    }

    pub unsafe fn offset(self, count: isize) -> Self {
        opaque()
    }

    pub unsafe fn read(self) -> T {
        read_pointer(self)
    }

    pub unsafe fn read_unaligned(self) -> T {
        read_unaligned(self)
    }
}

impl<T: ?Sized> *mut T {
    pub fn cast<U>(self) -> *mut U {
        self as *mut U
    }

    pub fn cast_const(self) -> *const T {
        self as *const T
    }

    #[pure]
    pub fn is_null(self) -> bool {
        opaque()
    }

    #[pure]
    pub fn wrapping_add(self, count: usize) -> Self {
        opaque()
    }

    #[pure]
    pub fn wrapping_sub(self, count: usize) -> Self {
        opaque()
    }

    pub unsafe fn add(self, count: usize) -> Self {
        opaque()
    }

    pub unsafe fn sub(self, count: usize) -> Self {
        opaque()
    }

    pub unsafe fn offset(self, count: isize) -> Self {
        opaque()
    }

    pub unsafe fn read(self) -> T {
        read_pointer(self)
    }

    pub unsafe fn read_unaligned(self) -> T {
        read_unaligned(self)
    }

    pub unsafe fn write(self, value: T) {
        write_pointer(self, value)
    }
}

#[at(ptr::read)]
pub unsafe fn read_pointer<T>(source: *const T) -> T {
    opaque()
}

#[at(ptr::read_unaligned)]
pub unsafe fn read_unaligned<T>(source: *const T) -> T {
    opaque()
}

#[at(ptr::write)]
pub unsafe fn write_pointer<T>(target: *mut T, value: T) {
    opaque()
}

#[at(ptr::null)]
#[pure]
pub fn null<T>() -> *const T {
    opaque()
}

#[at(ptr::null_mut)]
pub fn null_mut<T>() -> *mut T {
    null::<T>() as *mut T
}

#[at(ptr::from_ref)]
pub fn pointer_from_ref<T: ?Sized>(value: &T) -> *const T {
    value
}

#[at(slice::from_raw_parts)]
pub unsafe fn slice_from_raw_parts<'a, T>(start: *const T, length: usize) -> &'a [T] {
    opaque()
}

#[at(ptr::NonNull)]
#[sealed]
pub struct NonNull<T: ?Sized>;

impl<T: ?Sized> Copy for NonNull<T> {}

impl<T: ?Sized> Clone for NonNull<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> PartialEq for NonNull<T> {
    #[pure]
    fn eq(&self, other: &Self) -> bool {
        opaque()
    }
}

impl<T: ?Sized> NonNull<T> {
    #[pure]
    pub unsafe fn new_unchecked(pointer: *mut T) -> Self {
        opaque()
    }

    #[pure]
    pub fn as_ptr(self) -> *mut T {
        opaque()
    }
}

impl<T> [T] {
    pub fn as_ptr(&self) -> *const T {
        self as *const [T] as *const T
    }

    pub fn as_mut_ptr(&mut self) -> *mut T {
        self as *mut [T] as *mut T
    }
}

impl<T> Vec<T> {
    pub fn as_ptr(&self) -> *const T {
        opaque()
    }

    pub fn as_mut_ptr(&mut self) -> *mut T {
        opaque()
    }
}

impl str {
    pub fn as_ptr(&self) -> *const u8 {
        self.as_bytes().as_ptr()
    }

    pub fn as_mut_ptr(&mut self) -> *mut u8 {
        opaque()
    }
}

impl<T: ?Sized> Box<T> {
    pub fn into_raw(boxed: Box<T>) -> *mut T {
        opaque()
    }

    pub unsafe fn from_raw(pointer: *mut T) -> Box<T> {
        opaque()
    }
}
