//! The order of evaluation: a tree of the runnable cells, rooted in the setup cell. The main
//! sections are its trunk, and each branching section forks off at the end of its parent.

use std::collections::HashMap;

use crate::document::{Cell, Language, Notebook};

pub const MAIN_CONTAINER: &str = "main";

pub struct Step<'a> {
    pub cell: &'a Cell,
    pub language: Language,
    pub section: Option<&'a str>,
    /// Names the process that evaluates the cell.
    pub container: &'a str,
    /// The step whose context this one starts from; always an earlier one.
    pub parent: Option<usize>,
}

/// The steps in document order.
pub struct Flow<'a> {
    pub steps: Vec<Step<'a>>,
}

impl<'a> Flow<'a> {
    pub fn of(notebook: &'a Notebook) -> Self {
        let mut steps = vec![Step {
            cell: &notebook.setup[0],
            language: Language::Elixir,
            section: None,
            container: MAIN_CONTAINER,
            parent: None,
        }];
        let mut trunk = 0;
        let mut section_ends = HashMap::new();
        for section in &notebook.sections {
            let fork = section.parent.as_ref().and_then(|parent| section_ends.get(parent));
            let (container, mut tip) = match fork {
                Some(&end) => (section.id.as_str(), end),
                None => (MAIN_CONTAINER, trunk),
            };
            for cell in &section.cells {
                let Some(language) = cell.kind.language() else { continue };
                let section = Some(section.id.as_str());
                steps.push(Step { cell, language, section, container, parent: Some(tip) });
                tip = steps.len() - 1;
            }
            if fork.is_none() {
                trunk = tip;
                section_ends.insert(&section.id, tip);
            }
        }
        Self { steps }
    }

    pub fn position(&self, cell: &str) -> Option<usize> {
        self.steps.iter().position(|step| step.cell.id == cell)
    }

    /// The cells whose context a step sees, top first.
    pub fn ancestors(&self, at: usize) -> Vec<&'a Cell> {
        let upwards = std::iter::successors(self.steps[at].parent, |&at| self.steps[at].parent);
        let mut cells: Vec<_> = upwards.map(|at| self.steps[at].cell).collect();
        cells.reverse();
        cells
    }

    /// A step's cell and every cell that sees its context.
    pub fn subtree(&self, root: usize) -> impl Iterator<Item = &'a Cell> {
        let mut inside = vec![false; self.steps.len()];
        self.steps.iter().enumerate().filter_map(move |(at, step)| {
            inside[at] = at == root || step.parent.is_some_and(|parent| inside[parent]);
            inside[at].then_some(step.cell)
        })
    }
}
