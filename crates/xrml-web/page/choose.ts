// From what the user drops or chooses to a list of files.

import { button, byId, fill, make, part } from "./dom.ts";
import type { Chosen } from "./protocol.ts";
import { count, folded, paged } from "./widgets.ts";

const NOTHING = "No files have come. If you gave a folder, it is empty, or the browser may not read it.";
const WAIT_FOR_A_FOLDER_MS = 2000;
const MOST_IN_VIEW = 6;

/** The order in which the command reads a folder. */
function byName(a: Chosen, b: Chosen): number {
  const [first, second] = [a.name.replaceAll("/", "\0"), b.name.replaceAll("/", "\0")];
  return Number(first > second) - Number(first < second);
}

function fromInput(files: Iterable<File>): Chosen[] {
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
function acceptDrops(take: (chosen: Chosen[]) => void, expectFolder: () => void): void {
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
    if (hasFolder && !isRefused) return expectFolder();
    event.preventDefault();
    if (!isRefused) take(fromInput(event.dataTransfer?.files ?? []));
  });
}

export function acceptFiles(take: (chosen: Chosen[]) => void): void {
  let timer: number | undefined;
  const tell = (): void => fill(part("notice"), NOTHING);
  const taken = (chosen: Chosen[]): void => {
    clearTimeout(timer);
    if (chosen.length > 0) take(chosen);
    else tell();
  };
  for (const kind of ["files", "folder"]) {
    const input = byId(`${kind}-input`, HTMLInputElement);
    part(`choose-${kind}`).onclick = () => input.click();
    input.onchange = () => {
      taken(fromInput(input.files ?? []));
      input.value = "";
    };
  }
  // A browser tells of an empty folder as if the choice had been cancelled, or not at all.
  part("folder-input").addEventListener("cancel", tell);
  acceptDrops(taken, () => {
    timer = setTimeout(tell, WAIT_FOR_A_FOLDER_MS);
  });
}

/** The folder or the file that the user chose. */
export function topOf({ name }: Chosen): string {
  return name.split("/")[0] ?? name;
}

/** What is chosen again takes the place of the earlier copy, whole. Also gives the first name for which that happened. */
export function joined(earlier: Chosen[], later: Chosen[]): [Chosen[], string | undefined] {
  const tops = new Set(later.map(topOf));
  const replaced = earlier.map(topOf).find((top) => tops.has(top));
  return [[...earlier.filter((one) => !tops.has(topOf(one))), ...later], replaced];
}

export function showLeftOut(files: Chosen[], putBack: () => void): void {
  const [isOne, names] = [files.length === 1, files.slice(0, MOST_IN_VIEW).map(({ name }) => name)];
  const list = `${names.join(", ")}${files.length > names.length ? ", …" : ""}`;
  const words = `${count(files.length, "file")} ${isOne ? "is" : "are"} left out of all that follows: ${list} `;
  fill(
    part("left-out"),
    ...(files.length > 0 ? [words, button(isOne ? "Put it back" : "Put them back", putBack)] : []),
  );
}

export function showChosen(all: Chosen[], remove: (top: string) => void): void {
  const row = (top: string): HTMLElement =>
    make(
      "li",
      null,
      top,
      Object.assign(
        button("Remove", () => remove(top)),
        { ariaLabel: `Remove ${top}` },
      ),
    );
  const tops = [...new Set(all.map(topOf))];
  const list = (): HTMLElement[] => [paged("chosen", tops, row)];
  fill(
    part("chosen"),
    ...(tops.length > MOST_IN_VIEW ? [folded("", `${tops.length} files and folders`, false, list)] : list()),
  );
}
