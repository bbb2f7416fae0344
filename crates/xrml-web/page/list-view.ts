// All that holds, to pick a question from.

import { button, byId, type Child, fill, make, save } from "./dom.ts";
import { judgedAt, noRoots, warnings } from "./outcome.ts";
import type { Conclusion, Listing, Settings } from "./protocol.ts";
import { answerBadge, count, note, paged } from "./widgets.ts";

const CHARACTERS_OF_A_LINE = 400;

function line(conclusion: Conclusion, pick: (question: string) => void): HTMLElement {
  const { text, is_general, is_supposed, labels } = conclusion;
  const shown = text.length > CHARACTERS_OF_A_LINE ? `${text.slice(0, CHARACTERS_OF_A_LINE)}…` : text;
  const remarks = [
    ...labels,
    ...(is_supposed ? ["if what you said of its conditions is true"] : []),
    ...(is_general ? ["stands for all its instances, so it is no question"] : []),
  ];
  const words = is_general ? make("code", null, shown) : button(shown, () => pick(text), "pick");
  const about = make("span", { className: "about" }, words, ...remarks.map((remark) => make("small", null, remark)));
  return make("li", null, answerBadge(conclusion), about);
}

export function listing(all: Listing, settings: Settings, pick: (question: string) => void): Child[] {
  const [lines, input] = [make("div", null), byId("list-filter", HTMLInputElement)];
  const filter = (): void => {
    const sought = input.value.trim().toLowerCase();
    const kept = all.conclusions.filter(({ text, labels }) => [text, ...labels].join().toLowerCase().includes(sought));
    // What can be asked comes first.
    kept.sort((a, b) => Number(a.is_general) - Number(b.is_general));
    fill(
      lines,
      note(count(kept.length, "conclusion")),
      paged("conclusions", kept, (one) => line(one, pick)),
    );
  };
  input.oninput = filter;
  filter();
  const conflict = "The licences contradict each other. Ask a question to see where.";
  return [
    judgedAt(settings.at),
    noRoots(settings),
    all.has_conflict && make("p", { className: "bad" }, conflict),
    all.incomplete && make("p", { className: "doubtful" }, `The list is incomplete: ${all.incomplete}.`),
    lines,
    warnings(all.warnings),
    make(
      "p",
      null,
      button("Save the list as JSON", () => save("list.jsonl", all.json)),
    ),
    settings.supposed.assumed.length > 0 && note("The saved list leaves open the conditions that you ticked."),
  ];
}
