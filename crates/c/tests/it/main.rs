//! Tests of the C frontend, against the system's compiler and against the standard.

mod against_compiler;
mod faults;
mod loading;
mod notation;
mod running;
