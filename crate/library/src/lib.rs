//! The user's notebooks, as facts in the store. docs/storage.md gives the layout.
//!
//! [`Library`] does the reading and writing. [`Replica`] is the pure half: it knows what is stored
//! of one open notebook, and so what a save must write and how to merge another tab's save.

mod backup;
mod facts;
mod merge;
mod position;
mod replica;

use beampad_store::{Attributes, Entity, Error, Store, Transaction, Value};

pub use backup::RestoreError;
use facts::{Facts, HEAD};
pub use replica::{Merged, Replica};

/// Raised only by a change that an earlier release would misread; a new attribute is not one.
pub const FORMAT_VERSION: u32 = 1;
const VERSION_KEY: [&str; 3] = ["meta", "format", "version"];

const NOTEBOOKS: &str = "notebooks";
const PUBLISHED: &str = "published";
const CONTENT: &str = "content";
/// Each notebook has the namespace `KIND/ID` for each of these kinds. Copies and backups take them.
const PORTABLE: [&str; 3] = [CONTENT, "files", "bytes"];
/// A further kind, for what must not travel: granted secrets and the autosave target.
const LOCAL: &str = "local";

fn namespace(kind: &str, notebook: &str) -> String {
    format!("{kind}/{notebook}")
}

#[derive(Clone, Copy)]
pub struct Host {
    /// Milliseconds since 1970.
    pub now: fn() -> f64,
    pub new_id: fn() -> String,
}

pub struct Library {
    store: Box<dyn Store>,
    host: Host,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    pub id: String,
    pub name: String,
    pub updated_at: f64,
    pub binned_at: Option<f64>,
    pub published_url: Option<String>,
}

/// What is stored of one notebook; nothing, if there is no such notebook.
pub struct Snapshot {
    id: String,
    facts: Facts,
}

impl Snapshot {
    pub fn exists(&self) -> bool {
        self.facts.contains_key(HEAD)
    }
}

impl Library {
    /// Refuses, and does not touch, a store in a newer format.
    pub async fn open(store: Box<dyn Store>, host: Host) -> Result<Self, Error> {
        let [namespace, id, attribute] = VERSION_KEY;
        let version = Value::Number(FORMAT_VERSION.into());
        loop {
            let format = store.fetch(namespace, id).await?;
            match format.as_ref().and_then(|format| format.attributes.get(attribute)) {
                Some(found) if *found == version => return Ok(Self { store, host }),
                Some(_) => return Err(Error::Newer),
                None => {}
            }
            let mark = Transaction::default().expect(VERSION_KEY, None);
            match store.commit(mark.put(VERSION_KEY, version.clone())).await {
                Ok(()) | Err(Error::Conflict) => {}
                Err(error) => return Err(error),
            }
        }
    }

    pub async fn fetch(&self, namespace: &str, id: &str) -> Result<Option<Entity>, Error> {
        self.store.fetch(namespace, id).await
    }

    pub async fn all(&self, namespace: &str) -> Result<Vec<Entity>, Error> {
        self.store.all(namespace).await
    }

    /// Commits unless a later release, in another tab, has migrated the store since it was opened.
    pub async fn commit(&self, transaction: Transaction) -> Result<(), Error> {
        let [namespace, id, attribute] = VERSION_KEY;
        let version = Some(Value::Number(FORMAT_VERSION.into()));
        let outcome = self.store.commit(transaction.expect(VERSION_KEY, version.clone())).await;
        if outcome == Err(Error::Conflict) {
            let format = self.store.fetch(namespace, id).await?;
            if format.and_then(|mut format| format.attributes.remove(attribute)) != version {
                return Err(Error::Newer);
            }
        }
        outcome
    }

    /// The latest first, with those in the bin.
    pub async fn list(&self) -> Result<Vec<Summary>, Error> {
        let published = self.all(PUBLISHED).await?;
        let summary = |Entity { id, attributes, .. }| Summary {
            name: facts::text(&attributes, "name").to_owned(),
            updated_at: facts::number(&attributes, "updated_at").unwrap_or_default(),
            binned_at: facts::number(&attributes, "binned_at"),
            published_url: (published.iter().find(|entry| entry.id == id))
                .map(|entry| facts::text(&entry.attributes, "url").to_owned()),
            id,
        };
        let mut list: Vec<_> = self.all(NOTEBOOKS).await?.into_iter().map(summary).collect();
        list.sort_by(|a, b| b.updated_at.total_cmp(&a.updated_at));
        Ok(list)
    }

    pub async fn load(&self, id: &str) -> Result<Snapshot, Error> {
        // The head comes first. If a save slips in between the two reads, the revision is then too
        // old, and our next save merges again; the other order would overwrite that save.
        let mut facts = Facts::new();
        if let Some(head) = self.fetch(NOTEBOOKS, id).await? {
            let content = self.all(&namespace(CONTENT, id)).await?;
            facts.extend(content.into_iter().map(|entity| (entity.id, entity.attributes)));
            facts.retain(|_, attributes| facts::is_known(attributes));
            facts.insert(HEAD.into(), head.attributes);
        }
        Ok(Snapshot { id: id.into(), facts })
    }

    /// What a search looks through: the names of a notebook's sections and the text of its cells.
    pub async fn text(&self, id: &str) -> Result<String, Error> {
        let mut text = String::new();
        for Entity { attributes, .. } in self.all(&namespace(CONTENT, id)).await? {
            if facts::text(&attributes, "section") != facts::BIN {
                let [name, source] = ["name", "source"].map(|key| facts::text(&attributes, key));
                text.extend([name, source, "\n"]);
            }
        }
        Ok(text)
    }

    /// Copies a notebook with its files, and answers with the copy's id.
    pub async fn duplicate(&self, id: &str) -> Result<Option<String>, Error> {
        let Some(mut head) = self.fetch(NOTEBOOKS, id).await? else { return Ok(None) };
        let name = format!("{} (copy)", facts::text(&head.attributes, "name"));
        head.attributes.remove("binned_at");
        head.attributes.insert("name".into(), Value::Text(name));
        head.attributes.insert("updated_at".into(), (self.host.now)().into());
        let copy = (self.host.new_id)();
        let mut transaction = Transaction::default().insert(NOTEBOOKS, &copy, head.attributes);
        for kind in PORTABLE {
            for entity in self.all(&namespace(kind, id)).await? {
                transaction = transaction.insert(&namespace(kind, &copy), &entity.id, entity.attributes);
            }
        }
        self.commit(transaction).await?;
        Ok(Some(copy))
    }

    /// Moves a notebook to the bin, or back.
    pub async fn set_binned(&self, id: &str, binned: bool) -> Result<(), Error> {
        if self.fetch(NOTEBOOKS, id).await?.is_none() {
            return Ok(());
        }
        let revision = Attributes::from([("revision".into(), Value::Text((self.host.new_id)()))]);
        let transaction = Transaction::default().insert(NOTEBOOKS, id, revision);
        self.commit(match binned {
            true => transaction.put([NOTEBOOKS, id, "binned_at"], (self.host.now)().into()),
            false => transaction.delete_key(NOTEBOOKS, id, "binned_at"),
        })
        .await
    }

    /// Deletes a notebook for good.
    pub async fn purge(&self, id: &str) -> Result<(), Error> {
        let heads = Transaction::default().delete(NOTEBOOKS, id).delete(PUBLISHED, id);
        let kinds = PORTABLE.into_iter().chain([LOCAL]);
        self.commit(kinds.fold(heads, |all, kind| all.clear(&namespace(kind, id)))).await
    }
}
