/** `+proj=utm +south` is `{ proj: "utm", south: "" }`. */
export type ProjParameters = Record<string, string | undefined>;

export function parseProjString(text: string): ProjParameters {
  const words = text
    .trim()
    .replace(/\s*=\s*/g, "=")
    .split(/\s+/);
  const pairs = words.map((word) => word.replace(/^\+/, "").split("="));
  return Object.fromEntries(pairs.map(([key, value]) => [key, value ?? ""]));
}

export function formatProjString(parameters: ProjParameters): string {
  const present = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return present.map(([key, value]) => (value === "" ? `+${key}` : `+${key}=${value}`)).join(" ");
}
