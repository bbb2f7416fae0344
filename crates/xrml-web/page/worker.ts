// Runs the library, one request at a time, and reads the user's files for it.

import { Desk, initSync } from "glue";
import type { Chosen, FromWorker, Request, Result, ToWorker } from "./protocol.ts";

/** Larger files are read in parts, when the library asks: a protected file may be gigabytes. */
const SMALL_BYTES = 1 << 20;
const KEPT_BYTES = 256 << 20;
const READERS = 16;
const PROGRESS_EVERY_MS = 80;

let desk: Desk | undefined;
const files: (Chosen & { bytes?: Uint8Array })[] = [];
let room = KEPT_BYTES;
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
async function readAhead(chosen: Chosen[], total: number): Promise<void> {
  const start = files.length;
  files.push(...chosen);
  const todo = files.slice(start).values();
  const reader = async (): Promise<void> => {
    for (const entry of todo) {
      if (entry.file.size > Math.min(SMALL_BYTES, room)) continue;
      room -= entry.file.size;
      // The library meets any failure again, and reports it.
      entry.bytes = await entry.file.arrayBuffer().then(
        (buffer) => new Uint8Array(buffer),
        () => undefined,
      );
    }
  };
  await Promise.all(Array.from({ length: READERS }, reader));
  progress(files.length, total);
}

async function serve(desk: Desk, request: Request): Promise<Result<unknown>> {
  const handle = (message: object): Result<unknown> => JSON.parse(desk.handle(JSON.stringify(message)));
  if (request.op !== "open") return handle(request);
  await readAhead(request.chosen, request.total);
  const entry = ({ file, name, inFolder }: Chosen): object => ({ name, length: file.size, in_folder: inFolder });
  return files.length < request.total
    ? { value: null }
    : handle({ op: "open", files: files.map(entry), deep: request.deep });
}

Object.assign(globalThis, { host: { read, progress } });

addEventListener("message", async ({ data: { module, request } }: MessageEvent<ToWorker>) => {
  try {
    if (!desk) {
      initSync({ module });
      desk = new Desk();
    }
    send({ result: await serve(desk, request) });
  } catch (error) {
    send({ crash: String(error) });
  }
});
