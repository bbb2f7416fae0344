// The files with their verdicts, problems first, and the search among them.

import { button, byId, fill, make, part, save } from "./dom.ts";
import { type Context, fileRow } from "./file-row.ts";
import type { Validation, Verdict } from "./protocol.ts";
import { badge, count, note, paged, problems } from "./widgets.ts";

const PAUSE_IN_TYPING_MS = 200;
const NONE_FOUND = "No licence files were found. If they are in a zip archive, choose that as a file.";
const UNCHECKED =
  "One that cannot be checked makes its file invalid here, but is no sign of tampering. Windows encrypts many of its own.";

function rank({ valid, problems }: Verdict): number {
  return valid ? 1 + Number(problems.length === 0) : 0;
}

function mentions({ file, issuers, problems }: Verdict, text: string): boolean {
  const signers = issuers.flatMap(({ who, key }) => [who, key]);
  const texts = [file, ...signers, ...problems.flatMap(({ code, message }) => [code, message])];
  return texts.some((own) => own?.toLowerCase().includes(text.toLowerCase()));
}

export class FilesView {
  #shown: { verdicts: Verdict[]; context: Context } | undefined;
  #search = byId("search", HTMLInputElement);

  constructor() {
    let timer: number | undefined;
    this.#search.oninput = () => {
      clearTimeout(timer);
      timer = setTimeout(() => this.#list(), PAUSE_IN_TYPING_MS);
    };
  }

  /** Verdicts that may be out of date are never left on view. */
  clear(): void {
    this.#shown?.context.engine.forget(this);
    this.#shown = undefined;
    for (const id of ["verdicts", "found", "file-list", "file-saving"]) fill(part(id));
  }

  reset(): void {
    this.#search.value = "";
  }

  show({ verdicts, unreadable, trusts, json }: Validation, checksSigners: boolean, context: Context): void {
    this.#shown = { verdicts: verdicts.toSorted((a, b) => rank(a) - rank(b)), context };
    const invalid = verdicts.filter(({ valid }) => !valid).length;
    const licenses = verdicts.reduce((sum, verdict) => sum + verdict.licenses, 0);
    const totals = make(
      "p",
      { className: "totals" },
      `${count(verdicts.length, "file")} with ${count(licenses, "licence")} `,
      invalid > 0 && badge("bad", `${invalid.toLocaleString("en")} invalid`),
      invalid < verdicts.length && badge("good", `${(verdicts.length - invalid).toLocaleString("en")} valid`),
      unreadable.length > 0 && badge("bad", `${unreadable.length} unreadable`),
    );
    const meaning = checksSigners
      ? "A valid file is sound, and each of its licences is signed by someone whom you trust. Revocation was not checked."
      : "Signers were not checked: anyone can sign with a key of their own. To check them, tick a key or Microsoft under “Whom do you trust?”.";
    const tally = trusts.map(([number, words]) => `${number.toLocaleString("en")} ${words}`).join(", ");
    const signers = [
      tally && make("p", null, `Licences: ${tally}.`),
      trusts.some(([, , kind]) => kind === "unchecked") && note(UNCHECKED),
    ];
    const isEmpty = verdicts.length + unreadable.length === 0;
    fill(part("verdicts"), ...(isEmpty ? [make("p", null, NONE_FOUND)] : [totals, ...signers, note(meaning)]));
    part("verdicts").append(problems(unreadable) || "");
    fill(
      part("file-saving"),
      button("Save the verdicts as JSON", () => save("validate.jsonl", json)),
      button("Save the descriptions as JSON", () => this.#saveDescriptions(context)),
    );
    this.#list();
  }

  async #saveDescriptions({ engine, at }: Context): Promise<void> {
    const result = await engine.request("describe", { at });
    if (result && "value" in result) save("show.jsonl", result.value);
    else if (result) part("file-saving").append(problems(result.problems) || "");
  }

  async #list(): Promise<void> {
    if (!this.#shown) return;
    const { verdicts, context } = this.#shown;
    const text = this.#search.value.trim();
    context.engine.forget(this);
    const result = text ? await context.engine.request("find", { at: context.at, text }, this) : { value: [] };
    if (!result) return;
    const found = new Map("value" in result ? result.value : []);
    const kept = verdicts.filter((verdict) => !text || found.has(verdict.file) || mentions(verdict, text));
    fill(part("found"), text && `Found in ${kept.length.toLocaleString("en")} of ${count(verdicts.length, "file")}.`);
    fill(
      part("file-list"),
      "problems" in result && problems(result.problems),
      paged("files", kept, (verdict) => fileRow(verdict, found.get(verdict.file), context)),
    );
    if (verdicts.length === 1) part("file-list").querySelector("details")?.toggleAttribute("open", true);
  }
}
