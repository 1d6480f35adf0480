//! What stood in the way of a verdict, and which of those things to tell the user.

use equiv_ir::{Op, Span};
use equiv_solver::Reason;

use crate::encode::{Gap, Stop};
use crate::pair::Pair;
use crate::prove::Goal;
use crate::{Options, Unknown};

#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    /// No input is inside the claim.
    NoInput,
    /// None was found that is.
    NoInputFound,
    /// A run can get where the encoding ends.
    Gap(Gap),
    /// The sides part at something that is unseen.
    Doubt(Unknown),
    /// The solver found a difference that the interpreter did not.
    Unconfirmed,
    /// These loops were not related to each other.
    Loops(Vec<Span>),
    TooLarge,
    Solver(Reason),
}

#[derive(Debug, Default)]
pub(crate) struct Obstacles(Vec<Obstacle>);

impl From<Obstacle> for Obstacles {
    fn from(obstacle: Obstacle) -> Self {
        Self(vec![obstacle])
    }
}

impl Obstacle {
    /// Lower is more to the point.
    fn rank(&self) -> u32 {
        match self {
            Self::NoInput | Self::NoInputFound => 0,
            Self::Gap(gap) if gap.stop == Stop::Unsupported => 1,
            Self::Doubt(_) => 2,
            Self::Unconfirmed => 3,
            Self::Solver(Reason::NotRefined) => 4,
            Self::Loops(_) => 5,
            Self::Gap(_) => 6,
            Self::TooLarge => 7,
            Self::Solver(_) => 8,
        }
    }
}

impl Obstacles {
    pub fn add(&mut self, obstacle: Obstacle) {
        self.0.push(obstacle);
    }

    pub fn note_loops(&mut self, goal: &Goal) {
        if goal.has_loops() {
            let first = [&goal.old, &goal.new].into_iter().filter_map(|side| side.scope.loops.first()?.span);
            self.add(Obstacle::Loops(first.collect()));
        }
    }

    pub fn has_no_loop(&self) -> bool {
        !self.0.iter().any(|obstacle| matches!(obstacle, Obstacle::Loops(_)))
    }

    /// Whether there is a sign of a real difference that longer testing could find.
    pub fn may_yield_to_testing(&self) -> bool {
        self.0.iter().any(|obstacle| matches!(obstacle, Obstacle::Unconfirmed))
    }

    /// `depth` is the number of turns within which there is no difference.
    pub fn explain(&self, pair: &Pair, options: &Options, depth: u32) -> Unknown {
        let timeout = format!("no answer within {:.1} s", options.timeout.as_secs_f64());
        let (longer, narrow) = ("allow more time with --timeout", "narrow the inputs with --assume");
        let (reason, spans, help): (String, Vec<Span>, Option<&str>) = match self
            .0
            .iter()
            .min_by_key(|obstacle| obstacle.rank())
        {
            Some(Obstacle::Doubt(unknown)) => return unknown.clone(),
            Some(Obstacle::NoInput) => (
                "the old version is undefined, or left out, on every input".into(),
                Vec::new(),
                Some("check the old version and the assumptions"),
            ),
            Some(Obstacle::NoInputFound) => {
                ("no input was found on which the old version is defined and admitted".into(), Vec::new(), Some(longer))
            }
            Some(Obstacle::Gap(gap)) if gap.stop == Stop::Unsupported => {
                (gap.reason.to_string(), gap.span.into_iter().collect(), None)
            }
            Some(Obstacle::Gap(gap)) => {
                (format!("{} was not proved for every depth", gap.reason), gap.span.into_iter().collect(), Some(narrow))
            }
            Some(Obstacle::Unconfirmed) => (unconfirmed(pair), Vec::new(), Some(narrow)),
            Some(Obstacle::Loops(spans)) => (
                "no invariant was found that relates the loops".into(),
                spans.clone(),
                Some("change one thing about a loop at a time, or bound its turns with --assume"),
            ),
            Some(Obstacle::TooLarge) => (
                "the function is too large once its calls are inlined".into(),
                Vec::new(),
                Some("check its callees one by one with --fn"),
            ),
            Some(Obstacle::Solver(Reason::NotRefined)) => {
                (Reason::NotRefined.to_string(), Vec::new(), Some("leave out --refine none"))
            }
            Some(Obstacle::Solver(Reason::Timeout)) | None => (timeout, Vec::new(), Some(longer)),
            Some(Obstacle::Solver(reason)) => (format!("the solver gave up: {reason}"), Vec::new(), None),
        };
        let entries = [pair.old, pair.new].into_iter().filter_map(|function| pair.module.functions[function].span);
        let spans = if spans.is_empty() { entries.collect() } else { spans };
        Unknown {
            reason,
            locations: spans.into_iter().map(|span| pair.locate(span)).collect(),
            covered: (depth > 0)
                .then(|| format!("no difference within {depth} turns of each loop or levels of recursion")),
            help: help.map(str::to_owned),
        }
    }
}

fn unconfirmed(pair: &Pair) -> String {
    let mut ops = pair.module.functions.values().flat_map(|function| function.insts());
    match ops.find_map(|inst| if let Op::Math(name) = &inst.op { Some(name) } else { None }) {
        Some(name) => {
            format!("they may differ, depending on the values of functions such as `{name}`, but no run showed it")
        }
        None => "the solver found a possible difference, but no run showed it".to_owned(),
    }
}
