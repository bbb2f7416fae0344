// Asking with no notation: who, what, and which thing.

import { byId, fill, make, part } from "./dom.ts";
import { call } from "./plain.ts";
import type { Conclusion } from "./protocol.ts";

const PARTS = ["who", "what", "thing"] as const;
const MOST_OFFERED = 200;
const LONGEST_OFFERED = 200;

function quoted(name: string): string {
  return /^[A-Z]\w*$|^(play|print)$/.test(name) ? name : `"${name.replace(/["\\]/g, "\\$&")}"`;
}

export class Chooser {
  #inputs = PARTS.map((name) => byId(name, HTMLInputElement));
  /** For each part, what the list has there, in the notation. Anything else that is typed is a plain name. */
  #offered = PARTS.map(() => new Set<string>());

  constructor(ask: (question: string) => void, onEdit: () => void) {
    const form = byId("choose-form", HTMLFormElement);
    form.oninput = onEdit;
    form.onsubmit = (event) => {
      event.preventDefault();
      const texts = this.#inputs.map((input) => input.value.trim());
      const parts = texts.map((text, place) => (!text || this.#offered[place]?.has(text) ? text : quoted(text)));
      ask(`Perm(${parts.filter(Boolean).join(", ")})`);
    };
  }

  reset(): void {
    for (const input of this.#inputs) input.value = "";
    this.offer([]);
  }

  offer(conclusions: Conclusion[]): void {
    const all = conclusions.filter(({ is_general }) => !is_general).map(({ text }) => call(text) ?? [""]);
    const permissions = all.filter(([name, , right]) => name === "Perm" && right !== "issue");
    this.#offered = PARTS.map((name, place) => {
      const values = (place === 0 ? all : permissions).map((parts) => parts[place + 1] ?? "");
      const offered = new Set(values.filter((text) => text !== "" && text.length <= LONGEST_OFFERED));
      const options = [...offered].slice(0, MOST_OFFERED).map((value) => make("option", { value }));
      fill(part(`${name}-list`), ...options);
      return offered;
    });
  }
}
