// Whether one edition may run, in plain words.

import { type Child, make } from "./dom.ts";
import { reasons, verdict } from "./outcome.ts";
import { claim } from "./plain.ts";
import type { Edition, OpenCondition, Outcome, Settings } from "./protocol.ts";
import { folded, note } from "./widgets.ts";

/** Those of `sl:` are our reading of Microsoft's files, for which we know of no specification. */
const CONDITIONS = new Map([
  ["mx:renderer", "It runs on a machine that the licence accepts"],
  ["sl:productIdRange", "Its product key is one of this edition's"],
  ["sl:externalValidator", "A check by the licensing service passes"],
  ["sl:floatingPeriod", "A period, such as that of grace or of a trial, has not run out"],
  ["sl:productPolicies", "The policy values that come with it are applied"],
]);

const CAUSES = new Map([
  ["expired", "A licence that it needs has ended."],
  ["not-yet-valid", "A licence that it needs has not begun yet."],
  ["bad-signature", "A licence that it needs was edited, or is badly signed."],
  ["unchecked-signature", "The signature of a licence that it needs cannot be checked."],
  ["unsigned", "A licence that it needs is unsigned."],
  ["no-issuer", "A licence that it needs is unsigned."],
  ["no-authority", "A licence that it needs has a signer whom you have not ticked."],
]);

function condition({ kind, condition: text }: OpenCondition): HTMLElement {
  const words = CONDITIONS.get(kind ?? "");
  const title = words ? make("span", null, `${words} `, make("code", null, kind)) : (kind ?? claim(text));
  return folded("tree", title, false, () => [make("pre", { className: "converted", tabIndex: 0 }, text)]);
}

/** For a file that is not there, the library can only name the grant that it lacks. */
function absence({ lacks_policy, signatures }: Edition, { cause_kind }: Outcome): string | undefined {
  const doubts: Record<string, string> = { invalid: ", or does not count", unchecked: ", or is encrypted" };
  const where = `is not in this folder${doubts[signatures] ?? ""}`;
  if (cause_kind === "condition-unproved" && lacks_policy) return `Its policy file ${where}.`;
  return cause_kind === "no-grant" ? `The licence that would let it run ${where}.` : undefined;
}

export function mayRun(edition: Edition, outcome: Outcome, settings: Settings): Child[] {
  const absent = absence(edition, outcome);
  const shown = absent ? { ...outcome, cause: null, remedy: "choosing a folder that has all its files" } : outcome;
  const hasReasons = outcome.proof.length + outcome.hindrances.length > 0;
  return [
    ...verdict(shown, `May ${edition.name} run?`, settings, absent ?? CAUSES.get(outcome.cause_kind ?? "")),
    outcome.conditions.length > 0 && make("h3", null, "On these conditions"),
    ...outcome.conditions.map(condition),
    outcome.conditions.some(({ kind }) => CONDITIONS.has(kind ?? "")) &&
      note("The plain words are our reading of Microsoft's files."),
    hasReasons && folded("why", "Why", false, () => [reasons(outcome)]),
  ];
}
