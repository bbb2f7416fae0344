// Runs the library, one request at a time, and reads the user's files for it.

import { Desk, initSync } from "glue";
import type { Chosen, FromWorker, Request, Result, ToWorker } from "./protocol.ts";

/** Larger files are read in parts, when the library asks: a protected file may be gigabytes. */
const SMALL_BYTES = 1 << 20;
const KEPT_BYTES = 256 << 20;
const READERS = 16;
const PROGRESS_EVERY_MS = 80;

let desk: Desk | undefined;
let files: { file: File; bytes?: Uint8Array }[] = [];
let lastProgress = 0;

function send(message: FromWorker): void {
  postMessage(message);
}

function progress(done: number, total: number): void {
  if (performance.now() - lastProgress < PROGRESS_EVERY_MS) return;
  lastProgress = performance.now();
  send({ progress: [done, total] });
}

function read(place: number, offset: number, buffer: Uint8Array): number {
  const entry = files[place];
  if (!entry) throw new RangeError("no such file");
  const end = offset + buffer.length;
  const part =
    entry.bytes?.subarray(offset, end) ??
    new Uint8Array(new FileReaderSync().readAsArrayBuffer(entry.file.slice(offset, end)));
  buffer.set(part);
  return part.length;
}

/** Reading many small files at once is far quicker than reading each when it is needed. */
async function readAhead(chosen: Chosen[]): Promise<void> {
  files = chosen.map(({ file }) => ({ file }));
  let [room, done] = [KEPT_BYTES, 0];
  const todo = files.values();
  const reader = async (): Promise<void> => {
    for (const entry of todo) {
      if (entry.file.size <= Math.min(SMALL_BYTES, room)) {
        room -= entry.file.size;
        // The library meets any failure again, and reports it.
        entry.bytes = await entry.file.arrayBuffer().then(
          (buffer) => new Uint8Array(buffer),
          () => undefined,
        );
      }
      progress(++done, files.length);
    }
  };
  await Promise.all(Array.from({ length: READERS }, reader));
}

async function forLibrary(request: Request): Promise<object> {
  if (request.op !== "open") return request;
  await readAhead(request.chosen);
  const entry = ({ file, name, inFolder }: Chosen): object => ({ name, length: file.size, in_folder: inFolder });
  return { op: "open", files: request.chosen.map(entry) };
}

Object.assign(globalThis, { host: { read, progress } });

addEventListener("message", async ({ data: { module, request } }: MessageEvent<ToWorker>) => {
  try {
    if (!desk) {
      initSync({ module });
      desk = new Desk();
    }
    const result: Result<unknown> = JSON.parse(desk.handle(JSON.stringify(await forLibrary(request))));
    send({ result });
  } catch (error) {
    send({ crash: String(error) });
  }
});
