//! Tidies up when the process is interrupted: removes temporary folders and the progress bar, then dies of the signal.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, Once, PoisonError};

static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static HAS_BAR: AtomicBool = AtomicBool::new(false);

pub fn clear_line_on_interrupt() {
    HAS_BAR.store(true, Ordering::Relaxed);
    watch();
}

pub fn remove_on_interrupt(folder: &Path) {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner).push(folder.to_owned());
    watch();
}

fn watch() {
    static STARTED: Once = Once::new();
    #[cfg(unix)]
    STARTED.call_once(|| {
        use signal_hook::consts::{SIGINT, SIGTERM};
        let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else { return };
        crate::guard::detach(move || {
            for signal in signals.forever() {
                tidy();
                drop(signal_hook::low_level::emulate_default_handler(signal));
            }
        });
    });
}

fn tidy() {
    for folder in FOLDERS.lock().unwrap_or_else(PoisonError::into_inner).iter() {
        drop(std::fs::remove_dir_all(folder));
    }
    if HAS_BAR.load(Ordering::Relaxed) {
        eprint!("\r\x1b[2K");
    }
}
