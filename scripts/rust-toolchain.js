// Finds a way to compile Rust to wasm. Plain JavaScript, because set-up runs before `npm ci`.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";

export const TARGET = "wasm32-unknown-unknown";

/** @param {string} program @param {string[]} args */
function ask(program, args) {
  return spawnSync(program, args, { encoding: "utf8" }).stdout?.trim() ?? "";
}

/**
 * The installed wasm target or, failing that, Debian's compiler with `std` built from source.
 * @returns {{ cargo: string, version: string, args: string[], env: Record<string, string> } | undefined}
 */
export function findWasmToolchain() {
  if (existsSync(ask("rustc", ["--print", "target-libdir", "--target", TARGET]))) {
    return { cargo: "cargo", version: ask("rustc", ["--version"]), args: [], env: {} };
  }
  const rustc = "/usr/bin/rustc";
  const source = `${ask(rustc, ["--print", "sysroot"])}/lib/rustlib/src/rust/library/Cargo.toml`;
  if (![source, "/usr/bin/cargo", "/usr/bin/wasm-ld-22"].every(existsSync)) return undefined;
  return {
    cargo: "/usr/bin/cargo",
    version: ask(rustc, ["--version"]),
    args: ["-Zbuild-std=std,panic_abort"],
    env: {
      RUSTC: rustc,
      RUSTC_BOOTSTRAP: "1",
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: "wasm-ld-22",
    },
  };
}
