// A proof, unfolded as far as the reader wants. A chain of authority is a flat list, so its root is always in view.

import { button, type Child, make } from "./dom.ts";
import { claim, grant } from "./plain.ts";
import type { Cited, Step } from "./protocol.ts";
import { count, folded, rows, term } from "./widgets.ts";

const LEVELS_UNFOLDED = 1;
const LINKS_AT_EACH_END = 3;
const LINKS_AT_A_TIME = 100;

const REMARKS: Record<string, string> = {
  time: "holds at the time judged",
  "no-check": "asks for no check",
  assumed: "you took this as met",
  open: "left to meet",
  "trust-root": "by the condition's own trust root",
  cases: "follows from these together",
};

function cited({ place, is_root, issuer, signature, grant: text, omitted }: Cited): [string, Child[]][] {
  const signed = signature === "verified" ? "signature verified" : "unsigned";
  return [
    // On the page, every root is one that the user ticked.
    is_root ? ["root", ["you trust this signer"]] : ["licence", [`${place}, issued by ${issuer}, ${signed}`]],
    ["says", [grant(text), omitted > 0 && `, beside ${count(omitted, "other member")}`]],
    ["as written", [term(text)]],
  ];
}

class Proof {
  constructor(private readonly steps: Step[]) {}

  /** A step, and then the authorities above it. */
  chain(first: number, label: string, level: number): HTMLElement {
    const links: Step[] = [];
    for (let step = this.steps[first]; step; step = this.steps[step.authority ?? -1]) links.push(step);
    const link = (place: number): HTMLElement => {
      const title = place === 0 ? label : `authority: ${links[place - 1]?.license?.issuer} may issue that`;
      return this.#step(links[place] as Step, title, level);
    };
    const range = (from: number, to: number): HTMLElement[] =>
      Array.from({ length: to - from }, (_, n) => link(from + n));
    if (links.length <= 3 * LINKS_AT_EACH_END) return make("div", { className: "chain" }, ...range(0, links.length));
    const end = links.length - LINKS_AT_EACH_END;
    const between = (from: number): HTMLElement => {
      const to = Math.min(end, from + LINKS_AT_A_TIME);
      const more = button(`Show the ${count(end - from, "link")} between`, () =>
        more.replaceWith(...range(from, to), to < end ? between(to) : ""),
      );
      return more;
    };
    const parts = [...range(0, LINKS_AT_EACH_END), between(LINKS_AT_EACH_END), ...range(end, links.length)];
    return make("div", { className: "chain" }, ...parts);
  }

  #step({ reason, fact, license, premises }: Step, title: string, level: number): HTMLElement {
    const unsaid = premises.length > 0 ? "left to meet, since their grants may give it" : "their grants do not give it";
    const remark = fact ?? (reason === "not-said" ? unsaid : REMARKS[reason]);
    const text = remark ? `${title}: ${remark}` : title;
    if (!license && premises.length === 0) return make("div", { className: "tree leaf" }, text);
    const premise = (place: number): HTMLElement => {
      const words = claim(this.steps[place]?.conclusion ?? "");
      return this.chain(place, reason === "cases" ? words : `condition: ${words}`, level + 1);
    };
    return folded("tree", text, level <= LEVELS_UNFOLDED, () => [
      license && rows(cited(license)),
      ...premises.map(premise),
    ]);
  }
}

export function proof(steps: Step[]): Child {
  return steps[0] && new Proof(steps).chain(0, claim(steps[0].conclusion), 0);
}
