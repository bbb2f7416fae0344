// What tools/assemble.ts puts into the page.

import type { Chosen } from "./protocol.ts";

declare const WORKER_SOURCE: string;
/** Names, and contents in base64. */
declare const EXAMPLE_FILES: [string, string][];

export const EXAMPLE_TRUSTS = "Label";
export const EXAMPLE_QUESTION = "Perm(Alice, play, song)";

function decoded(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let place = 0; place < text.length; place++) bytes[place] = text.charCodeAt(place);
  return bytes;
}

export function workerAddress(): string {
  return URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
}

export async function compileLibrary(): Promise<WebAssembly.Module> {
  const packed = new Blob([decoded(document.getElementById("library")?.textContent ?? "")]);
  const unpacked = new Response(packed.stream().pipeThrough(new DecompressionStream("gzip")));
  return WebAssembly.compile(await unpacked.arrayBuffer());
}

export function example(): Chosen[] {
  return EXAMPLE_FILES.map(([name, base64]) => ({ name, file: new File([decoded(base64)], name), inFolder: true }));
}
