//! Collects every `atom!("name")` in the source, so that each becomes a constant without a list kept by hand.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs, io};

const SLOTS: usize = 4096;

fn collect(folder: &Path, names: &mut BTreeSet<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, names)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let source = fs::read_to_string(path)?;
            let uses = source.split("atom!(\"").skip(1);
            names.extend(uses.filter_map(|rest| rest.split_once("\")")).map(|(name, _)| name.to_owned()));
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=src");
    let mut found = BTreeSet::new();
    collect(Path::new("src"), &mut found)?;
    // The booleans come first and differ in one bit, which makes testing and making them cheap. The others are placed
    // by hash, so that a new atom leaves the rest where they are and an incremental build stays short.
    let mut slots = vec![None; SLOTS];
    (slots[0], slots[1]) = (Some("false"), Some("true"));
    for name in found.iter().map(String::as_str).filter(|name| !matches!(*name, "false" | "true")) {
        let hash = name.bytes().fold(0u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(16_777_619)) as usize;
        let free = (0..SLOTS).map(|step| (hash % SLOTS + step) % SLOTS).find(|&index| slots[index].is_none());
        slots[free.ok_or("there are more known atoms than slots")?] = Some(name);
    }

    let (mut table, mut constants, mut arms) = (String::new(), String::new(), String::new());
    for (index, name) in slots.iter().enumerate().filter_map(|(index, name)| Some((index, (*name)?))) {
        writeln!(table, "({index}, \"{name}\"),")?;
        writeln!(constants, "pub const A{index}: Term = Term::from_atom_index({index});")?;
        writeln!(arms, "(\"{name}\") => {{ $crate::term::known::A{index} }};")?;
    }
    let out = env::var("OUT_DIR")?;
    let out = Path::new(&out);
    fs::write(
        out.join("known_atoms.rs"),
        format!("pub const SLOTS: usize = {SLOTS};\npub const NAMES: &[(u32, &str)] = &[{table}];\n{constants}"),
    )?;
    fs::write(out.join("atom_macro.rs"), format!("macro_rules! atom {{ {arms} }}"))?;
    Ok(())
}
