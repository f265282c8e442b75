//! The `uc` program.

fn main() {
    uc_cli::run(uc_core::ReadOptions::default())
}
