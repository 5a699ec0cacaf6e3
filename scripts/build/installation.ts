// The Erlang/OTP and Elixir on PATH, which are what gets packed.

import { dirname, resolve } from "node:path";
import { BuildError, capture } from "./command.ts";

export interface Installation {
  elixir: string;
  otp: string;
  erts: string;
  erlangRoot: string;
  elixirLib: string;
}

const SUPPORTED = { otp: [25, 28], elixirMinor: [14, 18] } as const;

export function checkSupported({ otp, elixir }: Pick<Installation, "otp" | "elixir">): void {
  const within = (value: number, [low, high]: readonly number[]) => value >= low! && value <= high!;
  const range = ([low, high]: readonly number[], prefix = "") =>
    low === high ? `${prefix}${low}` : `${prefix}${low} to ${prefix}${high}`;
  const [major, minor] = elixir.split(".").map(Number);
  if (
    within(parseInt(otp), SUPPORTED.otp) &&
    major === 1 &&
    within(minor!, SUPPORTED.elixirMinor)
  ) {
    return;
  }
  throw new BuildError(
    `Beampad builds with Erlang/OTP ${range(SUPPORTED.otp)} and Elixir ` +
      `${range(SUPPORTED.elixirMinor, "1.")}, but PATH has OTP ${otp} and Elixir ${elixir}.`,
  );
}

const QUESTION = `
  root = :code.root_dir()
  otp = File.read!(Path.join([root, "releases", System.otp_release(), "OTP_VERSION"]))
  facts = [System.version(), String.trim(otp), :erlang.system_info(:version), root, :code.lib_dir(:elixir)]
  Enum.each(facts, &IO.puts/1)`;

export function findInstallation(): Installation {
  const lines = capture("elixir", ["--eval", QUESTION]).split("\n");
  const [elixir = "", otp = "", erts = "", erlangRoot = "", elixirHome = ""] = lines;
  checkSupported({ otp, elixir });
  return { elixir, otp, erts, erlangRoot, elixirLib: dirname(resolve(elixirHome)) };
}
