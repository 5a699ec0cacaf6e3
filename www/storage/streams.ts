/** Reads a stream to its end, unless `check` throws at the size so far. */
export async function readAll(
  stream: ReadableStream<Uint8Array>,
  check?: (size: number) => void,
): Promise<Uint8Array> {
  const reader = stream.getReader();
  const next = () =>
    reader.read().catch((cause: unknown) => {
      throw new Error("The download was cut short. Check your connection.", { cause });
    });
  const chunks: BlobPart[] = [];
  let size = 0;
  try {
    for (let read = await next(); !read.done; read = await next()) {
      check?.((size += read.value.length));
      chunks.push(read.value as BlobPart);
    }
  } finally {
    // Cancelling a stream that has failed rejects with the error that is being thrown already.
    reader.cancel().catch(() => undefined);
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}
