// What the page asks of the worker, and what comes back. src/lib.rs has the other side.

export type Answer = "yes" | "no" | "conditional" | "unknown" | "conflict";
export type Tone = "plain" | "good" | "bad" | "doubtful";
export type Target = "notation" | "mpeg21" | "xrml";
/** A date, or null for now. */
export type Moment = string | null;

export interface Chosen {
  file: File;
  name: string;
  inFolder: boolean;
}

export interface Trust {
  issuers: string[];
  microsoft: boolean;
}

export interface Settings {
  at: Moment;
  trust: Trust;
  assumed: string[];
}

export interface Problem {
  severity: "error" | "warning";
  message: string;
  code?: string | null;
  place?: string | null;
  excerpt?: [string, string] | null;
  hint?: string | null;
}

export interface Issuer {
  who: string;
  key: string | null;
  signature: "verified" | "invalid" | "unchecked" | "none";
}

export interface Verdict {
  file: string;
  label: string;
  valid: boolean;
  licenses: number;
  issuers: Issuer[];
  problems: Problem[];
}

export interface Signer {
  id: string;
  label: string;
  is_key: boolean;
  subject: string | null;
  licenses: number;
}

export interface Validation {
  verdicts: Verdict[];
  unreadable: Problem[];
  /** If signers were checked, how many licences stand each way. */
  trusts: [count: number, words: string, kind: string][];
  signers: Signer[];
  json: string;
}

export interface Sheet {
  heading: string;
  rows: { label: string; parts: [Tone, string][] }[];
}

export interface Tree {
  text: string;
  details: [string, string][];
  children: Tree[];
}

export interface Outcome {
  question: string;
  answer: Answer;
  cause: string | null;
  remedy: string | null;
  notes: string[];
  trees: Tree[];
  open_kinds: string[];
  warnings: Problem[];
  json: string;
}

export interface Conclusion {
  text: string;
  answer: Answer;
  is_general: boolean;
  labels: string[];
}

export interface Listing {
  conclusions: Conclusion[];
  incomplete: string | null;
  has_conflict: boolean;
  warnings: Problem[];
  json: string;
}

/** For each request, its fields and its result. */
export interface Operations {
  /** Some of the files. The library gets them when all have come. */
  open: [{ chosen: Chosen[]; total: number }, null];
  validate: [{ at: Moment; trust: Trust }, Validation];
  describe: [{ at: Moment }, string];
  sheets: [{ at: Moment; file: string }, { sheets: Sheet[]; more: number }];
  find: [{ at: Moment; text: string }, [file: string, found: string][]];
  convert: [{ file: string; to: Target }, string];
  ask: [{ settings: Settings; question: string }, Outcome];
  list: [{ settings: Settings }, Listing];
  picture: [{ settings: Settings; question: string | null }, string];
}

export type Operation = keyof Operations;
export type Request = { [O in Operation]: { op: O } & Operations[O][0] }[Operation];
export type Result<T> = { value: T } | { problems: Problem[] };

export type ToWorker = { module: WebAssembly.Module; request: Request };
export type FromWorker = { progress: [done: number, total: number] } | { result: Result<unknown> } | { crash: string };
