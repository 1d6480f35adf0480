//! Tests of the LLVM frontend: what each instruction gives, and what bad text does.

mod csmith;
mod meaning;
mod reading;
