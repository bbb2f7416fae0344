// Asking with no notation: who, what, and which thing.

import { byId, fill, make, part } from "./dom.ts";
import { call } from "./plain.ts";
import type { Conclusion, Outcome } from "./protocol.ts";

const PARTS = ["who", "what", "thing"] as const;
const MOST_OFFERED = 200;
const LONGEST_OFFERED = 200;

function quoted(name: string): string {
  return /^[A-Z]\w*$|^(play|print)$/.test(name) ? name : `"${name.replace(/["\\]/g, "\\$&")}"`;
}

/** Who, what and perhaps which thing, if the question has that form. */
function partsOf(question: string): string[] {
  const [name, ...parts] = call(question) ?? [];
  return name === "Perm" && (parts.length === 2 || parts.length === 3) ? parts : [];
}

/** Why a `no` may say nothing of what the asker meant. If that is sure, it is no answer to show. */
export interface Slip {
  kind: "thing" | "edition";
  isSure: boolean;
}

export class Chooser {
  #inputs = PARTS.map((name) => byId(name, HTMLInputElement));
  /** For each part, what the list has there, in the notation. Anything else that is typed is a plain name. */
  #offered = PARTS.map(() => new Set<string>());
  /** The parts of a question that was asked in another way, which are in the notation too. */
  #followed: string[] = [];
  /** The rights in the list, each with whether it is ever given with no thing. */
  #rights = new Map<string, boolean>();

  constructor(ask: (question: string) => void, onEdit: () => void) {
    const form = byId("choose-form", HTMLFormElement);
    form.oninput = onEdit;
    form.onsubmit = (event) => {
      event.preventDefault();
      const texts = this.#inputs.map((input) => input.value.trim());
      const isNotation = (text: string, place: number): boolean =>
        !text || text === this.#followed[place] || this.#offered[place]?.has(text) === true;
      const parts = texts.map((text, place) => (isNotation(text, place) ? text : quoted(text)));
      ask(`Perm(${parts.filter(Boolean).join(", ")})`);
    };
  }

  reset(): void {
    this.follow("");
    this.offer([]);
  }

  /** The fields never name another question than the one that is answered. */
  follow(question: string): void {
    this.#followed = partsOf(question.trim());
    for (const [place, input] of this.#inputs.entries()) input.value = this.#followed[place] ?? "";
  }

  slip({ question, answer, cause_kind }: Outcome, editions: string[]): Slip | undefined {
    const [who, right, thing] = partsOf(question);
    if (answer !== "no" || !right) return undefined;
    const bare = (text = ""): string => text.replaceAll('"', "").toLowerCase();
    const isEdition = (text?: string): boolean => editions.some((name) => bare(name) === bare(text));
    // Any other cause is about a grant that does fit the question.
    if (cause_kind !== "no-grant" && cause_kind !== "differs") return undefined;
    const wouldRun = editions.length > 0 && /^run/.test(bare(right)) && !this.#rights.has(right);
    if (wouldRun || isEdition(who) || isEdition(thing)) return { kind: "edition", isSure: true };
    return thing || this.#rights.get(right) ? undefined : { kind: "thing", isSure: this.#rights.has(right) };
  }

  offer(conclusions: Conclusion[]): void {
    const all = conclusions.filter(({ is_general }) => !is_general).map(({ text }) => call(text) ?? [""]);
    const permissions = all.filter(([name, , right]) => name === "Perm" && right !== "issue");
    this.#rights.clear();
    for (const [, , right = "", thing] of permissions) this.#rights.set(right, this.#rights.get(right) || !thing);
    this.#offered = PARTS.map((name, place) => {
      const values = (place === 0 ? all : permissions).map((parts) => parts[place + 1] ?? "");
      const offered = new Set(values.filter((text) => text !== "" && text.length <= LONGEST_OFFERED));
      const options = [...offered].slice(0, MOST_OFFERED).map((value) => make("option", { value }));
      fill(part(`${name}-list`), ...options);
      return offered;
    });
  }
}
