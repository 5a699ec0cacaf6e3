// Erlang's external term format, for the terms that docs/protocol.md allows, in 4-byte packets.

const VERSION = 131;
const FLOAT = 70;
const SMALL_INTEGER = 97;
const INTEGER = 98;
const LATIN1_ATOM = 100;
const SMALL_TUPLE = 104;
const NIL = 106;
const STRING = 107;
const LIST = 108;
const BINARY = 109;
const SMALL_BIG = 110;
const SMALL_LATIN1_ATOM = 115;
const MAP = 116;
const ATOM = 118;
const SMALL_ATOM = 119;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export function concatenate(parts: readonly ArrayLike<number>[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

function word(value: number): number[] {
  return [value >>> 24, (value >>> 16) & 255, (value >>> 8) & 255, value & 255];
}

function encodeNumber(value: number): number[] {
  if (!Number.isFinite(value)) throw new TypeError(`Erlang has no number ${value}`);
  if (value === (value | 0)) return [INTEGER, ...word(value)];
  if (Number.isSafeInteger(value)) {
    const digits = [];
    for (let rest = Math.abs(value); rest > 0; rest = Math.floor(rest / 256))
      digits.push(rest % 256);
    return [SMALL_BIG, digits.length, value < 0 ? 1 : 0, ...digits];
  }
  const bytes = new Uint8Array(8);
  new DataView(bytes.buffer).setFloat64(0, value);
  return [FLOAT, ...bytes];
}

export function encodePacket(message: unknown): Uint8Array {
  const parts: ArrayLike<number>[] = [[0, 0, 0, 0, VERSION]];
  const binary = (bytes: Uint8Array) => parts.push([BINARY, ...word(bytes.length)], bytes);
  const atom = (name: string) => {
    const bytes = encoder.encode(name);
    parts.push([ATOM, bytes.length >> 8, bytes.length & 255], bytes);
  };
  const term = (value: unknown): void => {
    if (value === null || value === undefined) atom("nil");
    else if (typeof value === "boolean") atom(String(value));
    else if (typeof value === "number") parts.push(encodeNumber(value));
    else if (typeof value === "string") binary(encoder.encode(value));
    else if (value instanceof Uint8Array) {
      parts.push([SMALL_TUPLE, 2]);
      atom("bytes");
      binary(value);
    } else if (Array.isArray(value)) {
      if (value.length > 0) parts.push([LIST, ...word(value.length)]);
      value.forEach(term);
      parts.push([NIL]);
    } else {
      const entries = Object.entries(value).filter(([, field]) => field !== undefined);
      parts.push([MAP, ...word(entries.length)]);
      for (const [key, field] of entries) {
        atom(key);
        term(field);
      }
    }
  };
  term(message);
  const packet = concatenate(parts);
  packet.set(word(packet.length - 4));
  return packet;
}

const CONSTANTS = new Map<string, unknown>([
  ["nil", null],
  ["true", true],
  ["false", false],
]);

function decodeTerm(bytes: Uint8Array): unknown {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let offset = 0;
  const skip = (length: number) => {
    if (offset + length > bytes.length) throw new Error("a term is cut short");
    return (offset += length) - length;
  };
  const byte = () => view.getUint8(skip(1));
  const short = () => view.getUint16(skip(2));
  const long = () => view.getUint32(skip(4));
  const take = (length: number) => bytes.subarray(skip(length), offset);
  const atom = (name: string) => (CONSTANTS.has(name) ? CONSTANTS.get(name) : name);
  const several = <T>(count: number, read: () => T) => {
    const items: T[] = [];
    while (items.length < count) items.push(read());
    return items;
  };

  const term = (): unknown => {
    const tag = byte();
    switch (tag) {
      case SMALL_INTEGER:
        return byte();
      case INTEGER:
        return view.getInt32(skip(4));
      case FLOAT:
        return view.getFloat64(skip(8));
      case SMALL_BIG: {
        const [length, sign] = [byte(), byte() ? -1 : 1];
        return sign * take(length).reduceRight((value, digit) => value * 256 + digit, 0);
      }
      case ATOM:
      case SMALL_ATOM:
        return atom(decoder.decode(take(tag === ATOM ? short() : byte())));
      case LATIN1_ATOM:
      case SMALL_LATIN1_ATOM:
        return atom(String.fromCharCode(...take(tag === LATIN1_ATOM ? short() : byte())));
      case BINARY:
        return decoder.decode(take(long()));
      case NIL:
        return [];
      case STRING:
        return [...take(short())];
      case LIST: {
        const items = several(long(), term);
        if (byte() !== NIL) throw new Error("a list is improper");
        return items;
      }
      case MAP:
        return Object.fromEntries(several(long(), () => [term(), term()]));
      case SMALL_TUPLE:
        if (byte() === 2 && term() === "bytes" && byte() === BINARY) return take(long()).slice();
        throw new Error("the only tuple in the protocol is {bytes, Binary}");
      default:
        throw new Error(`the protocol has no term with the tag ${tag}`);
    }
  };
  if (byte() !== VERSION) throw new Error("not a term in the external format");
  return term();
}

/** Turns a byte stream, cut anywhere, back into terms. */
export class PacketReader {
  #parts: Uint8Array[] = [];
  #held = 0;
  #awaited = 4;

  read(bytes: Uint8Array): unknown[] {
    this.#parts.push(bytes);
    this.#held += bytes.length;
    if (this.#held < this.#awaited) return [];
    const terms = [];
    let rest = concatenate(this.#parts);
    for (;;) {
      const view = new DataView(rest.buffer, rest.byteOffset);
      this.#awaited = 4 + (rest.length < 4 ? 0 : view.getUint32(0));
      if (rest.length < this.#awaited) break;
      terms.push(decodeTerm(rest.subarray(4, this.#awaited)));
      rest = rest.subarray(this.#awaited);
    }
    this.#parts = [rest];
    this.#held = rest.length;
    return terms;
  }
}
