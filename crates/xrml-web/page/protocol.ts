// What the page asks of the worker, and what comes back. src/lib.rs has the other side.

export type Answer = "yes" | "no" | "conditional" | "unknown" | "conflict";
export type Tone = "plain" | "good" | "bad" | "doubtful";
export type Target = "notation" | "mpeg21" | "xrml";
export type Table = "verdicts" | "descriptions" | "releases" | "editions" | "protected";
export type DutyKind = "count-use" | "record-first-use" | "meter-time";
/** A time in UTC, to the second. */
export type Moment = string;

export interface Chosen {
  file: File;
  name: string;
  inFolder: boolean;
}

export interface Trust {
  issuers: string[];
  microsoft: boolean;
}

export interface Checks {
  at: Moment;
  trust: Trust;
}

/** What the user says of conditions. */
export interface Supposed {
  assumed: Pick<OpenCondition, "condition" | "license">[];
  /** As in schemas/json/facts.schema.json. */
  facts: object | null;
}

export interface Settings extends Checks {
  supposed: Supposed;
}

export interface Problem {
  severity: "error" | "warning";
  message: string;
  code?: string | null;
  place?: string | null;
  excerpt?: [string, string] | null;
  hint?: string | null;
  windows?: string | null;
  likewise?: string | null;
}

export interface Issuer {
  /** Null if it names nobody. */
  who: string | null;
  key: string | null;
  signature: "verified" | "invalid" | "unchecked" | "none";
}

export interface Verdict {
  file: string;
  label: string;
  valid: boolean;
  format: string | null;
  licenses: number;
  issuers: Issuer[];
  /** Where most files carry Microsoft's keys, its other signers. */
  strangers: string[];
  /** It is among Microsoft's files, or named like one, and has an unsigned licence. */
  lacks_signature: boolean;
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
  /** The files that are no licences, and the archives that were not opened. */
  passed: number;
  archives: number;
  releases: Release[];
  protected: Protected[];
}

export interface Release {
  name: string;
  file: string;
  installs: "yes" | "no" | "unknown";
  verdict: string;
  causes: Problem[];
}

export interface Protected {
  file: string;
  label: string;
  owner: string | null;
  server: string | null;
  policy: string | null;
  until: string | null;
  is_expired: boolean;
  is_verified: boolean;
}

export interface Edition {
  row: number;
  folder: string;
  name: string | null;
  id: string | null;
  description: string | null;
  channel: string | null;
  applications: string[];
  ends: string | null;
  signatures: "invalid" | "unchecked" | "verified" | "trusted";
  files: string[];
  invalid_files: string[];
  lacks_policy: boolean;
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

export interface Cited {
  place: string;
  is_root: boolean;
  issuer: string | null;
  signature: Issuer["signature"] | null;
  grant: string;
  omitted: number;
}

/** It refers to others by their places in the proof. */
export interface Step {
  conclusion: string;
  reason: string;
  fact: string | null;
  license: Cited | null;
  authority: number | null;
  premises: number[];
}

export interface OpenCondition {
  /** Null for one that cannot be taken as met. */
  kind: string | null;
  condition: string;
  license: string | null;
  /** The same, made safe to show. */
  label: string | null;
}

export interface Outcome {
  question: string;
  answer: Answer;
  /** The licences alone give another answer. */
  is_supposed: boolean;
  cause_kind: string | null;
  cause: string | null;
  remedy: string | null;
  notes: string[];
  proof: Step[];
  conditions: OpenCondition[];
  duties: [DutyKind, license: string][];
  hindrances: Tree[];
  warnings: Problem[];
  json: string;
}

export interface Conclusion {
  text: string;
  answer: Answer;
  /** It is a `yes` only by what the user said of conditions. */
  is_supposed: boolean;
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
  open: [{ chosen: Chosen[]; total: number; deep: boolean }, null];
  validate: [{ checks: Checks }, Validation];
  editions: [{ checks: Checks }, Edition[]];
  matching: [{ checks: Checks; text: string }, number[]];
  run: [{ checks: Checks; row: number; settings: Settings }, Outcome];
  save: [{ checks: Checks; saving: { table: Table; is_csv: boolean; only: string[] | null } }, string];
  sheets: [{ checks: Checks; file: string }, { sheets: Sheet[]; more: number }];
  find: [{ checks: Checks; text: string }, [file: string, found: string][]];
  convert: [{ file: string; to: Target }, string];
  ask: [{ settings: Settings; question: string }, Outcome];
  list: [{ settings: Settings }, Listing];
  picture: [{ settings: Settings; question: string | null }, string];
}

export type Operation = keyof Operations;
export type Request = { [O in Operation]: { op: O } & Operations[O][0] }[Operation];
export type Failure = { problems: Problem[]; isUnfinished?: boolean };
export type Result<T> = { value: T } | Failure;

export type ToWorker = { module: WebAssembly.Module; request: Request };
export type FromWorker = { progress: [done: number, total: number] } | { result: Result<unknown> } | { crash: string };
