//! Links the system's OpenBLAS for the feature `lapack`. The crate openblas-src would do it too, but first compiles a
//! TLS stack for a download that is never made.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "lapack")]
    if let Err(cause) = pkg_config::probe_library("openblas") {
        println!("cargo::error=the feature `lapack` needs OpenBLAS (libopenblas-dev on Debian, openblas in Homebrew)");
        eprintln!("{cause}");
    }
}
