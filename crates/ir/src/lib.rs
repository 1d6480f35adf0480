//! The typed SSA form that equiv compares, and its interpreter.
