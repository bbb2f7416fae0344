// The page: files come in, and each view is brought up to date when it is looked at.

import { AskView } from "./ask-view.ts";
import { acceptDrops, fromInput, joined } from "./choose.ts";
import { button, byId, fill, make, part, save } from "./dom.ts";
import { EXAMPLE_QUESTION, EXAMPLE_TRUSTS, example } from "./embedded.ts";
import { Engine } from "./engine.ts";
import { FilesView } from "./files-view.ts";
import type { Chosen } from "./protocol.ts";
import { showActivity } from "./status.ts";
import { type Tab, Tabs } from "./tabs.ts";
import { isNobody, TrustView } from "./trust-view.ts";
import { picture, problems, show } from "./widgets.ts";

const engine = new Engine(showActivity);
const trust = new TrustView(update);
const tabs = new Tabs(update);
const files = new FilesView();
const ask = new AskView(engine, () => ({ at: trust.at(), trust: trust.roots() }));

let chosen: Chosen[] = [];
let isExample = false;
/** Questions wait for this, since they are asked of the signers that validation finds. */
let hasSigners = false;
/** For each view, the settings that it was last made with. */
const madeWith = new Map<Tab, string>();

/** Notes that the view is about to be made, if it must be. */
function isDue(view: Tab, ...settings: unknown[]): boolean {
  const before = madeWith.get(view);
  return madeWith.set(view, JSON.stringify(settings)).get(view) !== before;
}

function update(): void {
  if (chosen.length === 0) return;
  if ((!hasSigners || tabs.current === "files") && isDue("files", trust.at(), trust.expected())) validate();
  if (!hasSigners || tabs.current === "files" || !isDue(tabs.current, trust.at(), trust.roots())) return;
  if (tabs.current === "ask") ask.refresh();
  else draw();
}

async function validate(): Promise<void> {
  const [at, expected] = [trust.at(), trust.expected()];
  files.clear();
  const result = await engine.request("validate", { at, trust: expected }, trust);
  if (!result) return;
  if ("problems" in result) {
    fill(part("verdicts"), problems(result.problems), button("Try again", update));
    // The other views can do nothing until the signers are known.
    if (!hasSigners) tabs.select("files");
    madeWith.delete("files");
    return;
  }
  trust.showSigners(result.value.signers);
  files.show(result.value, !isNobody(expected), { engine, at, remover });
  hasSigners = true;
  update();
}

function draw(): void {
  const place = part("drawing");
  const settings = { at: trust.at(), trust: trust.roots(), assumed: [] };
  show(place, engine.request("picture", { settings, question: null }, place), (svg) => [
    picture(svg, "Who authorises whom"),
    make(
      "p",
      null,
      button("Save the picture", () => save("licences.svg", svg)),
    ),
  ]);
}

function remover(file: string): (() => void) | undefined {
  const others = chosen.filter(({ name }) => name !== file);
  const remove = (): void => {
    open(others);
    part(others.length > 0 ? "tab-files" : "choose-files").focus();
  };
  return others.length < chosen.length ? remove : undefined;
}

function open(all: Chosen[]): void {
  [chosen, hasSigners] = [all, false];
  engine.open(all);
  madeWith.clear();
  files.clear();
  ask.clear();
  fill(part("drawing"));
  part("work").hidden = part("clear").hidden = all.length === 0;
  part("introduction").hidden = part("example").hidden = all.length > 0;
  tabs.select("files");
}

function startAgain(withExample: boolean): void {
  isExample = withExample;
  trust.reset(withExample ? [EXAMPLE_TRUSTS] : []);
  ask.reset(withExample ? EXAMPLE_QUESTION : "");
  files.reset();
  open(withExample ? example() : []);
}

function add(more: Chosen[]): void {
  if (more.length === 0) return;
  if (isExample) startAgain(false);
  open(joined(chosen, more));
}

for (const kind of ["files", "folder"]) {
  const input = byId(`${kind}-input`, HTMLInputElement);
  part(`choose-${kind}`).onclick = () => input.click();
  input.onchange = () => {
    add(fromInput(input.files ?? []));
    input.value = "";
  };
}
part("example").onclick = () => {
  startAgain(true);
  part("clear").focus();
};
part("clear").onclick = () => {
  startAgain(false);
  part("choose-files").focus();
};
part("stop").onclick = () => {
  engine.stop();
  madeWith.delete("ask");
  madeWith.delete("picture");
};
acceptDrops(add);
