// Which editions of Windows and Office do the files provide for, and may one run?

import { button, type Child, fill, make, part } from "./dom.ts";
import { mayRun } from "./may-run.ts";
import { noRoots } from "./outcome.ts";
import type { Edition, Tone, Verdict } from "./protocol.ts";
import { type Context, Section } from "./section.ts";
import { faultOf, faultsInWords, UNTICKED } from "./suspects.ts";
import { badge, count, note, show, table } from "./widgets.ts";

const MEANING = "This is what the files provide for. They cannot say what is installed or activated.";
const STRANGER = "other signer";
/** From the worst to the best. */
const TONES: Record<string, Tone> = {
  invalid: "bad",
  [STRANGER]: "bad",
  [UNTICKED]: "bad",
  unchecked: "doubtful",
  verified: "plain",
  trusted: "good",
};

function hasEnded({ ends }: Edition, at: string): boolean {
  return ends !== null && Date.parse(ends) < Date.parse(at);
}

export class EditionsView {
  readonly section = new Section(part("editions"), "Search by words, such as ProPlus 2021", () => this.#list());
  #shown: { all: Edition[]; verdicts: Map<string, Verdict>; context: Context } | undefined;
  /** It is asked about again when the trust or the time changes. */
  #picked: number | undefined;

  reset(): void {
    [this.#picked, this.#shown] = [undefined, undefined];
  }

  names(): string[] {
    return this.#shown?.all.flatMap(({ name }) => name ?? []) ?? [];
  }

  #badFiles({ invalid_files }: Edition): Verdict[] {
    return invalid_files.flatMap((file) => this.#shown?.verdicts.get(file) ?? []);
  }

  #standing(edition: Edition): string {
    const { signatures, files, invalid_files } = edition;
    const unticked = this.#badFiles(edition).filter((one) => faultOf(one) === UNTICKED).length;
    const isOnlyUnticked = unticked > 0 && unticked === invalid_files.length;
    const hasStranger = files.some((file) => this.#shown?.verdicts.get(file)?.strangers.length);
    if (hasStranger && (signatures === "verified" || isOnlyUnticked)) return STRANGER;
    return isOnlyUnticked ? UNTICKED : signatures;
  }

  show(all: Edition[], verdicts: Verdict[], context: Context): void {
    if (all.length === 0) return;
    this.#shown = { all, verdicts: new Map(verdicts.map((one) => [one.file, one])), context };
    const ended = all.filter((one) => hasEnded(one, context.checks.at)).length;
    const signs = Object.entries(TONES).map(([standing, tone]) => {
      const number = all.filter((one) => this.#standing(one) === standing).length;
      const shown = tone === "good" && context.leftOut > 0 ? "plain" : tone;
      const words = standing === UNTICKED ? `with a ${standing}` : standing;
      return number > 0 && badge(shown, `${number.toLocaleString("en")} ${words}`);
    });
    this.section.show(
      [count(all.length, "edition"), ...signs, ended > 0 && badge("doubtful", `${ended.toLocaleString("en")} ended`)],
      [note(`${MEANING} Pick one to see whether it may run.`)],
    );
    this.#list();
  }

  #list(): void {
    if (!this.#shown) return;
    const [{ all, context }, { sought, body, found }] = [this.#shown, this.section];
    const { engine, checks } = context;
    const list = (rows: number[] | null): Child[] => {
      const isKept = new Set(rows);
      const order = Object.keys(TONES)
        .filter((standing) => TONES[standing] === "bad")
        .reverse();
      const ranks = new Map(all.map((one) => [one, order.indexOf(this.#standing(one))]));
      const rank = (one: Edition): number => ranks.get(one) ?? 0;
      const kept = all.filter(({ row }) => !rows || isKept.has(row)).sort((a, b) => rank(b) - rank(a));
      const hasFolders = all.some(({ folder }) => folder !== all[0]?.folder);
      fill(found, rows && `Found ${kept.length.toLocaleString("en")} of ${count(all.length, "edition")}.`);
      this.section.offerSaving(context, ["editions"], rows?.map(String) ?? null);
      return [
        table(["Edition", "Channel", "Ends", "Signatures"], kept, (one) => this.#cells(one, hasFolders, context)),
      ];
    };
    engine.forget(body);
    if (sought) show(body, () => engine.request("matching", { checks, text: sought }, body), list);
    else fill(body, ...list(null));
  }

  #cells(edition: Edition, hasFolders: boolean, { engine, checks, settings }: Context): Child[][] {
    const { row, name, description, applications, folder, ends } = edition;
    const answer = make("div", { className: "inside", hidden: true });
    const pick = button(name ?? "", () => toggle(answer.hidden === true), "pick");
    const toggle = (isOpen: boolean): void => {
      const given = settings();
      [answer.hidden, pick.ariaExpanded, this.#picked] = [!isOpen, String(isOpen), isOpen ? row : undefined];
      // With nobody trusted, every edition would get a `no` that says nothing about it.
      fill(answer, given && noRoots(given));
      if (!isOpen || !given || answer.hasChildNodes()) return;
      const request = () => engine.request("run", { checks, row, settings: given }, answer);
      show(answer, request, (outcome) => mayRun(edition, outcome, given));
    };
    if (row === this.#picked) toggle(true);
    const about = [description, applications.join(", "), hasFolders && `in ${folder}`].filter(Boolean).join(" · ");
    const faults = faultsInWords(this.#badFiles(edition), checks.trust);
    const bad = faults.map((text) => make("small", { className: "bad" }, text));
    return [
      [name === null ? "Files of no edition" : pick, make("small", null, about), ...bad],
      [edition.channel],
      [ends?.slice(0, 10), hasEnded(edition, checks.at) && make("small", { className: "bad" }, "ended")],
      [badge(TONES[this.#standing(edition)] ?? "plain", this.#standing(edition))],
      [answer],
    ];
  }
}
