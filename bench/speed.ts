// Running code: the workloads, loops typed into cells, and how cost grows with input.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { succeed } from "../tests/support/process.ts";
import { check, compared, medianOf, milliseconds, withSession } from "./measure.ts";
import type { Measure, Row } from "./measure.ts";

const path = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const elixir = (...args: string[]) => succeed(["elixir", "--erl", "+S 1", ...args]);
const fields = (output: string) =>
  output
    .trim()
    .split("\n")
    .map((line) => line.split(" "));

/** A cell that does what the script does. */
function asCell(name: string): string {
  const source = readFileSync(path(name), "utf8").replace(/^Code\.require_file.*/m, "");
  return `Code.eval_string(Base.decode64!("${Buffer.from(source).toString("base64")}")); :ok`;
}

export const workloads: Measure = async (bench) => {
  const native = fields(await elixir(path("run.exs")));
  const ours = await withSession(bench, async (evaluate) => {
    await evaluate(asCell("workloads.exs"));
    return fields((await evaluate(asCell("run.exs"))).stdout);
  });
  const rows = native.map(([name, time, result], index) => {
    check(name, ours[index][2], result);
    return compared(name, Number(ours[index][1]), Number(time), "5×");
  });
  const compile = rows.pop()!;
  const ratio = Math.exp(rows.reduce((sum, row) => sum + Math.log(row.ratio!), 0) / rows.length);
  return [...rows, { measure: "geometric mean", beampad: "", ratio, target: "2.5×" }, compile];
};

const LOOPS = [
  {
    language: "elixir",
    source: "Enum.reduce(1..1_000_000, 0, fn x, acc -> x + acc end)",
    native: "Code.eval_string(source)",
  },
  {
    language: "erlang",
    source: "lists:foldl(fun(X, Acc) -> X + Acc end, 0, lists:seq(1, 1000000)).",
    native: `{:ok, tokens, _} = :erl_scan.string(to_charlist(source))
      {:ok, forms} = :erl_parse.parse_exprs(tokens)
      {:value, value, _} = :erl_eval.exprs(forms, [])
      {value, []}`,
  },
] as const;

export const loops: Measure = (bench) =>
  withSession(bench, async (evaluate) => {
    const rows: Row[] = [];
    for (const { language, source, native } of LOOPS) {
      const script = `source = ${JSON.stringify(source)}
        {time, {value, _}} = Enum.at(Enum.sort(for _ <- 1..5, do: :timer.tc(fn -> ${native} end)), 2)
        IO.puts("#{time / 1000} #{value}")`;
      const [[time, value]] = fields(await elixir("--eval", script));
      const ours = await medianOf(5, async () => {
        const { result, milliseconds } = await evaluate(source, language);
        check(source, result, value);
        return milliseconds;
      });
      rows.push(compared(`a loop typed into an ${language} cell`, ours, Number(time), "0.5×"));
    }
    return rows;
  });

export const scaling: Measure = async (bench) => {
  const native = fields(await elixir(path("scaling.exs")));
  const { stdout } = await withSession(bench, (evaluate) => evaluate(asCell("scaling.exs")));
  const growth = ([, time, timeFactor, memoryFactor]: string[]) =>
    `${milliseconds(Number(time))}: time ${timeFactor}×, memory ${memoryFactor}×`;
  return fields(stdout).map((ours, index) => {
    check(ours[0], ours[4], native[index][4]);
    const measure = `${ours[0].replaceAll("_", " ")}, against a tenth`;
    return { measure, beampad: growth(ours), native: growth(native[index]), target: "about 10×" };
  });
};
