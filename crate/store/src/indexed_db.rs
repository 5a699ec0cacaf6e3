//! The back end for browsers: one object store, keyed by `[namespace, entity, attribute]`.

use js_sys::{Array, Date, Object, Promise, Reflect};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    IdbDatabase, IdbFactory, IdbKeyRange, IdbObjectStore, IdbObjectStoreParameters, IdbRequest, IdbTransaction,
};

use crate::{Entity, Error, Pending, Store, Transaction, Value, Write, entities, js};

const FACTS: &str = "facts";
const KEY_PATH: [&str; 3] = ["namespace", "entity", "attribute"];

#[wasm_bindgen]
extern "C" {
    type Fact;
    #[wasm_bindgen(method, getter)]
    fn entity(this: &Fact) -> String;
    #[wasm_bindgen(method, getter)]
    fn attribute(this: &Fact) -> String;
    #[wasm_bindgen(method, getter)]
    fn value(this: &Fact) -> JsValue;
    #[wasm_bindgen(method, getter)]
    fn timestamp(this: &Fact) -> f64;

    // web-sys offers a transaction's options only as an unstable API.
    type Database;
    #[wasm_bindgen(method, catch)]
    fn transaction(this: &Database, store: &str, mode: &str, options: &Object) -> Result<IdbTransaction, JsValue>;
}

pub struct IndexedDb(IdbDatabase);

impl IndexedDb {
    pub async fn open(name: &str) -> Result<Self, Error> {
        let factory = Reflect::get(&js_sys::global(), &"indexedDB".into())?;
        if !factory.is_object() {
            return Err(Error::Unavailable("there is no IndexedDB".into()));
        }
        let request = factory.unchecked_into::<IdbFactory>().open_with_u32(name, 1)?;
        let upgrading = request.clone();
        let create = Closure::<dyn Fn() -> Result<(), JsValue>>::new(move || {
            let parameters = IdbObjectStoreParameters::new();
            parameters.set_key_path(&key(&KEY_PATH));
            let database: IdbDatabase = upgrading.result()?.unchecked_into();
            database.create_object_store_with_optional_parameters(FACTS, &parameters).map(drop)
        });
        request.set_onupgradeneeded(Some(create.as_ref().unchecked_ref()));
        let database: IdbDatabase = result(&request).await?.unchecked_into();

        // An open connection would block a later release's upgrade in another tab.
        let outdated = database.clone();
        let close = Closure::once_into_js(move || outdated.close());
        database.set_onversionchange(Some(close.unchecked_ref()));
        Ok(Self(database))
    }

    fn begin(&self, mode: &str) -> Result<(IdbTransaction, IdbObjectStore), Error> {
        let options = js::object([("durability", "strict".into())]);
        let transaction = self.0.unchecked_ref::<Database>().transaction(FACTS, mode, &options)?;
        let facts = transaction.object_store(FACTS)?;
        Ok((transaction, facts))
    }

    async fn read(&self, prefix: &[&str]) -> Result<Vec<Entity>, Error> {
        let (_, facts) = self.begin("readonly")?;
        let found: Array = result(&facts.get_all_with_key(&range(prefix)?)?).await?.unchecked_into();
        Ok(entities(
            found.iter().map(JsCast::unchecked_into::<Fact>).filter_map(|fact| {
                Some((fact.entity(), fact.attribute(), js::value(&fact.value())?, fact.timestamp()))
            }),
        ))
    }
}

impl Drop for IndexedDb {
    fn drop(&mut self) {
        self.0.close();
    }
}

impl Store for IndexedDb {
    fn fetch<'a>(&'a self, namespace: &'a str, id: &'a str) -> Pending<'a, Option<Entity>> {
        Box::pin(async move { Ok(self.read(&[namespace, id]).await?.pop()) })
    }

    fn all<'a>(&'a self, namespace: &'a str) -> Pending<'a, Vec<Entity>> {
        Box::pin(async move { self.read(&[namespace]).await })
    }

    fn commit(&self, changes: Transaction) -> Pending<'_, ()> {
        Box::pin(async move {
            let (transaction, facts) = self.begin("readwrite")?;
            let ended = JsFuture::from(Promise::new(&mut |resolve, _| {
                transaction.set_oncomplete(Some(&resolve));
                transaction.set_onabort(Some(&resolve));
            }));
            if let Err(error) = write(&facts, &changes).await {
                // This fails only if the transaction was aborted already.
                let _ = transaction.abort();
                return Err(error);
            }
            if Reflect::get(&ended.await?, &"type".into())? == "complete" {
                return Ok(());
            }
            Err(JsValue::from(transaction.error()).into())
        })
    }
}

/// A transaction stays open across an `await` of one of its own requests, and of nothing else.
async fn write(facts: &IdbObjectStore, changes: &Transaction) -> Result<(), Error> {
    for guard in &changes.guards {
        let fact = result(&facts.get(&key(&guard.key))?).await?;
        let found = fact.is_object().then(|| js::value(&fact.unchecked_ref::<Fact>().value()));
        if found.flatten() != guard.expected {
            return Err(Error::Conflict);
        }
    }
    let now = Date::now();
    for write in &changes.writes {
        match write {
            Write::Put(key, value) => facts.put(&fact(key, value, now))?,
            Write::Remove(prefix) => facts.delete(&range(prefix)?)?,
        };
    }
    Ok(())
}

fn fact(key: &[String; 3], value: &Value, timestamp: f64) -> Object {
    let key = KEY_PATH.into_iter().zip(key.iter().map(JsValue::from));
    js::object(key.chain([("value", value.into()), ("timestamp", timestamp.into())]))
}

fn key(parts: &[impl AsRef<str>]) -> Array {
    parts.iter().map(|part| JsValue::from(part.as_ref())).collect()
}

/// The keys that start with `prefix`. In IndexedDB an array sorts after every string.
fn range(prefix: &[impl AsRef<str>]) -> Result<JsValue, JsValue> {
    let last = key(prefix);
    last.push(&Array::new());
    Ok(IdbKeyRange::bound(&key(prefix), &last)?.into())
}

async fn result(request: &IdbRequest) -> Result<JsValue, Error> {
    let done = Promise::new(&mut |resolve, _| {
        request.set_onsuccess(Some(&resolve));
        request.set_onerror(Some(&resolve));
    });
    JsFuture::from(done).await?;
    match request.error()? {
        Some(error) => Err(JsValue::from(error).into()),
        None => Ok(request.result()?),
    }
}
