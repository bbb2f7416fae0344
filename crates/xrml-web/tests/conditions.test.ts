// What the user says of conditions holds for those alone, and is never passed off as the licences' word.

import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { answerIs, ask, enter, idle, judgeAt, openShop } from "./browser.ts";

async function lines(page: Page): Promise<string[]> {
  const read = (badges: Element[]): string[] =>
    badges.map(
      (one) => `${one.classList[1]} ${one.textContent} ${one.parentElement?.querySelector(".pick")?.textContent}`,
    );
  return page.locator(".conclusions li:has(.pick) .badge").evaluateAll(read);
}

async function meet(page: Page, question: string): Promise<void> {
  await ask(page, question);
  await answerIs(page, "conditional");
  await page.locator("#conditions input[type=checkbox]:not(:checked)").first().check();
  await answerIs(page, "yes");
}

test("each condition is met alone, and the list follows", async (t) => {
  const sales = ['v:paid(order = "17") -> P(A)', 'v:paid(order = "18") -> P(B)', "v:paid -> P(C)", "P(D)"];
  const page = await openShop(t, sales.map((sale) => `license (Shop, ${sale});`).join(""));
  for (const question of ["P(A)", "P(C)"]) await meet(page, question);
  assert.match(await page.innerText("#conditions"), /in every licence that has it and has no id/);
  assert.match(await page.innerText("#answer"), /if the conditions that you ticked are really met/);
  assert.equal(await page.locator("#answer .good").count(), 0, "what is only supposed is not green");
  assert.deepEqual(await lines(page), [
    "doubtful yes P(A)",
    "doubtful conditional P(B)",
    "doubtful yes P(C)",
    "good yes P(D)",
  ]);
  await page.getByRole("button", { name: "Draw it" }).click();
  await page.getByText("It is drawn as if the conditions that you ticked").waitFor();
  await ask(page, "P(D)");
  assert.equal(await page.textContent("#answer .good"), "yes");
  assert.match(await page.innerText("#answer"), /It follows from the licences/);
  await page.click("#tab-picture");
  await page.getByText("only supposed, so they are drawn as open").waitFor();
});

for (const condition of ['sx:exerciseLimit(sx:count("3"))', "v:paid", 'sx:territory(sx:location(sx:city("Lyon")))']) {
  test(`${condition} is met in one licence alone`, async (t) => {
    const sale = (id: string, who: string): string => `license ${id} (Shop, ${condition} -> P(${who}));`;
    const page = await openShop(t, sale('"urn:a"', "A") + sale('"urn:b"', "B") + sale("", "C"));
    await meet(page, "P(A)");
    assert.deepEqual(await lines(page), [
      "doubtful yes P(A)",
      "doubtful conditional P(B)",
      "doubtful conditional P(C)",
    ]);
    await meet(page, "P(C)");
    await ask(page, "P(B)");
    await answerIs(page, "conditional");
  });
}

test("a condition that facts decide has a field for them", async (t) => {
  const terms = 'sx:exerciseLimit(sx:count("3")) & sx:territory(sx:location(sx:city("Lyon")))';
  const page = await openShop(t, `license "urn:17" (Shop, ${terms} -> P(A));`);
  await ask(page, "P(A)");
  await enter(page.getByLabel("Uses so far"), "2");
  await answerIs(page, "conditional");
  await enter(page.getByLabel("City", { exact: true }), "lyon");
  await answerIs(page, "yes");
  assert.match(await page.innerText("#answer"), /if the facts that you gave are true.*one more use for urn:17/s);
  assert.deepEqual(await lines(page), ["doubtful yes P(A)"]);
  await enter(page.getByLabel("Uses so far"), "3");
  await answerIs(page, "no");
  assert.match(await page.innerText("#answer"), /3 of 3/);
});

test("a fact that only rules out a ban is still the user's word", async (t) => {
  const ban = 'license "urn:ban" (Club, sx:territory(sx:location(sx:city("Lyon"))) -> Banned(A));';
  const page = await openShop(t, `${ban} license (Shop, not Said(Club, Banned(A)) -> P(A));`);
  await ask(page, "Said(Club, Banned(A))");
  await enter(page.getByLabel("City", { exact: true }), "Paris");
  await ask(page, "P(A)");
  await answerIs(page, "yes");
  assert.equal(await page.locator("#answer .good").count(), 0);
});

test("a slip in a fact is an error on its field", async (t) => {
  const terms = 'sx:validityIntervalFloating(sx:duration("P1D")) & sx:exerciseLimit(sx:count("3"))';
  const page = await openShop(t, `license "urn:17" (Shop, ${terms} -> P(A));`);
  await judgeAt(page, "2027-01-03 05:00");
  await ask(page, "P(A)");
  for (const [label, slip, mended] of [
    ["Uses so far", "1e30", "0"],
    ["First use", "2027-04-31", "2027-01-02 06:00"],
  ] as const) {
    await enter(page.getByLabel(label), slip);
    await answerIs(page, "conditional");
    assert.equal(await page.getByLabel(label).getAttribute("aria-invalid"), "true");
    assert.match(await page.innerText("#conditions"), /Write (it as|a whole number)/);
    await enter(page.getByLabel(label), mended);
    await idle(page);
  }
  await answerIs(page, "yes");
  assert.equal(await page.locator("[aria-invalid=true]").count(), 0);
});
