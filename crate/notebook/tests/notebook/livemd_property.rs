//! Whatever is typed in a cell survives export and import, or a warning says what changed.

use beampad_notebook::{Cell, CellKind, Notebook, Section};
use fastrand::Rng;

use crate::livemd::{read, write};

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "\n", "\n", "\n", "\n", "\n\n", "\n\n", " ", "  ", "    ", "\t", "\r", "\0", "\u{a0}", "\u{c}",
    "\u{feff}", "word", "é", "`", "```", "````", "~~~", "```elixir", "```Erlang", "~~~python",
    "```output", "```json", "#", "# ", "## ", "### ", "===", "---", "- ", "1. ", "> ", "[a]: b", "\\",
    "<!--", "-->", "<div>", "<pre>", "</pre>", "<script", "<?", "<!X", "<![CDATA[",
    "<details>", "<details>\n\n", "</details>",
    "<!-- livebook:{} -->",
    "<!-- livebook:{broken -->",
    r#"<!-- livebook:{"break_markdown":true} -->"#,
    r#"<!-- livebook:{"force_markdown":true} -->"#,
    r#"<!-- livebook:{"output":true} -->"#,
    r#"<!-- livebook:{"continue_on_error":true} -->"#,
    r#"<!-- livebook:{"branch_parent_index":0} -->"#,
    r#"<!-- livebook:{"offset":1,"stamp":{}} -->"#,
];

fn text(random: &mut Rng, pieces: usize) -> String {
    (0..random.usize(..pieces)).map(|_| *random.choice(PIECES).unwrap()).collect()
}

fn notebook(random: &mut Rng) -> Notebook {
    let mut notebook = Notebook::default();
    for at in 0..random.usize(1..3) {
        let mut section = Section::new(format!("s{at}"), "Name".into());
        for _ in 0..random.usize(..4) {
            let kind = if random.u8(..3) == 0 { CellKind::Elixir } else { CellKind::Markdown };
            section.cells.push(Cell::new(String::new(), kind, text(random, 10)));
        }
        notebook.sections.push(section);
    }
    notebook
}

/// Each section's cells. Blank lines around Markdown are not content, nor is a cell of only those.
fn content(notebook: &Notebook) -> Vec<Vec<Cell>> {
    let trimmed = |cell: &Cell| {
        let mut lines: Vec<_> = cell.source.split('\n').collect();
        if cell.kind == CellKind::Markdown {
            let has_text = |line: &&str| !line.trim_matches([' ', '\t', '\r']).is_empty();
            lines.truncate(lines.iter().rposition(has_text)? + 1);
            lines.drain(..lines.iter().position(has_text)?);
        }
        Some(Cell { id: String::new(), source: lines.join("\n"), ..cell.clone() })
    };
    notebook.sections.iter().map(|s| s.cells.iter().filter_map(trimmed).collect()).collect()
}

#[test]
fn typed_text_survives_or_the_user_is_told() {
    let mut unchanged = 0;
    for seed in 0..10_000 {
        let typed = notebook(&mut Rng::with_seed(seed));
        let (file, warnings) = write(&typed);
        let (imported, _) = read(&file);
        let (before, after) = (content(&typed), content(&imported));
        if warnings.is_empty() {
            assert_eq!(before, after, "seed {seed}");
            unchanged += 1;
        }
        // Even where text had to change, no cell is split, lost or given another's metadata.
        let shape = |sections: Vec<Vec<Cell>>| -> Vec<Vec<Cell>> {
            let emptied = |cell| Cell { source: String::new(), ..cell };
            sections.into_iter().map(|cells| cells.into_iter().map(emptied).collect()).collect()
        };
        assert_eq!(shape(before), shape(after), "seed {seed}: {file:?}");
        assert!(imported.sections.iter().all(|section| section.parent.is_none()), "seed {seed}");
        assert_eq!(write(&imported), (file, vec![]), "seed {seed}");
    }
    assert!(unchanged > 2500, "only {unchanged} notebooks needed no change");
}

#[test]
fn any_text_can_be_read_and_formatting_it_settles() {
    for seed in 0..5000 {
        let file = text(&mut Rng::with_seed(seed), 40).replace('\0', "");
        let (once, _) = write(&read(&file).0);
        assert_eq!(write(&read(&once).0).0, once, "seed {seed}: {file:?}");
    }
}
