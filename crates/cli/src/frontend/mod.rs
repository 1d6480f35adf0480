//! One interface to every language, and the thread that each loaded program lives on.
//!
//! Syntax trees cannot cross threads, so a program stays where it was loaded and answers requests. If it panics or
//! overruns, it is abandoned, and the next request loads it afresh.

pub mod c;
pub mod llvm;
pub mod rust;

use std::ops::Range;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use equiv_check::Version;
use equiv_ir::{FaultKind, Function, Module, Op, Source, Terminator};

use crate::error::{Error, Result};
use crate::guard::{self, Failure};
use crate::input::Language;
use crate::meter::Meter;
use crate::outcome::Definition;
use crate::value::Notation;

/// Freeing a program takes a fifth of the time of loading it, so that waits for this long: the process usually ends first.
const LINGERING: Duration = Duration::from_millis(300);

/// How long loading may take. It is never short, whatever the time for each function is.
fn load_time(timeout: Duration) -> Duration {
    timeout.max(Duration::from_secs(10))
}

/// A function that has a body.
#[derive(Clone, Debug)]
pub struct Item {
    /// The path of its module; empty at the root.
    pub module: String,
    /// `name` or `Type::name`.
    pub name: String,
    /// What tells it from others of the same path: the trait that it implements.
    pub qualifier: Option<String>,
    /// The whole type that a method is for, with its arguments.
    pub owner: Option<String>,
    /// The names of its generic parameters.
    pub generics: Vec<String>,
    pub source: Source,
    /// The whole definition.
    pub range: Range<usize>,
    pub public: bool,
    /// A hash of its tokens after macros are expanded, if that is known.
    pub fingerprint: Option<u64>,
}

impl Item {
    pub fn path(&self) -> String {
        self.in_module(&self.name)
    }

    /// The path with the whole type and the trait: `<Type<u8> as Trait>::name`.
    pub fn qualified_path(&self) -> String {
        self.in_module(&self.qualified_name())
    }

    pub fn last_name(&self) -> &str {
        self.name.rsplit("::").next().unwrap_or_default()
    }

    fn qualified_name(&self) -> String {
        match (&self.owner, &self.qualifier) {
            (Some(owner), Some(qualifier)) => format!("<{} as {qualifier}>::{}", self.local(owner), self.last_name()),
            (Some(owner), None) => format!("{}::{}", self.local(owner), self.last_name()),
            _ => self.name.clone(),
        }
    }

    /// A type as its own module names it.
    fn local(&self, ty: &str) -> String {
        ty.strip_prefix(&format!("{}::", self.module)).unwrap_or(ty).into()
    }

    fn in_module(&self, name: &str) -> String {
        if self.module.is_empty() { name.into() } else { format!("{}::{name}", self.module) }
    }

    /// Whether `wanted` is its name after any number of the modules around it, or its whole path after `crate::`.
    pub fn is_named(&self, wanted: &str) -> bool {
        let ends_in =
            |name: &str| match wanted.strip_suffix(name).map(|modules| modules.strip_suffix("::").ok_or(modules)) {
                Some(Ok(modules)) => {
                    format!("::crate::{}", self.module).trim_end_matches("::").ends_with(&format!("::{modules}"))
                }
                Some(Err(before)) => before.is_empty(),
                None => false,
            };
        ends_in(&self.name) || (self.owner.is_some() && ends_in(&self.qualified_name()))
    }

    pub fn text(&self) -> &str {
        self.source.text.get(self.range.clone()).unwrap_or_default()
    }

    pub fn definition(&self) -> Definition {
        Definition::new(&self.source.name, &self.source.text, &self.range)
    }
}

/// What a program holds.
#[derive(Debug, Default)]
pub struct Listing {
    pub items: Vec<Item>,
    /// Each part of a Rust crate that is loaded with its outline, and the items that it defines.
    pub parts: Vec<(equiv_rust::Part, Vec<usize>)>,
    /// The files that were read.
    pub files: Vec<Source>,
    /// The files that macros included.
    pub included: Vec<String>,
    /// The whole file, if it is LLVM IR.
    pub llvm: Option<Arc<equiv_llvm::Unit>>,
    /// The functions that `cfg` leaves out, each with its file and bytes.
    pub excluded: Vec<(String, Source, Range<usize>)>,
}

impl Listing {
    /// The items that a lowered function may be an instance or a closure of.
    pub fn items_of(&self, module: &Module, function: &Function) -> Vec<usize> {
        let Some(span) = function.span else { return Vec::new() };
        let holds = |item: &Item| {
            item.range.contains(&(span.start as usize))
                && item.source.name == module.sources[span.file].name
                && function.name.contains(item.last_name())
        };
        (0..self.items.len()).filter(|&at| holds(&self.items[at])).collect()
    }
}

/// A function in SSA form, with the notation for its values.
pub struct Lowered {
    pub version: Version,
    pub notation: Notation,
    /// If some of it could not be modelled: a hash of its source and of all that this depends on, where there is one.
    pub digest: Option<u64>,
    pub progress: equiv_llvm::Progress,
}

