// From what the user drops or chooses to a list of files.

import { part } from "./dom.ts";
import type { Chosen } from "./protocol.ts";

/** The order in which the command reads a folder. */
function byName(a: Chosen, b: Chosen): number {
  const [first, second] = [a.name.replaceAll("/", "\0"), b.name.replaceAll("/", "\0")];
  return Number(first > second) - Number(first < second);
}

export function fromInput(files: Iterable<File>): Chosen[] {
  const chosen = (file: File): Chosen => ({
    file,
    name: file.webkitRelativePath || file.name,
    inFolder: file.webkitRelativePath !== "",
  });
  return Array.from(files, chosen).sort(byName);
}

/**
 * Chromium lets no script list a dropped folder when the page is opened from disk. So while something is dragged, the
 * input for folders covers the page, and a folder is left for it to take. It takes only one.
 */
export function acceptDrops(take: (chosen: Chosen[]) => void): void {
  const cover = (isOn: boolean): boolean => document.body.classList.toggle("dragging", isOn);
  const hasFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes("Files") ?? false;
  document.addEventListener("dragenter", (event) => cover(hasFiles(event)));
  part("folder-input").addEventListener("dragleave", () => cover(false));
  document.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    setTimeout(() => cover(false));
    const items = Array.from(event.dataTransfer?.items ?? []).filter(({ kind }) => kind === "file");
    const hasFolder = items.some((item) => item.webkitGetAsEntry()?.isDirectory);
    const isRefused = hasFolder && items.length > 1;
    part("one-folder").hidden = !isRefused;
    if (hasFolder && !isRefused) return;
    event.preventDefault();
    if (!isRefused) take(fromInput(event.dataTransfer?.files ?? []));
  });
}

/** Files whose names are taken go in a folder of their own, all together, so that two copies never fill each other's gaps. */
export function joined(earlier: Chosen[], later: Chosen[]): Chosen[] {
  const top = ({ name }: Chosen): string | undefined => name.split("/")[0];
  const taken = new Set(earlier.map(top));
  if (!later.some((chosen) => taken.has(top(chosen)))) return [...earlier, ...later];
  let number = 2;
  while (taken.has(`(${number})`)) number++;
  return [...earlier, ...later.map((chosen) => ({ ...chosen, name: `(${number})/${chosen.name}` }))];
}
