// One file: its verdict, and when it is unfolded, what validate, show and convert say.

import { button, type Child, fill, make, save } from "./dom.ts";
import type { Engine } from "./engine.ts";
import type { Issuer, Sheet, Target, Tone, Verdict } from "./protocol.ts";
import type { Context } from "./section.ts";
import { isSuspect } from "./suspects.ts";
import { badge, count, note, problems, rows, show } from "./widgets.ts";

const ISSUERS_SHOWN = 3;
const CHARACTERS_SHOWN = 100_000;

const STATES: Record<Issuer["signature"], [Tone, string]> = {
  verified: ["good", "signed"],
  invalid: ["bad", "invalid signature"],
  unchecked: ["doubtful", "signature unchecked"],
  none: ["doubtful", "unsigned"],
};
const TARGETS: [Target, string][] = [
  ["notation", "Notation"],
  ["mpeg21", "MPEG-21 REL"],
  ["xrml", "XrML 2.1"],
];

function issuer({ who, signature }: Issuer): HTMLElement {
  const [tone, words] = STATES[signature];
  const link = who === null ? "" : signature === "verified" ? " by" : ", claims to be";
  return make("span", { className: "issuer" }, make("span", { className: tone }, words + link), who && ` ${who}`);
}

function sheet({ heading, rows: lines }: Sheet): HTMLElement {
  const cells = lines.map(({ label, parts }): [string, Child[]] => [
    label,
    parts.map(([tone, text]) => make("span", { className: tone }, text)),
  ]);
  return make("div", { className: "sheet" }, make("h4", null, heading), rows(cells));
}

function conversion(engine: Engine, file: string): HTMLElement {
  const place = make("div", null);
  const choice = make("select", null, ...TARGETS.map(([value, label]) => make("option", { value }, label)));
  const convert = (): void => {
    const to = choice.value as Target;
    const name = `${file.split(/[/!]/).at(-1)}.${to === "notation" ? "xrn" : "xml"}`;
    show(
      place,
      () => engine.request("convert", { file, to }, place),
      (text) => [
        make("pre", { className: "converted", tabIndex: 0 }, text.slice(0, CHARACTERS_SHOWN)),
        text.length > CHARACTERS_SHOWN && note("This is only its start. Save it to see it all."),
        button("Save", () => save(name, text)),
      ],
    );
  };
  choice.onchange = convert;
  convert();
  return make("div", null, make("label", null, "Format ", choice), place);
}

function body(verdict: Verdict, { engine, checks, remover }: Context): Child[] {
  const { file } = verdict;
  const described = make("div", null);
  show(
    described,
    () => engine.request("sheets", { checks, file }),
    ({ sheets, more }) => [
      ...sheets.map(sheet),
      sheets.length === 0 && note("No licence could be read from it."),
      more > 0 && note(`And ${count(more, "more licence")}. The saved descriptions have them all.`),
    ],
  );
  const keys = [...new Set(verdict.issuers.flatMap(({ key }) => key ?? []))].slice(0, ISSUERS_SHOWN);
  return [
    make("h3", null, "Is it sound?"),
    problems(verdict.problems) || make("p", null, "No problem was found."),
    keys.length > 0 && rows(keys.map((key) => ["fingerprint", [make("code", null, key)]])),
    make("h3", null, "What is it?"),
    described,
    make("h3", null, "What does it grant?"),
    conversion(engine, file),
    make(
      "p",
      null,
      button(file.includes("!") ? "Leave out the file that holds this" : "Leave this file out", remover(file)),
    ),
  ];
}

export function fileRow(verdict: Verdict, found: string | undefined, isOpen: boolean, context: Context): HTMLElement {
  const { label, valid, licenses, issuers, strangers, lacks_signature, problems: all } = verdict;
  // That a file was edited says more than whose key is in it.
  const errors = all.filter(({ severity }) => severity === "error");
  const worst = errors.find(({ code }) => code !== "untrusted-signer") ?? errors[0] ?? all[0];
  const more = issuers.length > ISSUERS_SHOWN && ` and ${issuers.length - ISSUERS_SHOWN} more`;
  const summary = make(
    "summary",
    { className: "file-summary" },
    valid ? badge(isSuspect(verdict) ? "doubtful" : "good", "valid") : badge("bad", "invalid"),
    make(
      "span",
      { className: "about" },
      make("span", { className: "name" }, label),
      make("small", null, count(licenses, "licence"), ...issuers.slice(0, ISSUERS_SHOWN).map(issuer), more),
      strangers.length > 0 && make("small", { className: "bad" }, "Its signer is not Microsoft, unlike most here."),
      lacks_signature && make("small", { className: "bad" }, "It is unsigned, unlike a licence of Windows or Office."),
      worst && make("small", { className: valid ? "doubtful" : "bad" }, `${worst.severity}: ${worst.message}`),
      found && make("small", null, `found: ${found}`),
    ),
  );
  const inside = make("div", { className: "inside" });
  const row = make("details", { open: isOpen }, summary, inside);
  row.ontoggle = () => fill(inside, ...(row.open ? body(verdict, context) : []));
  return make("li", null, row);
}
