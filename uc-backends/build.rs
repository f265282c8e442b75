//! Compiles the bridge to CBC, when that solver is asked for.

fn main() {
    println!("cargo::rerun-if-changed=src/cbc/bridge.cpp");
    #[cfg(feature = "cbc")]
    build_cbc_bridge();
}

#[cfg(feature = "cbc")]
fn build_cbc_bridge() {
    let find = |emit_links| pkg_config::Config::new().atleast_version("2.10").cargo_metadata(emit_links).probe("cbc");
    let Ok(cbc) = find(false) else {
        println!("cargo::error=CBC 2.10 was not found. Debian: apt-get install coinor-libcbc-dev pkg-config");
        println!("cargo::error=macOS: brew install cbc pkg-config");
        return;
    };
    let mut build = cc::Build::new();
    for folder in &cbc.include_paths {
        build.flag("-isystem").flag(folder);
    }
    build.cpp(true).std("c++14").file("src/cbc/bridge.cpp").compile("uc_cbc_bridge");
    // The linker needs CBC after the bridge that calls it.
    find(true).expect("CBC was found a moment ago");
}
