//! The solver alone, for measuring it without building the rest of equiv. Takes the arguments of `equiv solve`:
//!
//!     cargo run --release -p equiv-solver --example solve -- solve FILE [--timeout SECONDS] [--stats]

use std::error::Error;
use std::fs::File;
use std::io::{self, BufReader};
use std::time::Duration;

use equiv_solver::smtlib::Session;
use equiv_solver::{Options, Reduction, Refine};

fn main() -> Result<(), Box<dyn Error>> {
    let (mut options, mut timeout, mut prints_stats, mut path) = (Options::default(), None, false, "-".to_owned());
    let mut args = std::env::args().skip(1).skip_while(|arg| arg == "solve");
    while let Some(arg) = args.next() {
        let takes_value = matches!(arg.as_str(), "--timeout" | "--refine" | "--reduction");
        match (arg.as_str(), if takes_value { args.next() } else { None }.as_deref()) {
            ("--stats", _) => prints_stats = true,
            ("--certify", _) => options.certify = true,
            ("--timeout", Some(seconds)) => timeout = Some(Duration::try_from_secs_f64(seconds.parse()?)?),
            ("--refine", Some("lazy")) => options.refine = Refine::Lazy,
            ("--refine", Some("eager")) => options.refine = Refine::Eager,
            ("--refine", Some("none")) => options.refine = Refine::None,
            ("--reduction", Some("congruence")) => options.reduction = Reduction::Congruence,
            ("--reduction", Some("ackermann")) => options.reduction = Reduction::Ackermann,
            ("--reduction", Some("bryant")) => options.reduction = Reduction::Bryant,
            _ if arg.starts_with("--") => return Err(format!("bad use of {arg}").into()),
            _ => path = arg,
        }
    }
    let mut session = Session::new(options, timeout);
    if path == "-" {
        session.run(io::stdin().lock(), io::stdout().lock())?;
    } else {
        session.run(BufReader::new(File::open(path)?), io::stdout().lock())?;
    }
    if prints_stats {
        eprintln!("{}", session.stats());
    }
    if options.certify {
        eprintln!("{:?}", session.certificate());
    }
    Ok(())
}
