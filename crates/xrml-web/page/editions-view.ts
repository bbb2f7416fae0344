// Which editions of Windows and Office do the files provide for, and may one run?

import { button, type Child, fill, make, part } from "./dom.ts";
import { noRoots, reasons, verdict } from "./outcome.ts";
import { claim } from "./plain.ts";
import type { Edition, OpenCondition, Outcome, Settings, Tone } from "./protocol.ts";
import { type Context, Section } from "./section.ts";
import { badge, count, folded, note, show, table } from "./widgets.ts";

const MEANING = "This is what the files provide for. They cannot say what is installed or activated.";
const STRANGER = "other signer";
const TONES: Record<string, Tone> = {
  invalid: "bad",
  [STRANGER]: "bad",
  unchecked: "doubtful",
  verified: "plain",
  trusted: "good",
};

function condition({ kind, condition: text }: OpenCondition): HTMLElement {
  return folded("tree", kind ?? claim(text), false, () => [make("pre", { className: "converted", tabIndex: 0 }, text)]);
}

function mayRun(edition: Edition, outcome: Outcome, settings: Settings): Child[] {
  const hasReasons = outcome.proof.length + outcome.hindrances.length > 0;
  return [
    ...verdict(outcome, `May ${edition.name} run?`, settings),
    outcome.conditions.length > 0 && make("h3", null, "On these conditions"),
    ...outcome.conditions.map(condition),
    hasReasons && folded("why", "Why", false, () => [reasons(outcome)]),
  ];
}

export class EditionsView {
  readonly section = new Section(part("editions"), "Search by words, such as ProPlus 2021", () => this.#list());
  #shown: { all: Edition[]; strangers: Set<string>; context: Context } | undefined;
  /** It is asked about again when the trust or the time changes. */
  #picked: number | undefined;

  reset(): void {
    this.#picked = undefined;
  }

  #standing({ signatures, files }: Edition): string {
    return signatures === "verified" && files.some((file) => this.#shown?.strangers.has(file)) ? STRANGER : signatures;
  }

  /** `strangers` are the files that another than Microsoft signed. */
  show(all: Edition[], strangers: Set<string>, context: Context): void {
    if (all.length === 0) return;
    this.#shown = { all, strangers, context };
    const signs = Object.entries(TONES).map(([standing, tone]) => {
      const number = all.filter((one) => this.#standing(one) === standing).length;
      return number > 0 && badge(tone, `${number.toLocaleString("en")} ${standing}`);
    });
    this.section.show(
      [count(all.length, "edition"), ...signs],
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
      const isBad = (one: Edition): number => Number(TONES[this.#standing(one)] === "bad");
      const kept = all.filter(({ row }) => !rows || isKept.has(row)).sort((a, b) => isBad(b) - isBad(a));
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
    const bad = edition.invalid_files
      .slice(0, 3)
      .map((file) => make("small", { className: "bad" }, `bad file: ${file}`));
    const hasEnded = ends !== null && Date.parse(ends) < Date.parse(checks.at);
    return [
      [name === null ? "Files of no edition" : pick, make("small", null, about), ...bad],
      [edition.channel],
      [ends?.slice(0, 10), hasEnded && make("small", { className: "bad" }, "ended")],
      [badge(TONES[this.#standing(edition)] ?? "plain", this.#standing(edition))],
      [answer],
    ];
  }
}
