//! A three-way merge, fact by fact, of this tab's notebook with the one that another tab saved.
//! Where both changed a fact, this tab wins; but no source text is ever the loser.

use std::collections::BTreeSet;

use beampad_store::Attributes;

use crate::facts::{BIN, Facts, PLACE, text};

/// The merged facts, and the ids of the cells whose source both tabs changed.
pub fn merge(base: &Facts, ours: &Facts, theirs: &Facts) -> (Facts, Vec<String>) {
    let nothing = Attributes::new();
    let mut merged = Facts::new();
    let mut conflicts = Vec::new();
    for id in ours.keys().chain(theirs.keys()).collect::<BTreeSet<_>>() {
        let base = base.get(id).unwrap_or(&nothing);
        let entity = match (ours.get(id), theirs.get(id)) {
            (Some(ours), Some(theirs)) => {
                let sources = [base, ours, theirs].map(|side| text(side, "source"));
                if BTreeSet::from(sources).len() == 3 {
                    conflicts.push(id.clone());
                }
                merge_entity(base, ours, theirs)
            }
            (Some(only), None) | (None, Some(only)) if survives_deletion(base, only) => only.clone(),
            _ => continue,
        };
        merged.insert(id.clone(), entity);
    }
    (merged, conflicts)
}

/// An entity that one side lacks stays if the other side added it, retitled it or wrote in it.
fn survives_deletion(base: &Attributes, kept: &Attributes) -> bool {
    ["kind", "name", "source", "section"].iter().any(|&name| base.get(name) != kept.get(name))
}

fn merge_entity(base: &Attributes, ours: &Attributes, theirs: &Attributes) -> Attributes {
    let changed = |side: &Attributes, name: &str| side.get(name) != base.get(name);
    let is_binned = |side| text(side, "section") == BIN;
    let rescues = |side, other| changed(side, "source") && is_binned(other) && !is_binned(side);
    let we_moved = PLACE.iter().any(|name| changed(ours, name));
    let our_place = rescues(ours, theirs) || we_moved && !rescues(theirs, ours);

    let pick = |name: &String| {
        let is_ours = if PLACE.contains(&name.as_str()) { our_place } else { changed(ours, name) };
        Some((name.clone(), if is_ours { ours } else { theirs }.get(name)?.clone()))
    };
    ours.keys().chain(theirs.keys()).filter_map(pick).collect()
}
