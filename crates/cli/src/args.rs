//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};
use serde::Deserialize;

use crate::input::Language;
use crate::outcome::Shard;

/// No search is worth more, and the deadline then always fits the clock.
const MAX_SECONDS: f64 = 1e8;

/// Proves that two versions of a function behave the same, or shows an input on which they do not.
#[derive(Debug, Parser)]
#[command(name = "equiv", version, max_term_width = 100)]
#[command(after_help = "Exit codes: 0 all equivalent, 1 some differ, 3 some unknown and none differs, 2 error.")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Run as if started in DIR
    #[arg(short = 'C', global = true, value_name = "DIR")]
    pub directory: Vec<PathBuf>,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    /// The memory for the whole process, in MiB; one function may take half of what is left
    #[arg(long, global = true, value_name = "MIB", default_value_t = 8192, value_parser = clap::value_parser!(u32).range(64..))]
    pub memory: u32,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Compare the functions of two files or two crate folders
    Check(Check),
    /// Compare the functions that changed in a git repository
    Diff(Diff),
    /// Show the work: SSA, the abstract formula, its reductions, each refinement
    Explain(Explain),
    /// Run LLVM's passes one at a time, and name the first that breaks a function
    Passes(Passes),
    /// Prove peephole and dataflow rules sound, or show where they fail
    Rules(Rules),
    /// Run the solver alone, on an SMT-LIB 2.6 script
    Solve(Solve),
    /// Merge the JSON of several shards, and write it in any format
    Report(Report),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

#[derive(Debug, Args)]
pub struct Check {
    #[command(flatten)]
    pub sides: Sides,
    #[command(flatten)]
    pub flags: Flags,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Debug, Args)]
pub struct Explain {
    #[command(flatten)]
    pub sides: Sides,
    /// Print the control-flow graphs for Graphviz instead
    #[arg(long)]
    pub dot: bool,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(Debug, Args)]
pub struct Diff {
    /// OLD [NEW], OLD..NEW, or BASE...NEW to start from their merge base [default: HEAD and the work tree]
    #[arg(value_name = "REV")]
    pub revisions: Vec<String>,
    /// Only functions in these files and folders
    #[arg(last = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Take the index as the new side
    #[arg(long, visible_alias = "cached")]
    pub staged: bool,
    #[command(flatten)]
    pub flags: Flags,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Debug, Args)]
pub struct Passes {
    /// LLVM IR, or C or Rust to compile to it
    pub file: PathBuf,
    /// The pipeline, as `opt -passes` takes it, such as `sroa,instcombine` or `default<O2>`
    #[arg(long, value_name = "LIST")]
    pub passes: String,
    /// LLVM's optimiser [default: `opt`, or the newest `opt-N`, on the PATH]
    #[arg(long, value_name = "PATH")]
    pub opt: Option<PathBuf>,
    /// Where to save the IR before and after the pass that breaks a function [default: a new temporary folder]
    #[arg(long, value_name = "DIR")]
    pub save: Option<PathBuf>,
    /// The language of a file whose name does not tell
    #[arg(long, value_name = "LANGUAGE")]
    pub lang: Option<Language>,
    #[command(flatten)]
    pub flags: Flags,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Debug, Args)]
#[command(after_help = "Exit codes: 0 all sound, 1 some unsound, 3 some unknown and none unsound, 2 error.")]
pub struct Rules {
    /// The rules; `-` is standard input
    pub file: PathBuf,
    /// Only this rule
    #[arg(long = "rule", value_name = "NAME")]
    pub rules: Vec<String>,
    /// The time for each rule [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Show each verification condition, and how it was decided
    #[arg(long)]
    pub explain: bool,
    /// Check each proof again, and say which steps were checked and which trusted
    #[arg(long)]
    pub certify: bool,
    /// Rules checked side by side [default: all cores]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Debug, Args)]
pub struct Solve {
    /// The script; `-` is standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub solving: Solving,
    /// Print counts of the solver's work to standard error
    #[arg(long)]
    pub stats: bool,
}

#[derive(Debug, Args)]
pub struct Report {
    /// Files written by `--format json`
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Debug, Args)]
pub struct Sides {
    /// The old version; `-` is standard input
    pub old: PathBuf,
    /// The new version; without it, `--fn a=b` names two functions of OLD
    pub new: Option<PathBuf>,
    /// The language of a file whose name does not tell
    #[arg(long, value_name = "LANGUAGE")]
    pub lang: Option<Language>,
}

