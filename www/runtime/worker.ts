// The worker's entry point, in a browser and in Node: one VM, running the evaluator.

import { EVALUATOR, RUNTIME_ROOT } from "../pack/layout.ts";
import { importNode, inNode } from "./assets.ts";
import { Emulator } from "./emulator.ts";
import { encodePacket, PacketReader } from "./external-format.ts";
import { PackedFiles } from "./packs.ts";
import type { Message, Reply } from "./protocol.ts";
import type { FromWorker, Instruction, Start, ToWorker } from "./worker-messages.ts";

const HOME = "/home/beampad";
const TO_EVALUATOR = 3;
const FROM_EVALUATOR = 4;
const LAST_WORDS_LENGTH = 2000;

const port = inNode
  ? (await importNode<typeof import("node:worker_threads")>("worker_threads")).parentPort!
  : self;
const post = (message: FromWorker) => port.postMessage(message);

const downloads = new Map<string, (bytes: Uint8Array | undefined) => void>();

function fetchPack(name: string): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    downloads.set(name, (bytes) => (bytes ? resolve(bytes) : reject(new Error("download failed"))));
    post({ type: "fetch", name });
  });
}

const packedFiles = PackedFiles.open(fetchPack);
// `start` reports a failure.
packedFiles.catch(() => {});

/** The end of what the VM printed outside any cell, which says why it halted. */
let lastWords = "";
const decoder = new TextDecoder();
const packets = new PacketReader();

function output(fd: number, bytes: Uint8Array): void {
  if (fd === FROM_EVALUATOR) {
    const messages = packets.read(bytes) as (Message | Reply)[];
    if (messages.length > 0) post({ type: "messages", messages });
  } else {
    lastWords = (lastWords + decoder.decode(bytes, { stream: true })).slice(-LAST_WORDS_LENGTH);
  }
}

function halted(status: number): void {
  const message = `The runtime halted with status ${status}.\n${lastWords}`.trim();
  post({ type: "down", reason: "halt", message });
}

function crashed(error: unknown): void {
  post({ type: "down", reason: "trap", message: `The runtime crashed (${error}).` });
}

async function start({ module, packages, memoryLimit }: Start): Promise<Emulator> {
  const files = await packedFiles;
  for (const index of packages) files.add(index);
  const emulator = await Emulator.create(module, { files, output, halted, crashed });
  const { machine } = emulator;
  if (memoryLimit !== undefined) machine.setMemoryLimit(memoryLimit);
  machine.mount(RUNTIME_ROOT);
  machine.makeDirectory("/tmp");
  machine.makeDirectory(`${HOME}/files`);
  await emulator.boot({
    args: ["-pa", `${EVALUATOR}/ebin`, "-noshell", "-s", "Elixir.Beampad", "start"],
    env: { HOME, LANG: "C.UTF-8" },
    cwd: HOME,
  });
  return emulator;
}

function carryOut(emulator: Emulator, instruction: Instruction): void {
  const absolute = (path: string) => (path.startsWith("/") ? path : `${HOME}/${path}`);
  emulator.use((machine) => {
    switch (instruction.type) {
      case "send":
        return machine.input(TO_EVALUATOR, encodePacket(instruction.message));
      case "write_file":
        return machine.writeFile(absolute(instruction.path), instruction.bytes);
      case "read_file": {
        const { path, request } = instruction;
        const value = machine.readFile(absolute(path));
        return post({
          type: "messages",
          messages: [{ type: "reply", request, value, error: null }],
        });
      }
    }
  });
}

/** `start` comes before any instruction. */
let started: Promise<Emulator | void>;

port.addEventListener("message", (event) => {
  const message = (event as MessageEvent<ToWorker>).data;
  if (message.type === "pack") downloads.get(message.name)?.(message.bytes);
  else if (message.type === "start") started = start(message).catch(crashed);
  else void started.then((emulator) => emulator && carryOut(emulator, message));
});
