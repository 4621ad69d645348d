//! The `fluxgen` command.

fn main() {}
