//! Marks the tests that need the benchmark data as ignored when `UC_CORPUS` is not set.

fn main() {
    println!("cargo::rerun-if-env-changed=UC_CORPUS");
    println!("cargo::rustc-check-cfg=cfg(corpus)");
    if std::env::var_os("UC_CORPUS").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=corpus");
    }
}
