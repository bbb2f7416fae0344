// From what the user drops or chooses to a list of files.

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

async function children(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const all: FileSystemEntry[] = [];
  for (;;) {
    const some = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (some.length === 0) return all;
    all.push(...some);
  }
}

async function walk(entry: FileSystemEntry): Promise<Chosen[]> {
  const name = entry.fullPath.slice(1);
  try {
    if (entry.isDirectory) {
      const inside = await children(entry as FileSystemDirectoryEntry);
      return (await Promise.all(inside.map((child) => walk(child)))).flat();
    }
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ file, name, inFolder: true }];
  } catch {
    return [{ file: null, name, inFolder: true }];
  }
}

export async function fromDrop(transfer: DataTransfer): Promise<Chosen[]> {
  // The items are gone once the event's handler has returned.
  const walks = Array.from(transfer.items, (item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry?.isDirectory ? walk(entry) : fromInput(file ? [file] : []);
  });
  return (await Promise.all(walks)).flat().sort(byName);
}

/** A file takes the place of an earlier one with its name. */
export function joined(earlier: Chosen[], later: Chosen[]): Chosen[] {
  return [...new Map([...earlier, ...later].map((chosen) => [chosen.name, chosen])).values()];
}
