//! `uc`, with electrolysers.

fn main() {
    uc_cli::run(uc_core::ReadOptions::default().component::<uc_electrolyser::Electrolyser>())
}
