//! The allocator, which stops a thread that holds too much memory, nears the end of its stack, or runs on long after it
//! was abandoned.
//!
//! A thread cannot be killed, and an allocator may not unwind. So such a thread sleeps for good, and keeps what it holds.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use mimalloc::MiMalloc;

/// A thread is inspected each time that it has allocated this many bytes.
const INTERVAL: usize = 1 << 20;
/// Work that holds less is not what filled the memory.
const NEGLIGIBLE: usize = 16 << 20;
/// Abandoned work has this long to notice its deadline and free its memory.
const WINDING_UP: Duration = Duration::from_secs(1);

/// A worker's stack, which is only address space until it is used.
pub const STACK_BYTES: usize = 512 << 20;

static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);

thread_local! {
    static ALLOCATED: Cell<usize> = const { Cell::new(0) };
    static FREED: Cell<usize> = const { Cell::new(0) };
    /// The value of `ALLOCATED` at which the next inspection is due.
    static DUE: Cell<usize> = const { Cell::new(usize::MAX) };
    /// Where the stack stood when the work began.
    static STACK_START: Cell<usize> = const { Cell::new(0) };
    static METER: RefCell<Option<Arc<Meter>>> = const { RefCell::new(None) };
}

pub fn set_limit(mebibytes: u32) {
    LIMIT.store((mebibytes as usize).saturating_mul(1 << 20), Ordering::Relaxed);
}

pub fn limit_in_mebibytes() -> usize {
    LIMIT.load(Ordering::Relaxed) >> 20
}

/// What a thread has run out of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortage {
    Memory,
    Stack,
}

fn stack_position() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

/// What a working thread shares with the one that waits for it.
#[derive(Debug, Default)]
pub struct Meter {
    abandoned: OnceLock<Instant>,
    shortage: OnceLock<Shortage>,
}

impl Meter {
    /// Runs `work`, and charges this meter for what the current thread allocates meanwhile.
    pub fn charge<T>(self: &Arc<Self>, work: impl FnOnce() -> T) -> T {
        METER.set(Some(self.clone()));
        ALLOCATED.set(0);
        FREED.set(0);
        STACK_START.set(stack_position());
        with_inspection_at(INTERVAL, work)
    }

    pub fn abandon(&self) {
        self.abandoned.get_or_init(Instant::now);
    }

    /// The lack for which the thread was stopped, if it was.
    pub fn shortage(&self) -> Option<Shortage> {
        self.shortage.get().copied()
    }

    /// One piece of work may take half of what the others leave, so that there is room for more after it is stopped.
    fn must_stop(&self) -> bool {
        let held = ALLOCATED.get().saturating_sub(FREED.get());
        let resident = || memory_stats::memory_stats().map_or(held, |usage| usage.physical_mem);
        if STACK_START.get().abs_diff(stack_position()) > STACK_BYTES / 4 * 3 {
            self.shortage.get_or_init(|| Shortage::Stack);
        } else if held > NEGLIGIBLE && held.saturating_add(resident()) > LIMIT.load(Ordering::Relaxed) {
            self.shortage.get_or_init(|| Shortage::Memory);
        }
        self.shortage().is_some() || self.abandoned.get().is_some_and(|since| since.elapsed() > WINDING_UP)
    }
}

/// Runs work that must not be stopped, because it holds a lock that other threads need.
pub fn without_stopping<T>(work: impl FnOnce() -> T) -> T {
    with_inspection_at(usize::MAX, work)
}

fn with_inspection_at<T>(due: usize, work: impl FnOnce() -> T) -> T {
    let outer = DUE.replace(due);
    let result = work();
    DUE.set(outer);
    result
}

#[inline]
fn count(bytes: usize) {
    ALLOCATED.set(ALLOCATED.get().wrapping_add(bytes));
    if ALLOCATED.get() > DUE.get() {
        inspect();
    }
}

#[inline]
fn discount(bytes: usize) {
    FREED.set(FREED.get().wrapping_add(bytes));
}

#[cold]
fn inspect() {
    // Inspecting allocates too.
    DUE.set(usize::MAX);
    let meter = METER.try_with(|meter| meter.try_borrow().ok()?.clone());
    if meter.ok().flatten().is_some_and(|meter| meter.must_stop()) {
        loop {
            std::thread::sleep(Duration::from_secs(3600));
        }
    }
    DUE.set(ALLOCATED.get().saturating_add(INTERVAL));
}

struct Metered;

#[global_allocator]
static ALLOCATOR: Metered = Metered;

// SAFETY: each call goes to mimalloc unchanged, and the counting before it does not unwind.
#[expect(unsafe_code, reason = "an allocator's interface is unsafe")]
unsafe impl GlobalAlloc for Metered {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size());
        unsafe { MiMalloc.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size());
        unsafe { MiMalloc.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        discount(layout.size());
        unsafe { MiMalloc.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        discount(layout.size());
        count(size);
        unsafe { MiMalloc.realloc(block, layout, size) }
    }
}
