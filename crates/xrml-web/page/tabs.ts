// Tabs that the arrow keys move between.

import { part } from "./dom.ts";

const NAMES = ["files", "ask", "picture"] as const;
export type Tab = (typeof NAMES)[number];

export class Tabs {
  current: Tab = "files";

  constructor(private readonly onSelect: () => void) {
    NAMES.forEach((name, place) => {
      const tab = part(`tab-${name}`);
      tab.onclick = () => this.select(name);
      tab.onkeydown = (event) => {
        const places: Record<string, number> = { ArrowRight: place + 1, ArrowLeft: place - 1, Home: 0, End: -1 };
        const wanted = places[event.key];
        const next = wanted === undefined ? undefined : NAMES.at(wanted % NAMES.length);
        if (!next) return;
        event.preventDefault();
        this.select(next);
        part(`tab-${next}`).focus();
      };
    });
  }

  select(wanted: Tab): void {
    this.current = wanted;
    for (const name of NAMES) {
      const isIt = name === wanted;
      Object.assign(part(`tab-${name}`), { ariaSelected: String(isIt), tabIndex: isIt ? 0 : -1 });
      part(`panel-${name}`).hidden = !isIt;
    }
    this.onSelect();
  }
}
