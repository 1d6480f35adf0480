//! Spreads work over threads, with a progress bar on a terminal.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::{ProgressBar, ProgressStyle};

/// How work is run.
pub struct Jobs {
    count: Option<u16>,
    shows_progress: bool,
}

impl Jobs {
    pub fn new(count: Option<u16>, quiet: bool) -> Self {
        Self { count, shows_progress: !quiet && std::io::stderr().is_terminal() }
    }

    /// The result of `work` for each task, in order. `title` names a task in the progress bar.
    pub fn map<T: Sync, R: Send>(
        &self,
        tasks: &[T],
        title: impl Fn(&T) -> String + Sync,
        work: impl Fn(&T) -> R + Sync,
    ) -> Vec<R> {
        if tasks.len() < 2 {
            return tasks.iter().map(work).collect();
        }
        let (bar, next) = (self.bar(tasks.len()), AtomicUsize::new(0));
        let drain = || {
            let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let run = |(at, task)| {
                bar.iter().for_each(|bar| bar.set_message(crate::report::printable(&title(task))));
                let result = work(task);
                bar.iter().for_each(|bar| bar.inc(1));
                (at, result)
            };
            claimed.map_while(|at| Some((at, tasks.get(at)?))).map(run).collect::<Vec<_>>()
        };
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = self.count.map_or_else(cores, usize::from).min(tasks.len());
        let mut results = std::thread::scope(|scope| {
            let others: Vec<_> =
                (1..threads).filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, drain).ok()).collect();
            let mut results = drain();
            for other in others {
                results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            results
        });
        bar.iter().for_each(ProgressBar::finish_and_clear);
        results.sort_by_key(|(at, _)| *at);
        results.into_iter().map(|(_, result)| result).collect()
    }

    fn bar(&self, length: usize) -> Option<ProgressBar> {
        let style =
            self.shows_progress.then(|| ProgressStyle::with_template("[{bar:24}] {pos}/{len} {wide_msg}"))?.ok()?;
        let bar = ProgressBar::new(length as u64).with_style(style.progress_chars("=> "));
        crate::interrupt::clear_line_on_interrupt();
        Some(bar)
    }
}
