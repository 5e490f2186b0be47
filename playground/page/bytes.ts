// Bytes as they stand in the page and in links: compressed, and in base64.

export async function pack(bytes: Blob): Promise<string> {
  const stream = bytes.stream().pipeThrough(new CompressionStream("deflate"));
  const packed = new Uint8Array(await new Response(stream).arrayBuffer());
  return btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
}

export function unpack(base64: string): ReadableStream<Uint8Array<ArrayBuffer>> {
  const binary = atob(base64);
  const packed = new Uint8Array(binary.length);
  // The first answer waits for this loop, and a callback for each byte is many times as slow.
  for (let index = 0; index < binary.length; index += 1) {
    packed[index] = binary.charCodeAt(index);
  }
  const start = (source: ReadableStreamDefaultController<BufferSource>) => {
    source.enqueue(packed);
    source.close();
  };
  return new ReadableStream({ start }).pipeThrough(new DecompressionStream("deflate"));
}
