// Staff do one thing at a time in the panel, and are asked before what they typed is thrown away.

import type { VNode } from "preact";
import { t } from "../../messages/staff.js";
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

/** Returns false if the user chooses to keep their unsaved work. */
export function leaveTask(): boolean {
  if (current?.hasUnsavedWork() && !confirm(t("staff.discard"))) return false;
  endTask();
  return true;
}

export function beginTask(task: Task): void {
  endTask();
  current = task;
  staffPanel.set(task.view);
  revealResults();
}

/** A Cancel button goes away with its form, so this also moves the focus to the toolbar. */
export function cancelTask(): void {
  if (leaveTask()) document.querySelector<HTMLElement>(".staff-tools button")?.focus();
}

export function guardUnsavedWork(): void {
  addEventListener("beforeunload", (event) => {
    if (current?.hasUnsavedWork()) event.preventDefault();
  });
}
