// The page says what the command says.

import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { ask, choose, command, DATE, FIXTURES, idle, judgeAt, openPage, PROJECT, records, saved } from "./browser.ts";

const CORPUS = join(PROJECT, "../shared/corpus");
const WITH_CORPUS = { skip: !existsSync(CORPUS) };

interface Report {
  file: string;
  valid: boolean;
}

async function openFolder(page: Page, folder: string): Promise<(...args: string[]) => string> {
  await choose(page, "folder", folder);
  await judgeAt(page, DATE);
  return (...args) => command(dirname(folder), ...args, basename(folder), "--at", DATE);
}

async function savesTheSame<T>(page: Page, what: string, printed: string): Promise<T[]> {
  const wanted = records<T>(printed);
  assert.notEqual(wanted.length, 0, what);
  assert.deepEqual(records(await saved(page, `Save the ${what} as JSON`)), wanted);
  return wanted;
}

async function showsTheSameVerdicts(page: Page, printed: string): Promise<void> {
  const reports = await savesTheSame<Report>(page, "verdicts", printed);
  const more = page.locator("#files").getByRole("button", { name: "Show more" });
  while (await more.isVisible()) await more.click();
  const [names, words] = [
    await page.locator(".files .name").allTextContents(),
    await page.locator(".files .badge").allTextContents(),
  ];
  const wanted = reports.map(({ file, valid }) => `${valid ? "valid" : "invalid"} ${file}`);
  assert.deepEqual(names.map((name, place) => `${words[place]} ${name}`).sort(), wanted.sort());
  const later = words.slice(
    await page.locator(".files summary", { hasText: /is not Microsoft|It is unsigned/ }).count(),
  );
  assert.deepEqual(later, later.toSorted(), "the invalid ones come first");
}

async function answersTheSame(page: Page, question: string, printed: string): Promise<string> {
  await ask(page, question);
  const [outcome] = await savesTheSame<{ answer: string }>(page, "answer", printed);
  assert.equal(await page.textContent(".verdict .badge"), outcome?.answer);
  return outcome?.answer ?? "";
}

for (const folder of [FIXTURES, CORPUS]) {
  test(`verdicts, descriptions and searches on ${basename(folder)}`, { skip: !existsSync(folder) }, async (t) => {
    const page = await openPage(t);
    const run = await openFolder(page, folder);
    await showsTheSameVerdicts(page, run("validate", "--format", "json"));
    await savesTheSame(page, "descriptions", run("show", "--format", "json"));

    const sought = folder === CORPUS ? "appprivilege.proxml" : "ALICE, play";
    const files = new Set(records<Report>(run("show", "--find", sought, "--format", "json")).map(({ file }) => file));
    await page.fill("#files input[type=search]", sought);
    await page.getByText(`Found in ${files.size} of`).waitFor();
    assert.deepEqual(new Set(await page.locator(".files .name").allTextContents()), files);
    assert.notEqual(files.size, 0);

    await page.fill("#files input[type=search]", "");
    await page.getByText("Save all verdicts").waitFor();
    await page.check("#trust-microsoft");
    await showsTheSameVerdicts(page, run("validate", "--trust-vendor", "microsoft", "--format", "json"));
    const counts = (text: string, heading: string): string[] | undefined =>
      text.match(`${heading}: ([^.\n]*)`)?.[1]?.split(", ").sort();
    const shown = counts(await page.innerText("#files"), "Licences");
    assert.deepEqual(shown ?? [], counts(run("validate", "--trust-vendor", "microsoft"), "Trust"));
    await page.uncheck("#trust-required");
    await savesTheSame(page, "verdicts", run("validate", "--format", "json"));
  });
}

test("answers, the list and the picture on a store", async (t) => {
  const page = await openPage(t);
  const run = await openFolder(page, join(FIXTURES, "store"));
  await page.check("#signers input[value=Label]");
  const answers = [];
  for (const question of ["Perm(Alice, play, song)", "Perm(Eve, play, album)", "Perm(Bob, print, score)"]) {
    const printed = run("query", "--trust-issuer", "Label", "--ask", question, "--format", "json");
    answers.push(await answersTheSame(page, question, printed));
  }
  assert.deepEqual(answers, ["yes", "no", "conditional"]);
  await savesTheSame(page, "list", run("list", "--trust-issuer", "Label", "--format", "json"));
  await page.click("#tab-picture");
  assert.equal(await saved(page, "Save the picture"), run("graph", "--trust-issuer", "Label", "--to", "svg"));
  await page.click("#tab-ask");
  await page.locator("#conditions input").first().check();
  await idle(page);
  assert.equal(await page.textContent(".verdict .badge"), "yes");
});

test("every line of the list of signed licences, picked as a question", async (t) => {
  const page = await openPage(t);
  const run = await openFolder(page, join(FIXTURES, "signed"));
  await idle(page);
  const trust = [];
  for (const box of await page.locator("#signers input").all()) {
    await box.check();
    trust.push("--trust-issuer", await box.inputValue());
  }
  await page.click("#tab-ask");
  const listed = await savesTheSame<{ conclusion: string; general: boolean }>(
    page,
    "list",
    run("list", ...trust, "--format", "json"),
  );
  const questions = listed.filter(({ general }) => !general).map(({ conclusion }) => conclusion);
  assert.ok(questions.length > 3);
  for (const [place, question] of questions.entries()) {
    await page.locator(".pick").nth(place).click();
    await savesTheSame(page, "answer", run("query", ...trust, "--ask", question, "--format", "json"));
  }
});

test("what an Office folder permits", WITH_CORPUS, async (t) => {
  const page = await openPage(t);
  const run = await openFolder(page, join(CORPUS, "office"));
  await page.check("#trust-microsoft");
  const options = ["--trust-vendor", "microsoft", "--format", "json"];
  const question = "Perm(key('c5659b06'), sl:runSoftware, sl:appId(sl:guid('{0ff1ce15-a989-479d-af46-f275c6370663}')))";
  assert.equal(await answersTheSame(page, question, run("query", ...options, "--ask", question)), "conditional");
  await savesTheSame(page, "list", run("list", ...options));
});

test("files that are chosen one by one, and their conversions", async (t) => {
  const page = await openPage(t);
  const folder = join(FIXTURES, "language");
  const names = readdirSync(folder).sort();
  await choose(
    page,
    "files",
    names.map((name) => join(folder, name)),
  );
  await judgeAt(page, DATE);
  await savesTheSame(page, "verdicts", command(folder, "validate", ...names, "--at", DATE, "--format", "json"));
  for (const name of names) {
    await page.locator("#files").getByText(name, { exact: true }).click();
    for (const to of ["notation", "mpeg21"]) {
      await page.getByLabel("Format").selectOption(to);
      assert.equal(await saved(page, "Save"), command(folder, "convert", name, "--to", to));
    }
    await page.locator("#files").getByText(name, { exact: true }).first().click();
    await page.getByLabel("Format").waitFor({ state: "detached" });
  }
});
