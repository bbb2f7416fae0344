// A question with its proof or misses, and the list of all that holds.

import { button, byId, type Child, fill, make, part, save } from "./dom.ts";
import type { Engine } from "./engine.ts";
import type { Answer, Conclusion, Listing, Outcome, Problem, Settings } from "./protocol.ts";
import { isNobody } from "./trust-view.ts";
import { answerBadge, count, note, paged, picture, problems, show, tree } from "./widgets.ts";

const CHARACTERS_OF_A_LINE = 400;
const NO_ROOTS = "You trust nobody yet, so no issuer has any authority. Tick a signer under “Whom do you trust?”.";
const MEANINGS: Record<Answer, string> = {
  yes: "It follows from the licences. This is the proof.",
  no: "It does not follow from the licences.",
  conditional: "It follows only if some conditions are met that no file can settle.",
  unknown: "It could not be decided. That is not a “no”.",
  conflict: "The licences contradict each other.",
};

function warnings(all: Problem[]): Child {
  const summary = make("summary", { className: "doubtful" }, "Some files were skipped, or drew warnings");
  return all.length > 0 && make("details", null, summary, problems(all));
}

function advice([first]: Problem[]): Child {
  if (!first?.place) return null;
  return first.place.startsWith("question:")
    ? note("A question looks like ", make("code", null, "Perm(Alice, play, song)"), ". Or pick one below.")
    : note("To go on without that file, unfold it under “Files”, and press “Leave this file out”.");
}

export class AskView {
  #input = byId("question", HTMLInputElement);
  #filter = byId("list-filter", HTMLInputElement);
  #answer = part("answer");
  #list = part("conclusions");
  #question = "";
  #assumed: string[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly given: () => Omit<Settings, "assumed">,
  ) {
    byId("ask-form", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      this.#ask(this.#input.value);
    };
  }

  reset(question: string): void {
    this.#input.value = this.#question = question;
    this.#filter.value = "";
    this.#assumed = [];
  }

  clear(): void {
    this.#filter.oninput = null;
    for (const place of [this.#answer, this.#list]) {
      this.engine.forget(place);
      fill(place);
    }
  }

  refresh(): void {
    this.clear();
    const settings = this.#settings();
    const assumed = this.#assumed.length > 0 && `Taken as met, here and in the list: ${this.#assumed.join(", ")}. `;
    fill(
      part("assumed"),
      assumed &&
        make(
          "p",
          null,
          assumed,
          button("Take nothing as met", () => this.#assume([])),
        ),
    );
    if (this.#question) this.#answerQuestion();
    show(this.#list, this.engine.request("list", { settings }, this.#list), (listing) =>
      this.#listing(listing, settings),
    );
  }

  #settings(): Settings {
    return { ...this.given(), assumed: this.#assumed };
  }

  #assume(kinds: string[]): void {
    this.#assumed = kinds;
    this.refresh();
    this.#answer.focus();
  }

  #ask(question: string): void {
    this.#input.value = this.#question = question;
    this.#answerQuestion();
  }

  #answerQuestion(): void {
    const [settings, question] = [this.#settings(), this.#question];
    const pending = this.engine.request("ask", { settings, question }, this.#answer);
    show(this.#answer, pending, (outcome) => this.#outcome(outcome, settings, question), advice);
  }

  #outcome(outcome: Outcome, settings: Settings, question: string): Child[] {
    const { answer, cause, remedy } = outcome;
    const kinds = [...new Set(outcome.open_kinds)];
    const drawn = make("div", null);
    const draw = (): Promise<void> =>
      show(drawn, this.engine.request("picture", { settings, question }, drawn), (svg) => [
        picture(svg, "The explanation above, as boxes and arrows"),
      ]);
    const unfold = (): void => {
      for (const branch of this.#answer.querySelectorAll("details")) branch.open = true;
    };
    const hasTrees = outcome.trees.length > 0;
    return [
      make(
        "p",
        { className: "verdict", role: "status" },
        answerBadge(answer),
        " ",
        make("code", null, outcome.question),
      ),
      make("p", null, MEANINGS[answer]),
      isNobody(settings.trust) && make("p", { className: "doubtful" }, NO_ROOTS),
      cause && make("p", null, make("strong", null, "Likeliest cause: "), `${cause}.`),
      remedy && make("p", null, make("strong", null, "What would change it: "), `${remedy}.`),
      ...outcome.trees.map((one) => tree(one)),
      ...outcome.notes.map((text) => note(text)),
      warnings(outcome.warnings),
      make(
        "p",
        { className: "buttons" },
        hasTrees && button("Unfold all", unfold),
        hasTrees && button("Draw it", draw),
        kinds.length > 0 && button("Take these conditions as met", () => this.#assume([...this.#assumed, ...kinds])),
        button("Save the answer as JSON", () => save("query.jsonl", outcome.json)),
      ),
      drawn,
    ];
  }

  #listing({ conclusions, incomplete, has_conflict, warnings: all, json }: Listing, { trust }: Settings): Child[] {
    const lines = make("div", null);
    const filter = (): void => {
      const kept = conclusions.filter(({ text, labels }) =>
        [text, ...labels].some((own) => own.toLowerCase().includes(this.#filter.value.trim().toLowerCase())),
      );
      // What can be asked comes first.
      kept.sort((a, b) => Number(a.is_general) - Number(b.is_general));
      fill(
        lines,
        note(count(kept.length, "conclusion")),
        paged("conclusions", kept, (one) => this.#line(one)),
      );
    };
    this.#filter.oninput = filter;
    filter();
    return [
      isNobody(trust) && make("p", { className: "doubtful" }, NO_ROOTS),
      has_conflict &&
        make("p", { className: "bad" }, "The licences contradict each other. Ask a question to see where."),
      incomplete && make("p", { className: "doubtful" }, `The list is incomplete: ${incomplete}.`),
      lines,
      !this.#question && warnings(all),
      make(
        "p",
        null,
        button("Save the list as JSON", () => save("list.jsonl", json)),
      ),
    ];
  }

  #line({ text, answer, is_general, labels }: Conclusion): HTMLElement {
    const shown = text.length > CHARACTERS_OF_A_LINE ? `${text.slice(0, CHARACTERS_OF_A_LINE)}…` : text;
    const pick = (): void => {
      this.#ask(text);
      this.#answer.focus();
    };
    const remarks = [...labels, ...(is_general ? ["stands for all its instances, so it is no question"] : [])];
    const words = is_general ? make("code", null, shown) : button(shown, pick, "pick");
    const about = make("span", { className: "about" }, words, ...remarks.map((remark) => make("small", null, remark)));
    return make("li", null, answerBadge(answer), about);
  }
}
