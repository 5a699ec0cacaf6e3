/** Offers a file for download. Its type is opaque, so the browser never shows it on our origin. */
export function saveFile(name: string, content: string | Uint8Array): void {
  const href = URL.createObjectURL(
    new Blob([content as BlobPart], { type: "application/octet-stream" }),
  );
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** An address for an `<img>`. Unlike a blob: URL it has no origin, even if an SVG is opened from it. */
export function dataUrl(content: string | Uint8Array, type: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as string);
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(new Blob([content as BlobPart], { type }));
  });
}
