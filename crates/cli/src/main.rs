//! The `equiv` command.

fn main() {}
