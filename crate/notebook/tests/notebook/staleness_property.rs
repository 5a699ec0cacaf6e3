//! After any edits, evaluating only what is outdated gives what a clean run from the top gives.

use beampad_notebook::{Command, Edit};
use fastrand::Rng;

use crate::model::{Model, notebook};

fn source(random: &mut Rng) -> String {
    let name = |random: &mut Rng| random.choice(["a", "b", "c", "M", "N"]).unwrap();
    match random.u8(..4) {
        0 | 1 => format!("{}={}", name(random), random.u8(..3)),
        2 => format!("{}={}+{}", name(random), name(random), random.u8(..3)),
        _ => format!("{}={}+{}", name(random), name(random), name(random)),
    }
}

fn act(model: &mut Model, random: &mut Rng, step: usize) {
    let notebook = model.state.notebook();
    let cells: Vec<_> = notebook.cells().skip(1).map(|cell| cell.id.clone()).collect();
    let binned = notebook.bin.first().map(|binned| binned.cell.id.clone());
    let section = format!("s{}", random.u8(1..=3));
    let cell = random.choice(cells);
    match (random.u8(..12), cell, binned) {
        (0 | 1, Some(cell), _) => model.edit(&cell, &source(random)),
        (2 | 3, Some(cell), _) => model.shift(&cell, random.i64(-4..=4)),
        (4, Some(cell), _) => model.delete(&cell),
        (5, _, Some(cell)) => model.apply(Edit::RestoreCell { cell }),
        (6, Some(cell), _) => model.ask(&cell),
        (7, Some(cell), _) => model.options(&cell, random.bool(), true),
        (8, cell, _) => model.apply(Command::Stop { cell }),
        (9, ..) if !model.running.is_empty() => model.finish(random.usize(..model.running.len())),
        (10, ..) => {
            let parent = random.bool().then(|| "s1".into());
            model.apply(Edit::SetSectionParent { section: "s2".into(), parent })
        }
        _ => {
            let id = format!("new{step}");
            // Every cell continues on error, so that every cell has a result to compare.
            model.insert(&id, &section, random.usize(..4), &source(random));
            model.options(&id, false, true)
        }
    };
}

#[test]
fn evaluating_what_is_outdated_equals_a_clean_run() {
    let (mut incremental, mut total) = (0, 0);
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let mut model = notebook(&[&[], &[], &[]]);
        for step in 0..80 {
            act(&mut model, &mut random, step);
            if random.u8(..6) > 0 {
                continue;
            }
            model.drain();
            incremental += model.evaluate_all().split_whitespace().count();
            let mut clean = Model::new(model.state.notebook().clone());
            total += clean.evaluate_all().split_whitespace().count();
            assert_eq!(model.results, clean.results, "seed {seed}, step {step}");
            assert!(model.states().chars().all(|state| state == 'e'), "seed {seed}, step {step}");
        }
    }
    assert!(incremental * 4 < total * 3, "{incremental} of {total} cells were evaluated again");
}
