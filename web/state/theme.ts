import { Store } from "./store.js";

export type Theme = "light" | "dark";

const STORAGE_KEY = "mapsift-theme";
const prefersDark = matchMedia("(prefers-color-scheme: dark)");

let chosen: Theme | undefined;
try {
  chosen = (["light", "dark"] as const).find((name) => name === localStorage.getItem(STORAGE_KEY));
} catch {
  // Storage is blocked in some frames. The system's choice applies.
}

function systemTheme(): Theme {
  return prefersDark.matches ? "dark" : "light";
}

export const theme = new Store<Theme>(chosen ?? systemTheme());

function apply(): void {
  theme.set(chosen ?? systemTheme());
  document.documentElement.dataset.theme = theme.value;
}

export function followTheme(): void {
  prefersDark.addEventListener("change", apply);
  apply();
}

/** Choosing the system's own theme goes back to following the system. */
export function toggleTheme(): void {
  const wanted = theme.value === "dark" ? "light" : "dark";
  chosen = wanted === systemTheme() ? undefined : wanted;
  apply();
  try {
    localStorage.setItem(STORAGE_KEY, chosen ?? "");
  } catch {
    // The choice then lasts for this visit.
  }
}
