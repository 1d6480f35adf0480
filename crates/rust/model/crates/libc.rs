//! The types of C on x86-64 Linux, as std and the crate libc name them.

#[at(ffi::c_char, os::raw::c_char, crates::libc::c_char)]
pub type c_char = i8;

#[at(ffi::c_schar, os::raw::c_schar, crates::libc::c_schar)]
pub type c_schar = i8;

#[at(ffi::c_uchar, os::raw::c_uchar, crates::libc::c_uchar)]
pub type c_uchar = u8;

#[at(ffi::c_short, os::raw::c_short, crates::libc::c_short)]
pub type c_short = i16;

#[at(ffi::c_ushort, os::raw::c_ushort, crates::libc::c_ushort)]
pub type c_ushort = u16;

#[at(ffi::c_int, os::raw::c_int, crates::libc::c_int)]
pub type c_int = i32;

#[at(ffi::c_uint, os::raw::c_uint, crates::libc::c_uint)]
pub type c_uint = u32;

#[at(ffi::c_long, os::raw::c_long, crates::libc::c_long)]
pub type c_long = i64;

#[at(ffi::c_ulong, os::raw::c_ulong, crates::libc::c_ulong)]
pub type c_ulong = u64;

#[at(ffi::c_longlong, os::raw::c_longlong, crates::libc::c_longlong)]
pub type c_longlong = i64;

#[at(ffi::c_ulonglong, os::raw::c_ulonglong, crates::libc::c_ulonglong)]
pub type c_ulonglong = u64;

#[at(ffi::c_float, os::raw::c_float, crates::libc::c_float)]
pub type c_float = f32;

#[at(ffi::c_double, os::raw::c_double, crates::libc::c_double)]
pub type c_double = f64;

#[at(crates::libc::size_t)]
pub type size_t = usize;

#[at(crates::libc::ssize_t)]
pub type ssize_t = isize;

#[at(crates::libc::intptr_t)]
pub type intptr_t = isize;

#[at(crates::libc::uintptr_t)]
pub type uintptr_t = usize;

#[at(crates::libc::ptrdiff_t)]
pub type ptrdiff_t = isize;
