import * as manifest from "#packs";

export { Notebook } from "./notebook/index.ts";
export type * from "./notebook/index.ts";
export { Session } from "./session.ts";
export type { EvaluateOptions, SessionOptions } from "./session.ts";
export type { EvaluationResult, Language, Output } from "./runtime/protocol.ts";

/** Of Beampad, and of the Elixir, Erlang/OTP and runtime system that it was built with. */
export const versions: Readonly<Record<"beampad" | "elixir" | "otp" | "erts", string>> =
  manifest.versions;
