- id: equiv
  name: equiv
  description: Proves that the staged changes to Rust and C functions keep their behaviour.
  entry: equiv diff --staged
  language: rust
  types_or: [rust, c]
  pass_filenames: false
  require_serial: true
