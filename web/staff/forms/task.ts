// Staff do one thing at a time in the panel, and are asked before what they typed is thrown away.
import type { VNode } from "preact";
import { revealResults } from "../../state/layout.js";
import { staffPanel } from "../../state/staff-slots.js";

export interface Task {
  view: VNode;
  hasUnsavedWork(): boolean;
  /** Gets a picture that is dropped on the page. */
  takePhoto?(file: File): void;
  /** Takes its marks off the map. */
  clear(): void;
}

let current: Task | undefined;

export function currentTask(): Task | undefined {
  return current;
}

export function endTask(): void {
  current?.clear();
  current = undefined;
  staffPanel.set(null);
}

/** Gives false where the user would rather carry on. */
export function leaveTask(): boolean {
  if (current?.hasUnsavedWork() && !confirm("Discard the changes that are not saved?")) return false;
  endTask();
  return true;
}

export function beginTask(task: Task): void {
  endTask();
  current = task;
  staffPanel.set(task.view);
  revealResults();
}

/** For a Cancel button, which goes away with its form. */
export function cancelTask(): void {
  if (leaveTask()) document.querySelector<HTMLElement>(".staff-tools button")?.focus();
}

export function guardUnsavedWork(): void {
  addEventListener("beforeunload", (event) => {
    if (current?.hasUnsavedWork()) event.preventDefault();
  });
}
