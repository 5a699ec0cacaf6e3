//! Values and errors as JavaScript has them.

use js_sys::{Object, Reflect, Uint8Array};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::DomException;

use crate::{Error, Value};

impl From<&Value> for JsValue {
    fn from(value: &Value) -> Self {
        match value {
            Value::Bool(flag) => (*flag).into(),
            Value::Number(number) => (*number).into(),
            Value::Text(text) => text.into(),
            Value::Bytes(bytes) => Uint8Array::from(bytes.as_slice()).into(),
        }
    }
}

/// `None` for anything that is not plain data.
pub fn value(js: &JsValue) -> Option<Value> {
    (js.as_string().map(Value::Text))
        .or_else(|| js.as_f64().map(Value::Number))
        .or_else(|| js.as_bool().map(Value::Bool))
        .or_else(|| js.dyn_ref::<Uint8Array>().map(|bytes| Value::Bytes(bytes.to_vec())))
}

pub fn object<'a>(properties: impl IntoIterator<Item = (&'a str, JsValue)>) -> Object {
    let object = Object::new();
    for (name, value) in properties {
        // Setting a property of a new object cannot throw.
        let _ = Reflect::set(&object, &name.into(), &value);
    }
    object
}

impl From<JsValue> for Error {
    fn from(thrown: JsValue) -> Self {
        match thrown.dyn_ref::<DomException>().map(DomException::name).as_deref() {
            Some("QuotaExceededError") => Self::Full,
            Some("VersionError") => Self::Newer,
            _ => {
                let message = Reflect::get(&thrown, &"message".into()).ok();
                let message = message.and_then(|message| message.as_string());
                let message = message.as_deref().unwrap_or("the browser gave no reason");
                Self::Unavailable(message.trim_end_matches('.').to_owned())
            }
        }
    }
}
