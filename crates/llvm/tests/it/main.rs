//! Tests of the LLVM frontend: what each instruction gives, and what bad text does.

mod meaning;
mod reading;
