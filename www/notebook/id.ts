/** A random, URL-safe id. It works once a notebook or the library has been opened. */
export { newId } from "#page-wasm";
