//! The steps of the build that need Rust; `scripts/build.ts` calls them.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use lzma_rust2::{CheckType, XzOptions, XzWriter};
use wasm_bindgen_cli_support::Bindgen;

const USAGE: &str = "usage: xtask bindgen MODULE.wasm DIRECTORY | xtask xz INPUT OUTPUT";

fn main() -> Result<()> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [task, input, output] = arguments.as_slice() else { bail!(USAGE) };
    match task.to_str() {
        Some("bindgen") => bindgen(input, output),
        Some("xz") => xz(input, output),
        _ => bail!(USAGE),
    }
}

/// The generator must be the very version of `wasm-bindgen` that the module was compiled with. As a
/// library here, it gets that version from the same lock file.
fn bindgen(module: &Path, directory: &Path) -> Result<()> {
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

fn xz(input: &Path, output: &Path) -> Result<()> {
    let mut options = XzOptions::with_preset(9);
    options.check_type = CheckType::Crc32;
    // The browser allocates a dictionary of this size, and no pack is larger.
    options.lzma_options.dict_size = 4 << 20;
    // BEAM code is a stream of bytes with no alignment.
    options.lzma_options.pb = 0;
    let mut writer = XzWriter::new(Vec::new(), options)?;
    writer.write_all(&fs::read(input)?)?;
    Ok(fs::write(output, writer.finish()?)?)
}
