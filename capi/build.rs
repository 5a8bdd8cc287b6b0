//! Gives the shared library the name that programs look for.

/// It rises only if a released program would stop working. `meson.build` and `build-aux/meson-cargo` have it too.
const ABI_VERSION: u32 = 0;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let target = |key: &str| std::env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    if target("VENDOR") == "apple" {
        let name = format!("@rpath/libphaseret.{ABI_VERSION}.dylib");
        println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,{name}");
    } else if target("FAMILY") == "unix" {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libphaseret.so.{ABI_VERSION}");
    }
}
