//! A notebook as an Elixir script. What a script cannot run is kept, commented out.

use crate::document::{CellKind, Notebook};

pub fn write(notebook: &Notebook) -> String {
    let mut blocks = vec![comment(&notebook.name), notebook.setup[0].source.clone()];
    for section in &notebook.sections {
        let is_branch = section.parent.is_some();
        let note = if is_branch { " (a branch, which a script does not run)" } else { "" };
        blocks.push(format!("# ── {} ──{note}", section.name));
        for cell in section.cells.iter().filter(|cell| !cell.source.trim().is_empty()) {
            blocks.push(match cell.kind {
                CellKind::Elixir if !is_branch => cell.source.clone(),
                CellKind::Elixir | CellKind::Markdown => comment(&cell.source),
                other => comment(&format!("Not run ({}):\n{}", other.name(), cell.source)),
            });
        }
    }
    blocks.retain(|block| !block.trim().is_empty());
    blocks.iter().map(|block| block.trim_end()).collect::<Vec<_>>().join("\n\n") + "\n"
}

fn comment(text: &str) -> String {
    text.lines().map(|line| format!("# {line}").trim_end().to_owned() + "\n").collect()
}
