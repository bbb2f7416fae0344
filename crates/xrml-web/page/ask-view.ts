// A question with its answer, the list of all that holds, and the picture. All three are made with the same settings.

import { Chooser } from "./chooser.ts";
import { Conditions } from "./conditions.ts";
import { button, byId, type Child, fill, make, part, save } from "./dom.ts";
import type { Engine } from "./engine.ts";
import { listing } from "./list-view.ts";
import { judgedAt, reasons, supposition, verdict } from "./outcome.ts";
import { picture } from "./picture.ts";
import type { Outcome, Problem, Settings, Supposed } from "./protocol.ts";
import { note, show } from "./widgets.ts";

const SHARED =
  "Any edition in these files can give this answer, even if the one that you have in mind has ended. To ask about one edition, pick it under “Files”.";

const SLIPS = {
  thing: "With which thing? A right that is given for a thing does not hold with none, so name the thing too.",
  edition: "An edition is not asked about here. Pick it under “Files” to see whether it may run. ",
};

function caution(text: string | false | undefined): Child {
  return text && make("p", { className: "doubtful" }, text);
}

/** The picture of all licences can be drawn with facts, but not with a condition met in one licence alone. */
function drawnWith({ assumed, facts }: Supposed): Child[] {
  return [
    caution(facts !== null && "It supposes that the facts that you gave are true."),
    caution(assumed.length > 0 && "The conditions that you ticked are only supposed, so they are drawn as open."),
  ];
}

function advice([first]: Problem[]): Child {
  if (!first?.place) return null;
  return first.place.startsWith("question:")
    ? note("A question looks like ", make("code", null, "Perm(Alice, play, song)"), ". Or pick one below.")
    : note("To go on without that file, unfold it under “Files”, and press “Leave this file out”.");
}

export class AskView {
  #input = byId("question", HTMLInputElement);
  #answer = part("answer");
  #reasons = part("reasons");
  #list = part("conclusions");
  #drawing = part("drawing");
  #conditions = new Conditions(() => this.refresh());
  #chooser = new Chooser(
    (question) => this.#ask(question, true),
    () => this.#withdraw(),
  );
  #question = "";
  #isFromChooser = false;
  /** Undefined while nothing may be judged. */
  #settings: Settings | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly given: () => Pick<Settings, "at" | "trust"> | undefined,
    private readonly editions: { names(): string[]; visit(): void },
  ) {
    this.#input.oninput = () => this.#withdraw();
    byId("ask-form", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      this.#ask(this.#input.value);
    };
  }

  reset(question: string): void {
    this.#input.value = this.#question = question;
    byId("list-filter", HTMLInputElement).value = "";
    this.#conditions.reset();
    this.#chooser.reset();
  }

  #empty(...places: HTMLElement[]): void {
    for (const place of places) {
      this.engine.forget(place);
      fill(place);
    }
  }

  clear(): void {
    this.#settings = undefined;
    this.#empty(this.#answer, this.#reasons, this.#list, this.#drawing);
  }

  /** An answer never stays beside another question. */
  #withdraw(): void {
    this.#question = "";
    this.#empty(this.#answer, this.#reasons);
    this.#conditions.show([]);
  }

  #ask(question: string, isFromChooser = false): void {
    if (!isFromChooser) this.#chooser.follow(question);
    this.#isFromChooser = isFromChooser;
    this.#input.value = this.#question = question;
    this.refresh();
  }

  /** Reads the settings, and the clock, again. */
  refresh(): void {
    this.clear();
    const given = this.given();
    if (!given) return;
    const [settings, question] = [{ ...given, supposed: this.#conditions.given() }, this.#question];
    this.#settings = settings;
    if (question) {
      const request = () => this.engine.request("ask", { settings, question }, this.#answer);
      show(this.#answer, request, (outcome) => this.#outcome(outcome, settings, question), advice);
    }
    const pick = (picked: string): void => {
      this.#ask(picked);
      this.#answer.focus();
    };
    show(
      this.#list,
      () => this.engine.request("list", { settings }, this.#list),
      (all) => {
        this.#chooser.offer(all.conclusions);
        return listing(all, settings, pick);
      },
    );
  }

  /** Makes what is missing of the answer and the list. */
  visit(): void {
    if (!this.#settings) this.refresh();
  }

  draw(): void {
    this.visit();
    const settings = this.#settings;
    if (!settings || this.#drawing.querySelector("img")) return;
    const request = () => this.engine.request("picture", { settings, question: null }, this.#drawing);
    show(this.#drawing, request, (svg) => [
      ...drawnWith(settings.supposed),
      ...picture(svg, "licences"),
      judgedAt(settings.at),
    ]);
  }

  #outcome(outcome: Outcome, settings: Settings, question: string): Child[] {
    const slip = this.#chooser.slip(outcome, this.editions.names());
    const visit = slip?.kind === "edition" && button("Show the editions", this.editions.visit);
    const prompt = slip && make("p", { className: "doubtful", role: "status" }, SLIPS[slip.kind], visit);
    if (slip?.isSure && this.#isFromChooser) {
      this.#conditions.show([]);
      if (slip.kind === "thing") part("thing").focus();
      return [prompt];
    }
    const supposed = supposition(outcome);
    const drawn = make("div", null);
    const request = () => this.engine.request("picture", { settings, question }, drawn);
    const draw = (): Promise<void> =>
      show(drawn, request, (svg) => [caution(supposed && `It is drawn as if ${supposed}.`), ...picture(svg, "proof")]);
    const buttons = make(
      "p",
      { className: "buttons" },
      outcome.proof.length + outcome.hindrances.length > 0 && button("Draw it", draw),
      button("Save the answer as JSON", () => save("query.jsonl", outcome.json)),
    );
    this.#conditions.show(outcome.conditions);
    fill(this.#reasons, reasons(outcome), buttons, drawn);
    const isShared = outcome.answer !== "no" && question.includes(":runSoftware");
    const subject = make("code", null, outcome.question);
    return [...verdict(outcome, subject, settings), prompt, caution(isShared && SHARED)];
  }
}
