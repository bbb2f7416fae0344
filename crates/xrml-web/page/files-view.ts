// The files with their verdicts, problems first, and the search among them.

import { button, type Child, fill, make, part } from "./dom.ts";
import { fileRow } from "./file-row.ts";
import { inWords } from "./moment.ts";
import type { Validation, Verdict } from "./protocol.ts";
import { type Context, Section } from "./section.ts";
import { isNobody } from "./trust-view.ts";
import { badge, count, note, paged, problems, show } from "./widgets.ts";

const UNCHECKED =
  "One that cannot be checked makes its file invalid here, but is no sign of tampering. Windows encrypts many of its own.";
const CHECKED =
  "A valid file is sound, and each of its licences is signed by someone whom you trust. Revocation was not checked.";
const NOT_CHECKED =
  "Signers were not checked: anyone can sign with a key of their own. To check them, tick a key or Microsoft under “Whom do you trust?”.";
const STRANGERS_NAMED = 5;

function rank({ valid, problems, strangers }: Verdict): number {
  return strangers.length > 0 ? 0 : valid ? 2 + Number(problems.length === 0) : 1;
}

function mentions({ file, issuers, problems }: Verdict, text: string): boolean {
  const signers = issuers.flatMap(({ who, key }) => [who, key]);
  const texts = [file, ...signers, ...problems.flatMap(({ code, message }) => [code, message])];
  return texts.some((own) => own?.toLowerCase().includes(text.toLowerCase()));
}

/** What must be seen before any table: other signers among Microsoft's files, and what was not looked at. */
export function alerts(
  { verdicts, archives, unreadable }: Validation,
  openArchives: (() => void) | undefined,
): Child[] {
  const odd = verdicts.filter(({ strangers }) => strangers.length > 0);
  const named = odd
    .slice(0, STRANGERS_NAMED)
    .map(({ label, strangers }) => make("small", null, `${label}: ${strangers.join(", ")}`));
  const others = `${count(odd.length, "file")} ${odd.length === 1 ? "has" : "have"} another signer than Microsoft`;
  const unopened = `${count(archives, "archive")} ${archives === 1 ? "was" : "were"} not opened. `;
  const alert = (kind: string, ...children: Child[]): Child =>
    make("div", { className: `problem ${kind}` }, make("p", null, ...children));
  return [
    odd.length > 0 &&
      alert(
        "error",
        make("strong", { className: "bad" }, others),
        ", whose built-in keys are in most files here.",
        ...named,
      ),
    archives > 0 &&
      alert(
        "warning",
        unopened,
        openArchives ? button("Open the archives", openArchives) : "Unpack an archive that is in another.",
      ),
    problems(unreadable),
  ];
}

export class FilesView {
  readonly section = new Section(part("files"), "Search names, signers, problems, facts and grants", () =>
    this.#list(),
  );
  #shown: { verdicts: Verdict[]; context: Context } | undefined;
  /** A lone file is unfolded, unless a table above has said what matters. */
  #isAlone = false;

  show(validation: Validation, hasLead: boolean, context: Context): void {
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
    const hasDoubt =
      verdicts.some(({ strangers }) => strangers.length > 0) || releases.some((one) => one.installs !== "yes");
    const isWhole = !hasDoubt && archives + unreadable.length === 0;
    const tally = trusts.map(([number, words]) => `${number.toLocaleString("en")} ${words}`).join(", ");
    this.section.show(
      [
        `${count(verdicts.length, "file")} with ${count(licenses, "licence")}`,
        invalid > 0 && badge("bad", `${invalid.toLocaleString("en")} invalid`),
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
    const list = (matches: [string, string][]): Child[] => {
      const found = new Map(matches);
      const kept = verdicts.filter((verdict) => !text || found.has(verdict.file) || mentions(verdict, text));
      fill(
        this.section.found,
        text && `Found in ${kept.length.toLocaleString("en")} of ${count(verdicts.length, "file")}.`,
      );
      this.section.offerSaving(context, ["verdicts", "descriptions"], text ? kept.map(({ file }) => file) : null);
      return [paged("files", kept, (verdict) => fileRow(verdict, found.get(verdict.file), this.#isAlone, context))];
    };
    engine.forget(body);
    if (text) show(body, () => engine.request("find", { checks, text }, body), list);
    else fill(body, ...list([]));
  }
}
