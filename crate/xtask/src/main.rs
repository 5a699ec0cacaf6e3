//! The part of the build that needs Rust; `scripts/build.ts` calls it.
//!
//! The bindings generator must be the very version of `wasm-bindgen` that the module was compiled
//! with. As a library here, it gets that version from the same lock file.

use std::path::PathBuf;

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [module, directory] = arguments.as_slice() else {
        bail!("usage: xtask MODULE.wasm OUTPUT_DIRECTORY");
    };
    Bindgen::new()
        .input_path(module)
        .out_name("glue")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .keep_lld_exports(true)
        .remove_producers_section(true)
        .generate(directory)
}
