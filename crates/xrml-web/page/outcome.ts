// An answer: the verdict, the time that it holds for, and why.

import { button, type Child, make } from "./dom.ts";
import { inWords } from "./moment.ts";
import { proof } from "./proof.ts";
import type { Answer, DutyKind, Outcome, Problem, Settings } from "./protocol.ts";
import { isNobody } from "./trust-view.ts";
import { answerBadge, note, problems, tree } from "./widgets.ts";

const MOST_UNFOLDED = 300;
const NO_ROOTS = "You trust nobody yet, so no issuer has any authority. Tick a signer under “Whom do you trust?”.";
const MEANINGS: Record<Answer, string> = {
  yes: "It follows from the licences.",
  no: "It does not follow from the licences.",
  conditional: "It follows only if some conditions are met that no file can settle.",
  unknown: "It could not be decided. That is not a “no”.",
  conflict: "The licences contradict each other.",
};
const DUTIES: Record<DutyKind, string> = {
  "count-use": "count one more use",
  "record-first-use": "record the first use",
  "meter-time": "add the time that is used",
};

export function warnings(all: Problem[]): Child {
  const summary = make("summary", { className: "doubtful" }, "Some files were skipped, or drew warnings");
  return all.length > 0 && make("details", null, summary, problems(all));
}

export function noRoots({ trust }: Settings): Child {
  return isNobody(trust) && make("p", { className: "doubtful" }, NO_ROOTS);
}

export function judgedAt(at: string): HTMLElement {
  return make("p", { className: "note judged" }, `Judged at ${inWords(at)}.`);
}

/** What the user said that the answer hangs on, if it does. */
export function supposition({ is_supposed, proof: steps }: Outcome): string | undefined {
  const has = (wanted: string): boolean => steps.some(({ reason }) => reason === wanted);
  const parts = [
    has("assumed") && "the conditions that you ticked are really met",
    has("fact") && "the facts that you gave are true",
  ];
  const stated = parts.filter(Boolean).join(", and ");
  return stated || (is_supposed ? "what you said of the conditions is true" : undefined);
}

function meaning(outcome: Outcome): string {
  const [{ answer }, supposed] = [outcome, supposition(outcome)];
  if (!supposed) return MEANINGS[answer];
  if (answer === "yes") return `It follows if ${supposed}.`;
  return answer === "no"
    ? `It does not follow, if ${supposed}.`
    : `${MEANINGS[answer]} This supposes that ${supposed}.`;
}

export function verdict(outcome: Outcome, subject: Child, settings: Settings, words = meaning(outcome)): Child[] {
  const { cause, remedy, duties } = outcome;
  const strong = (label: string, text: string): Child => make("p", null, make("strong", null, label), `${text}.`);
  return [
    make("p", { className: "verdict", role: "status" }, answerBadge(outcome), " ", subject),
    make("p", null, words),
    judgedAt(settings.at),
    noRoots(settings),
    cause && strong("Likeliest cause: ", cause),
    remedy && strong("What would change it: ", remedy),
    duties.length > 0 && strong("To record: ", duties.map(([kind, id]) => `${DUTIES[kind]} for ${id}`).join("; ")),
  ];
}

export function reasons(outcome: Outcome): HTMLElement {
  const place = make("div", null, proof(outcome.proof), ...outcome.hindrances.map((one) => tree(one)));
  const unfold = (): void => {
    for (let unfolded = 0; unfolded < MOST_UNFOLDED; unfolded++) {
      place.querySelector<HTMLElement>("details.tree:not([open]) > summary")?.click();
    }
  };
  const hasMore = place.querySelector("details.tree:not([open])");
  const unfolding = hasMore && make("p", null, button("Unfold all", unfold));
  return make("div", null, place, unfolding, ...outcome.notes.map((text) => note(text)), warnings(outcome.warnings));
}
