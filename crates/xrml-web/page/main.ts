// The page: files come in, and each view is brought up to date when it is looked at.

import { AskView } from "./ask-view.ts";
import { acceptFiles, joined, showChosen, showLeftOut, topOf } from "./choose.ts";
import { fill, part } from "./dom.ts";
import { EXAMPLE_QUESTION, EXAMPLE_TRUSTS, example } from "./embedded.ts";
import { Engine } from "./engine.ts";
import { TimeField } from "./moment.ts";
import { Overview } from "./overview.ts";
import type { Chosen, Settings } from "./protocol.ts";
import { showActivity } from "./status.ts";
import { Tabs } from "./tabs.ts";
import { TrustView } from "./trust-view.ts";

const engine = new Engine(showActivity);
const trust = new TrustView(settingsChanged);
const time = new TimeField(settingsChanged);
const tabs = new Tabs(update);
const overview = new Overview();
const ask = new AskView(engine, given, {
  names: () => overview.editionNames(),
  visit: () => {
    tabs.select("files");
    part("tab-files").focus();
  },
});

let chosen: Chosen[] = [];
/** Those of them that are not judged. */
let leftOut = new Set<Chosen>();
let isExample = false;
let isDeep = false;
/** Questions wait for this, since they are asked of the signers that validation finds. */
let hasSigners = false;
/** The settings that the first view was last made with. */
let checkedWith = "";

function given(): Pick<Settings, "at" | "trust"> | undefined {
  return hasSigners && time.isSound() ? { at: time.read(), trust: trust.roots() } : undefined;
}

function settingsChanged(): void {
  ask.clear();
  update();
}

function update(): void {
  [part("no-time").hidden, part("views").hidden] = [time.isSound(), !time.isSound()];
  if (chosen.length === leftOut.size || !time.isSound()) return;
  if (!hasSigners || tabs.current === "files") check();
  if (tabs.current === "ask") ask.visit();
  if (tabs.current === "picture") ask.draw();
}

async function check(): Promise<void> {
  const settings = JSON.stringify([time.chosen(), trust.ticks()]);
  if (settings === checkedWith) return;
  checkedWith = settings;
  const again = (): void => {
    checkedWith = "";
    update();
  };
  const context = {
    engine,
    checks: { at: time.read(), trust: trust.expected() },
    settings: () =>
      time.isSound() ? { at: time.read(), trust: trust.roots(), supposed: { assumed: [], facts: null } } : undefined,
    leftOut: leftOut.size,
    remover,
  };
  const validation = await overview.check(context, again, isDeep ? undefined : openArchives);
  if (validation) {
    const wasExpected = JSON.stringify(trust.expected());
    trust.showSigners(validation.signers);
    hasSigners = true;
    // A key that was ticked among other files may be gone, or back.
    if (JSON.stringify(trust.expected()) === wasExpected) update();
    else again();
  } else if (!hasSigners && part("alerts").hasChildNodes()) {
    // The other views can do nothing until the signers are known.
    tabs.select("files");
  }
}

function openArchives(): void {
  isDeep = true;
  open(chosen);
}

function remove(top: string): void {
  open(chosen.filter((one) => topOf(one) !== top));
  part(chosen.length > leftOut.size ? "tab-files" : "choose-files").focus();
}

/** A member goes with its archive or its mail. */
function remover(file: string): () => void {
  return () => {
    for (const one of chosen) if (one.name === file || file.startsWith(`${one.name}!`)) leftOut.add(one);
    open(chosen);
    part("left-out").querySelector("button")?.focus();
  };
}

function putBack(): void {
  leftOut.clear();
  open(chosen);
  part("tab-files").focus();
}

function open(all: Chosen[]): void {
  [chosen, hasSigners, checkedWith] = [all, false, ""];
  leftOut = new Set(all.filter((one) => leftOut.has(one)));
  engine.open(
    all.filter((one) => !leftOut.has(one)),
    isDeep,
  );
  overview.clear({ engine });
  overview.reset(false);
  ask.clear();
  fill(part("notice"));
  showChosen(isExample ? [] : all, remove);
  showLeftOut([...leftOut], putBack);
  part("work").hidden = all.length === leftOut.size;
  part("clear").hidden = all.length === 0;
  part("introduction").hidden = all.length > 0;
  // It stays in its place, so that the second click of a double click meets no other button.
  part("example").hidden = all.length > 0 && !isExample;
  tabs.select("files");
}

function startAgain(withExample: boolean): void {
  [isExample, isDeep] = [withExample, false];
  trust.reset(withExample ? [EXAMPLE_TRUSTS] : []);
  time.reset();
  ask.reset(withExample ? EXAMPLE_QUESTION : "");
  overview.reset(true);
  open(withExample ? example() : []);
}

acceptFiles((more) => {
  if (isExample) startAgain(false);
  const [all, replaced] = joined(chosen, more);
  open(all);
  fill(part("notice"), replaced && `This took the place of the earlier ${replaced}.`);
});
part("example").onclick = () => isExample || startAgain(true);
part("clear").onclick = () => {
  startAgain(false);
  part("choose-files").focus();
};
part("stop").onclick = () => engine.stop();
