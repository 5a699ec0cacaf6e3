//! The JSON that `www/notebook/view.ts` describes.

use beampad_notebook::{Cell, CellKind, CellState, Notebook, Outcome, Scope, State};
use serde_json::{Value, json};

pub fn notebook(notebook: &Notebook) -> Value {
    let sections = notebook.sections.iter().enumerate().map(|(at, section)| {
        json!({
            "id": section.id,
            "name": section.name,
            "parent": section.parent,
            "possibleParents": Value::from_iter(notebook.possible_parents(at).map(|s| &*s.id)),
            "cells": Value::from_iter(section.cells.iter().map(|cell| &*cell.id)),
        })
    });
    let bin = notebook.bin.iter().map(|binned| {
        let Cell { id, kind, source, .. } = &binned.cell;
        json!({ "id": id, "kind": kind, "source": source, "sectionName": binned.section_name })
    });
    json!({
        "name": notebook.name,
        "defaultLanguage": notebook.default_language,
        "persistOutputs": notebook.persist_outputs,
        "sections": Value::from_iter(sections),
        "bin": Value::from_iter(bin),
    })
}

pub fn cell(state: &State, cell: &Cell) -> Value {
    if cell.kind == CellKind::Markdown {
        return json!({ "type": "markdown", "id": cell.id, "source": cell.source });
    }
    let status = state.status(cell);
    let outputs = if status.state == CellState::Fresh { &cell.outputs[..] } else { &[] };
    json!({
        "type": "code",
        "id": cell.id,
        "language": cell.kind,
        "source": cell.source,
        "state": status.state,
        "edited": status.edited,
        "failed": status.failed,
        "reevaluateAutomatically": cell.reevaluate_automatically,
        "continueOnError": cell.continue_on_error,
        "smartKind": cell.metadata.smart_kind(),
        "savedOutputs": outputs,
    })
}

pub fn outcome(outcome: &Outcome) -> Value {
    let scope = match outcome.scope {
        Scope::Nothing => "nothing",
        Scope::Cell(_) => "cell",
        Scope::Notebook => "notebook",
    };
    json!({ "scope": scope, "cells": outcome.cells, "effects": outcome.effects })
}
