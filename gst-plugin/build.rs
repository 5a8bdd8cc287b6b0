//! Names the package's origin for `gst-inspect-1.0`. A distribution sets its own in the environment.

const VARIABLE: &str = "PHASERET_PACKAGE_ORIGIN";

fn main() {
    let origin = std::env::var(VARIABLE).ok().filter(|origin| !origin.is_empty());
    let origin = origin.as_deref().unwrap_or("The phaseret project, built from source");
    println!("cargo::rerun-if-env-changed={VARIABLE}");
    println!("cargo::rustc-env={VARIABLE}={origin}");
}