/// Whether a function holds code that equiv does not model.
pub fn is_blind(function: &Function) -> bool {
    let checks = function.insts().filter_map(|inst| if let Op::Check(fault) = &inst.op { Some(fault) } else { None });
    let ends = function
        .blocks
        .values()
        .filter_map(|block| if let Terminator::Fault(fault) = &block.terminator { Some(fault) } else { None });
    checks.chain(ends).any(|fault| fault.kind == FaultKind::Unsupported)
}

/// The function that another is compared with.
#[derive(Default)]
pub struct Counterpart {
    pub is_old: bool,
    pub language: Option<Language>,
    pub name: String,
    pub generics: Vec<String>,
    pub llvm: Option<Arc<equiv_llvm::Unit>>,
}

/// A loaded file or crate.
pub trait Program {
    fn listing(&self) -> Listing;

    /// Lowers the item at `index` of the listing. It fails only on a precondition that does not fit.
    fn lower(&mut self, index: usize, preconditions: &[String]) -> Result<Lowered>;

    /// The same, for a language in which the form of a function depends on what it is compared with.
    fn lower_against(&mut self, index: usize, preconditions: &[String], _: &Counterpart) -> Result<Lowered> {
        self.lower(index, preconditions)
    }
}

/// How to load a program.
#[derive(Clone)]
pub struct Loader {
    pub name: String,
    pub language: Language,
    pub load: Arc<dyn Fn() -> Result<Box<dyn Program>> + Send + Sync>,
}

type Reply<T> = Result<Result<T>, Failure>;
type Request = (usize, Vec<String>, Counterpart, Sender<Reply<Lowered>>);

/// The side on which a file or crate does not exist.
struct Empty;

impl Program for Empty {
    fn listing(&self) -> Listing {
        Listing::default()
    }

    fn lower(&mut self, _: usize, _: &[String]) -> Result<Lowered> {
        Err(Error::new("there is no such function"))
    }
}

impl Loader {
    pub fn empty(language: Language) -> Self {
        Self { name: String::new(), language, load: Arc::new(|| Ok(Box::new(Empty))) }
    }

    /// Loads the program on a new thread, which then serves requests until one panics.
    fn start(&self) -> (Server, Receiver<Reply<Listing>>) {
        let ((requests, inbox), (loaded, listing)) = (channel::<Request>(), channel());
        let server = Server { requests, meter: Arc::default() };
        let (load, meter) = (self.load.clone(), server.meter.clone());
        guard::detach(move || {
            let mut program = None;
            drop(loaded.send(guard::catch(&meter, || Ok(program.insert(load()?).listing()))));
            let Some(mut program) = program else { return };
            for (index, preconditions, other, reply) in inbox {
                drop(reply.send(guard::catch(&meter, || program.lower_against(index, &preconditions, &other))));
            }
            std::thread::sleep(LINGERING);
        });
        (server, listing)
    }
}

/// The thread that a program lives on.
struct Server {
    requests: Sender<Request>,
    meter: Arc<Meter>,
}

/// A handle on a loaded program.
pub struct Frontend {
    pub language: Language,
    pub listing: Listing,
    loader: Loader,
    server: Mutex<Option<Server>>,
}

impl Frontend {
    /// Loads several programs at once.
    pub fn load<const N: usize>(loaders: [Loader; N], timeout: Duration) -> [Result<Self>; N] {
        let limit = load_time(timeout);
        let deadline = Some(Instant::now() + limit);
        loaders.map(|loader| (loader.start(), loader)).map(|((server, listing), loader)| {
            let listing = guard::wait(&listing, &server.meter, deadline)
                .map_err(|failure| failure.error(&format!("cannot read {}: ", loader.name), limit))??;
            Ok(Self { language: loader.language, listing, loader, server: Mutex::new(Some(server)) })
        })
    }

    /// Lowers a function of each side at once, and says when it began: waiting, or loading again, does not count.
    pub fn lower(sides: [(&Self, usize, &[String]); 2], timeout: Duration) -> (Instant, [Reply<Lowered>; 2]) {
        let mut queues = sides.map(|(side, ..)| side.server.lock().unwrap_or_else(PoisonError::into_inner));
        let reloads = [0, 1].map(|at| queues[at].is_none().then(|| sides[at].0.loader.start()));
        for (queue, (server, loaded)) in
            queues.iter_mut().zip(reloads).filter_map(|(queue, reload)| Some((queue, reload?)))
        {
            // If loading fails this time, so does the request.
            drop(guard::wait(&loaded, &server.meter, Some(Instant::now() + load_time(timeout))));
            **queue = Some(server);
        }
        let start = Instant::now();
        let answers = [0, 1].map(|at| {
            let ((_, index, preconditions), (reply, answer)) = (sides[at], channel());
            let listing = &sides[1 - at].0.listing;
            let Item { name, generics, .. } = listing.items[sides[1 - at].1].clone();
            let language = Some(sides[1 - at].0.language);
            let other = Counterpart { is_old: at == 1, language, name, generics, llvm: listing.llvm.clone() };
            drop(queues[at].as_ref().map(|queue| queue.requests.send((index, preconditions.to_vec(), other, reply))));
            answer
        });
        let replies = [0, 1].map(|at| {
            let meter = queues[at].as_ref().map(|queue| queue.meter.clone()).unwrap_or_default();
            guard::wait(&answers[at], &meter, Some(start + timeout)).inspect_err(|_| *queues[at] = None)
        });
        (start, replies)
    }
}
