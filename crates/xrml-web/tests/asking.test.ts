// Questions, and what must never go out of step.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type TestContext, test } from "node:test";
import type { Page } from "playwright-core";
import { claim, grant } from "../page/plain.ts";
import { ask, choose, enter, idle, judgeAt, openPage, saved, scratch, stopWhile } from "./browser.ts";

async function openShop(t: TestContext, licenses: string): Promise<Page> {
  const [page, file] = [await openPage(t), join(scratch(t), "shop.xrn")];
  writeFileSync(file, `namespace v = "urn:v"; ${licenses}`);
  await choose(page, "files", file);
  await page.check("#signers input[value=Shop]");
  return page;
}

async function answerIs(page: Page, answer: string): Promise<void> {
  await page.locator("#answer .badge").getByText(answer, { exact: true }).waitFor();
  await idle(page);
}

test("each condition is met alone, and the list and the picture follow", async (t) => {
  const sales = ['v:paid(order = "17") -> P(A)', 'v:paid(order = "18") -> P(B)', "v:paid -> P(C)"];
  const page = await openShop(t, sales.map((sale) => `license (Shop, ${sale});`).join(""));
  for (const question of ["P(A)", "P(C)"]) {
    await ask(page, question);
    await page.locator("#conditions input:not(:checked)").check();
    await answerIs(page, "yes");
  }
  assert.equal(await page.locator("#answer .good").count(), 0, "what is only supposed is not green");
  const lines = await page.locator(".conclusions li:has(.pick)").allTextContents();
  assert.deepEqual(lines, ["yesP(A)", "conditionalP(B)", "yesP(C)"]);
  await page.click("#tab-picture");
  const before = await saved(page, "Save the picture");
  await ask(page, "P(B)");
  await answerIs(page, "conditional");
  await page.locator("#conditions input:not(:checked)").check();
  await page.click("#tab-picture");
  assert.notEqual(await saved(page, "Save the picture"), before);
});

test("a condition that facts decide has a field for them", async (t) => {
  const terms = 'sx:exerciseLimit(sx:count("3")) & sx:territory(sx:location(sx:city("Lyon")))';
  const page = await openShop(t, `license "urn:17" (Shop, ${terms} -> P(A));`);
  await ask(page, "P(A)");
  for (const [label, value, answer] of [
    ["Uses so far", "2", "conditional"],
    ["City", "lyon", "yes"],
    ["Uses so far", "3", "no"],
  ] as const) {
    await enter(page.getByLabel(label).last(), value);
    await answerIs(page, answer);
    if (answer === "yes") await page.getByText("count one more use for urn:17").waitFor();
  }
  assert.match(await page.innerText("#answer"), /3 of 3/);
});

test("a date that is none is an error, and each answer shows its time", async (t) => {
  const page = await openShop(t, 'license (Shop, valid(until = "2027-04-30T14:00:00Z") -> P(A));');
  await ask(page, "P(A)");
  for (const slip of ["04/31/2027", "2027-04-31", "2027-04-30 25:00"]) {
    await judgeAt(page, slip);
    assert.equal(await page.getAttribute("#at", "aria-invalid"), "true");
    assert.equal(await page.locator(".verdict").count(), 0);
  }
  await judgeAt(page, "2027-04-30 14:00");
  await answerIs(page, "yes");
  await judgeAt(page, "2027-04-30 14:01");
  await answerIs(page, "no");
  assert.deepEqual(
    await page.locator(".judged").allTextContents(),
    Array(2).fill("Judged at 2027-04-30 14:01:00 UTC."),
  );
  assert.doesNotMatch(await page.innerText("#panel-ask"), /--[a-z]|xrml \w/);
});

test("when the time passes an expiry, the list turns with the answer", async (t) => {
  const page = await openShop(t, 'license (Shop, valid(until = "2200-01-01") -> P(A));');
  await ask(page, "P(A)");
  assert.equal(await page.locator(".pick").count(), 1);
  await page.evaluate("globalThis.Date = class extends Date { constructor(at = '2201-01-01') { super(at); } }; 0");
  await ask(page, "P(A)");
  await answerIs(page, "no");
  assert.equal(await page.locator(".pick").count(), 0);
  await page.fill("#question", "P(B)");
  assert.equal(await page.locator(".verdict, .tree").count(), 0, "no answer stands beside an edited question");
});

test("what was stopped can be started again, and gives no count", async (t) => {
  const page = await openShop(t, "license (Shop, P(A));");
  await idle(page);
  await stopWhile(page, "Searching");
  await page.fill("#files input[type=search]", "P(A)");
  await page.getByText("You stopped this.").waitFor();
  assert.doesNotMatch(await page.innerText("#files"), /Found in|Save/);
  await page.getByRole("button", { name: "Try again" }).click();
  await page.getByText("Found in 1 of 1 file.").waitFor();

  await stopWhile(page, "Listing");
  await page.click("#tab-ask");
  await page.locator("#conclusions").getByRole("button", { name: "Try again" }).waitFor();
  await ask(page, "P(A)");
  await page.locator(".pick").waitFor();
});

test("a newcomer asks by choosing, and a long proof reaches its root", async (t) => {
  const link = (n: number): string => `license (${n ? `S${n}` : "Shop"}, forall g (Perm(S${n + 1}, issue, g)));`;
  const chain = Array.from({ length: 60 }, (_, n) => link(n)).join("");
  const page = await openShop(t, `${chain} license (S60, Perm("Jane Doe", play, song));`);
  await page.click("#tab-ask");
  await page.locator("#who-list option").first().waitFor({ state: "attached" });
  await page.fill("#who", "Jane Doe");
  await page.fill("#what", "play");
  await page.fill("#thing", "song");
  await page.press("#thing", "Enter");
  await answerIs(page, "yes");
  await page.getByText("you trust this signer").waitFor();
  await page.getByRole("button", { name: "Show the 56 links between" }).click();
  assert.equal(await page.locator(".chain > .tree").count(), 62);
  await page.getByRole("button", { name: "Draw it" }).click();
  await page.getByText("Each arrow leads from").waitFor();
  assert.match(await saved(page, "Save the picture"), /^<svg/);
});

test("the notation in plain words", () => {
  const offer = "forall x, y (Said(Club, Member(x)) & not Said(Club, Banned(x)) & v:paid -> Perm(x, play, y))";
  assert.equal(
    grant(offer),
    "for any x and y: if Club says that x is Member and Club does not say that x is Banned and v:paid, then x may play y",
  );
  assert.equal(claim("Perm(A, issue, v:a -> not Perm(*, print))"), "A may issue “if v:a, then anyone may not print”");
  assert.equal(
    grant('Perm("a -> (b, c", play, song) delegable(depth(1))'),
    '"a -> (b, c" may play song, and may pass that on',
  );
  assert.equal(grant("group { P(A); P(B) }"), "group { P(A); P(B) }");
});