/// The flags of every command that compares functions.
#[derive(Clone, Debug, Args)]
pub struct Flags {
    /// Only this function, or OLD=NEW; a method is Type::name
    #[arg(long = "fn", value_name = "NAME")]
    pub functions: Vec<String>,
    /// Functions checked side by side [default: all cores]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Only the K-th of N stable shares of the functions
    #[arg(long, value_name = "K/N", value_parser = shard)]
    pub shard: Option<Shard>,
    /// Settings to use in place of the nearest equiv.toml
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Whether `unknown` fails the build [default: fail]
    #[arg(long, value_name = "POLICY")]
    pub unknown: Option<Policy>,
    /// Write each counterexample to DIR as a Rust test or a C program
    #[arg(long, value_name = "DIR")]
    pub emit_test: Option<PathBuf>,
    #[command(flatten)]
    pub claim: Claim,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub build: Build,
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "What is claimed")]
pub struct Claim {
    /// What overflow means [default: strict]
    #[arg(long, value_name = "MODE")]
    pub overflow: Option<Overflow>,
    /// Leave out inputs on which either side never finishes
    #[arg(long)]
    pub partial: bool,
    /// A precondition over the parameters, in OLD's language
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub assume: Vec<String>,
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "How it is proved")]
pub struct Search {
    #[command(flatten)]
    pub solving: Solving,
    /// Write each query to DIR as SMT-LIB, with the answer that equiv reached
    #[arg(long, value_name = "DIR")]
    pub emit_smt2: Option<PathBuf>,
    /// Prove even identical code, to test equiv itself
    #[arg(long)]
    pub no_shortcut: bool,
    /// Leave every difference to the prover, to test equiv itself
    #[arg(long, hide = true)]
    pub no_testing: bool,
    /// Panic on checking this function, to test equiv itself
    #[arg(long, hide = true, value_name = "NAME")]
    pub panic_in: Option<String>,
}

#[derive(Clone, Debug, Args)]
pub struct Solving {
    /// The time for each function or check-sat [default: 10 for a function]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// How much is learnt about arithmetic
    #[arg(long, value_name = "MODE", default_value = "lazy")]
    pub refine: Refine,
    /// How uninterpreted functions are decided
    #[arg(long, value_name = "METHOD", default_value = "congruence")]
    pub reduction: Reduction,
    /// Check each proof again, and say which steps were checked and which trusted
    #[arg(long)]
    pub certify: bool,
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "How the source is read")]
pub struct Build {
    /// C: search DIR for headers
    #[arg(short = 'I', value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// C: define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    pub define: Vec<String>,
    /// C: take include paths, macros and the standard from a compilation database
    #[arg(long, value_name = "FILE")]
    pub compile_commands: Option<PathBuf>,
    /// Rust: features to turn on, separated by commas or spaces
    #[arg(long, short = 'F', value_name = "LIST")]
    pub features: Vec<String>,
    /// Rust: turn on every feature
    #[arg(long)]
    pub all_features: bool,
    /// Rust: leave the `default` feature off
    #[arg(long)]
    pub no_default_features: bool,
    /// Rust: set an option, as rustc's --cfg does
    #[arg(long, value_name = "SPEC")]
    pub cfg: Vec<String>,
    /// Rust: the edition [default: the manifest's, or 2021]
    #[arg(long, value_name = "YEAR", value_parser = edition)]
    pub edition: Option<u16>,
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// How results are written to standard output
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub format: Format,
    /// Show only what fails the build, and no progress
    #[arg(long, short, conflicts_with = "verbose")]
    pub quiet: bool,
    /// Show each proof on its own line
    #[arg(long, short)]
    pub verbose: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Json,
    Github,
    Sarif,
    Junit,
    Html,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Overflow {
    /// Rust: debug and release must both agree. C: signed overflow is undefined
    Strict,
    /// Rust: release only. C: as -fwrapv
    Wrap,
    /// Rust: debug only
    Panic,
    /// Leave out inputs on which either side overflows
    Ignore,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Policy {
    Fail,
    Pass,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Refine {
    /// Refine only the terms that a spurious model got wrong
    Lazy,
    /// Bit-blast everything at once
    Eager,
    /// Stop at uninterpreted functions
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Reduction {
    Congruence,
    Ackermann,
    Bryant,
}

impl Solving {
    pub fn options(&self) -> equiv_solver::Options {
        let mut options = equiv_solver::Options::default();
        options.certify = self.certify;
        options.refine = match self.refine {
            Refine::Lazy => equiv_solver::Refine::Lazy,
            Refine::Eager => equiv_solver::Refine::Eager,
            Refine::None => equiv_solver::Refine::None,
        };
        options.reduction = match self.reduction {
            Reduction::Congruence => equiv_solver::Reduction::Congruence,
            Reduction::Ackermann => equiv_solver::Reduction::Ackermann,
            Reduction::Bryant => equiv_solver::Reduction::Bryant,
        };
        options
    }
}

pub fn timeout(seconds: f64) -> Result<Duration, &'static str> {
    if seconds > 0.0 {
        Ok(Duration::from_secs_f64(seconds.min(MAX_SECONDS)))
    } else {
        Err("expected a positive number of seconds")
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    timeout(text.parse().unwrap_or(0.0))
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let parsed = text.split_once('/').and_then(|(k, n)| Some(Shard { index: k.parse().ok()?, count: n.parse().ok()? }));
    parsed.filter(|shard| (1..=shard.count).contains(&shard.index)).ok_or("expected K/N, with K from 1 to N")
}

pub fn edition(text: &str) -> Result<u16, &'static str> {
    text.parse().ok().filter(|year| [2015, 2018, 2021, 2024].contains(year)).ok_or("expected 2015, 2018, 2021 or 2024")
}
