// The page's side of the worker: a queue of requests, their progress, and a fresh start after a stop or a crash.

import { compileLibrary, workerAddress } from "./embedded.ts";
import type { Chosen, FromWorker, Operation, Operations, Request, Result, ToWorker } from "./protocol.ts";

/** Handing a file to the worker holds up the page for a quarter of a millisecond. */
const FILES_AT_A_TIME = 100;

export interface Activity {
  operation: Operation;
  progress?: [done: number, total: number];
}

interface Job {
  request: Request;
  /** A later request of the same topic makes this one needless. */
  topic: object | undefined;
  settle(result: Result<unknown> | undefined): void;
}

function failure(message: string): Result<never> {
  return { problems: [{ severity: "error", message }], isUnfinished: true };
}

export class Engine {
  #module = compileLibrary();
  #address = workerAddress();
  #worker: Worker | undefined;
  #chosen: Chosen[] = [];
  #isDeep = false;
  /** The first is running. */
  #jobs: Job[] = [];

  constructor(private readonly report: (activity: Activity | undefined) => void) {}

  /** Drops all work on the files that were open. */
  open(chosen: Chosen[], isDeep: boolean): void {
    [this.#chosen, this.#isDeep] = [chosen, isDeep];
    this.#abandon(undefined);
  }

  stop(): void {
    this.#abandon(failure("You stopped this."));
  }

  /** The result is undefined if nobody wants it any more. */
  request<O extends Operation>(
    op: O,
    fields: Operations[O][0],
    topic?: object,
  ): Promise<Result<Operations[O][1]> | undefined> {
    this.forget(topic);
    return new Promise((settle) => {
      const isIdle = this.#jobs.length === 0;
      if (isIdle && !this.#worker) this.#queueFiles();
      this.#jobs.push({ request: { op, ...fields } as Request, topic, settle: settle as Job["settle"] });
      if (isIdle) this.#start();
    });
  }

  /** Drops the requests of a topic. One that is running goes on, unheard. */
  forget(topic: object | undefined): void {
    const isStale = (job: Job): boolean => topic !== undefined && job.topic === topic;
    for (const job of this.#jobs.filter(isStale)) job.settle(undefined);
    this.#jobs = this.#jobs.filter((job, place) => place === 0 || !isStale(job));
  }

  #queueFiles(): void {
    const total = this.#chosen.length;
    for (let start = 0; start < total; start += FILES_AT_A_TIME) {
      const chosen = this.#chosen.slice(start, start + FILES_AT_A_TIME);
      this.#jobs.push({
        request: { op: "open", chosen, total, deep: this.#isDeep },
        topic: undefined,
        settle: () => {},
      });
    }
  }

  #abandon(result: Result<never> | undefined): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    for (const job of this.#jobs.splice(0)) job.settle(result);
    this.report(undefined);
  }

  async #start(): Promise<void> {
    const job = this.#jobs[0];
    // The parts of the files share one progress bar.
    const isLaterPart = job?.request.op === "open" && this.#worker;
    if (!isLaterPart) this.report(job && { operation: job.request.op });
    if (!job) return;
    try {
      this.#worker ??= this.#newWorker();
      const message: ToWorker = { module: await this.#module, request: job.request };
      if (this.#jobs[0] === job) this.#worker.postMessage(message);
    } catch (error) {
      this.#abandon(failure(`This browser cannot run the page (${error}). Try a recent Edge, Chrome or Firefox.`));
    }
  }

  #newWorker(): Worker {
    const worker = new Worker(this.#address);
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => worker === this.#worker && this.#receive(data);
    worker.onerror = (event) => worker === this.#worker && this.#receive({ crash: event.message });
    return worker;
  }

  #receive(message: FromWorker): void {
    const job = this.#jobs[0];
    if (!job) return;
    if ("progress" in message) {
      this.report({ operation: job.request.op, progress: message.progress });
    } else if ("crash" in message) {
      this.#abandon(failure(`The browser could not finish this (${message.crash}). The xrml command may.`));
    } else {
      this.#jobs.shift()?.settle(message.result);
      this.#start();
    }
  }
}
