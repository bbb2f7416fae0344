// What the worker is doing, and how far it has come.

import { byId, part } from "./dom.ts";
import type { Activity } from "./engine.ts";
import type { Operation } from "./protocol.ts";

const DOING: Record<Operation, string> = {
  open: "Reading the files",
  validate: "Checking the files",
  editions: "Finding the editions",
  matching: "Searching",
  run: "Answering",
  save: "Saving",
  sheets: "Describing the licences",
  find: "Searching",
  convert: "Converting",
  ask: "Answering",
  list: "Listing what holds",
  picture: "Drawing",
};

export function showActivity(activity: Activity | undefined): void {
  const bar = byId("progress", HTMLProgressElement);
  part("status").hidden = !activity;
  const doing = activity ? `${DOING[activity.operation]}…` : "";
  if (part("doing").textContent !== doing) part("doing").textContent = doing;
  const [done, total] = activity?.progress ?? [];
  if (done === undefined || !total) bar.removeAttribute("value");
  else Object.assign(bar, { max: total, value: done });
}
