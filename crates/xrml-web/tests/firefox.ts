// What Firefox cannot be made to do from outside: choose a folder, and tell of a download.

import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import type { Page } from "playwright-core";

/** Gives the input for folders the files that a browser would. */
export async function handOverFolder(page: Page, folder: string): Promise<void> {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const files = names
    .filter((name) => statSync(join(folder, name)).isFile())
    .map((name) => [join(basename(folder), name), readFileSync(join(folder, name), "base64")]);
  await page.evaluate(`{
    const input = document.querySelector("#folder-input");
    const file = ([path, base64]) =>
      Object.defineProperty(new File([Uint8Array.fromBase64(base64)], path.split("/").at(-1)), "webkitRelativePath", { value: path });
    Object.defineProperty(input, "files", { value: ${JSON.stringify(files)}.map(file), configurable: true });
    input.dispatchEvent(new Event("change"));
    delete input.files;
  }`);
}

/** The text of the next file that the page saves, once `press` has been done. */
export async function catchDownload(page: Page, press: () => Promise<void>): Promise<string> {
  await page.evaluate(`{
    const create = URL.createObjectURL;
    globalThis.saved = new Promise((take) => {
      URL.createObjectURL = (blob) => {
        if (blob.type === "application/octet-stream") take(blob.arrayBuffer());
        return create(blob);
      };
    }).finally(() => { URL.createObjectURL = create; });
    0;
  }`);
  await press();
  return page.evaluate(`saved.then((bytes) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes))`);
}
