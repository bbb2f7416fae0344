// The files with their verdicts, problems first, and the search among them.

import { type Child, fill, make, part } from "./dom.ts";
import { fileRow } from "./file-row.ts";
import { inWords } from "./moment.ts";
import type { Result, Validation, Verdict } from "./protocol.ts";
import { type Context, Section } from "./section.ts";
import { isSuspect } from "./suspects.ts";
import { isNobody } from "./trust-view.ts";
import { badge, count, note, paged, show } from "./widgets.ts";

const UNCHECKED =
  "One that cannot be checked makes its file invalid here, but is no sign of tampering. Windows encrypts many of its own.";
const CHECKED =
  "A valid file is sound, and each of its licences is signed by someone whom you trust. Revocation was not checked.";
const NOT_CHECKED =
  "Signers were not checked: anyone can sign with a key of their own. To check them, tick a key or Microsoft under “Whom do you trust?”.";

function rank(verdict: Verdict): number {
  return isSuspect(verdict) ? 0 : verdict.valid ? 2 + Number(verdict.problems.length === 0) : 1;
}

function mentions({ file, issuers, problems }: Verdict, text: string): boolean {
  const signers = issuers.flatMap(({ who, key }) => [who, key]);
  const texts = [file, ...signers, ...problems.flatMap(({ code, message }) => [code, message])];
  return texts.some((own) => own?.toLowerCase().includes(text.toLowerCase()));
}

/** The files that are kept, each with what stands around the text in it, if that is where it was found. */
type Found = Map<string, string | undefined>;

/** A file has the whole text, or each word in its name. If none has, each word may stand anywhere in it. */
async function search(
  verdicts: Verdict[],
  text: string,
  find: (text: string) => Promise<Result<[string, string][]> | undefined>,
): Promise<Result<Found> | undefined> {
  const words = text.toLowerCase().split(/\s+/);
  const isNamedSo = ({ file }: Verdict): boolean => words.every((word) => file.toLowerCase().includes(word));
  let value: Found = new Map();
  for (const parts of words.length > 1 ? [[text], words] : [[text]]) {
    let [kept, found] = [verdicts, new Map<string, string>()];
    for (const part of parts) {
      const result = await find(part);
      if (!result || "problems" in result) return result;
      found = new Map(result.value);
      kept = kept.filter((one) => found.has(one.file) || mentions(one, part) || isNamedSo(one));
    }
    value = new Map(kept.map(({ file }) => [file, found.get(file)]));
    if (value.size > 0) break;
  }
  return { value };
}

export class FilesView {
  readonly section = new Section(part("files"), "Search names, signers, problems, facts and grants", () =>
    this.#list(),
  );
  #shown: { verdicts: Verdict[]; context: Context } | undefined;
  /** A lone file is unfolded, unless a table above has said what matters. */
  #isAlone = false;

  /** `hasGap` if something above has said that a file is lacking. */
  show(validation: Validation, hasLead: boolean, hasGap: boolean, context: Context): void {
    const { verdicts, unreadable, trusts, archives, passed, releases } = validation;
    this.#shown = { verdicts: verdicts.toSorted((a, b) => rank(a) - rank(b)), context };
    this.#isAlone = verdicts.length === 1 && !hasLead;
    const passedOver = passed > 0 && note(`Passed over: ${count(passed, "other file")}.`);
    if (verdicts.length + unreadable.length === 0) {
      this.section.show(["No licence files were found"], [passedOver], false);
      return;
    }
    const invalid = verdicts.filter(({ valid }) => !valid).length;
    const licenses = verdicts.reduce((sum, verdict) => sum + verdict.licenses, 0);
    const unsigned = verdicts.filter((one) => one.lacks_signature).length;
    const hasDoubt = hasGap || verdicts.some(isSuspect) || releases.some((one) => one.installs !== "yes");
    const isWhole = !hasDoubt && archives + unreadable.length + context.leftOut === 0;
    const tally = trusts.map(([number, words]) => `${number.toLocaleString("en")} ${words}`).join(", ");
    this.section.show(
      [
        `${count(verdicts.length, "file")} with ${count(licenses, "licence")}`,
        invalid > 0 && badge("bad", `${invalid.toLocaleString("en")} invalid`),
        unsigned > 0 && badge("bad", `${unsigned.toLocaleString("en")} unsigned`),
        unreadable.length > 0 && badge("bad", `${unreadable.length} unreadable`),
        invalid < verdicts.length &&
          badge(isWhole ? "good" : "plain", `${(verdicts.length - invalid).toLocaleString("en")} valid`),
      ],
      [
        tally && make("p", null, `Licences: ${tally}.`),
        trusts.some(([, , kind]) => kind === "unchecked") && note(UNCHECKED),
        note(isNobody(context.checks.trust) ? NOT_CHECKED : CHECKED, ` Judged at ${inWords(context.checks.at)}.`),
        passedOver,
      ],
    );
    this.#list();
  }

  #list(): void {
    if (!this.#shown) return;
    const [{ verdicts, context }, { sought: text, body }] = [this.#shown, this.section];
    const { engine, checks } = context;
    const list = (found: Found): Child[] => {
      const kept = verdicts.filter(({ file }) => !text || found.has(file));
      fill(
        this.section.found,
        text && `Found in ${kept.length.toLocaleString("en")} of ${count(verdicts.length, "file")}.`,
      );
      this.section.offerSaving(context, ["verdicts", "descriptions"], text ? kept.map(({ file }) => file) : null);
      return [paged("files", kept, (verdict) => fileRow(verdict, found.get(verdict.file), this.#isAlone, context))];
    };
    engine.forget(body);
    const find = (part: string) => engine.request("find", { checks, text: part }, body);
    if (text) show(body, () => search(verdicts, text, find), list);
    else fill(body, ...list(new Map()));
  }
}
