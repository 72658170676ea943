// Finds settings that name nothing. A misspelt name would leave a column public that was meant to be hidden.
import type { Settings } from "../../core/settings/schema.js";
import { entryOf, type TableFacts } from "./layers/describe.js";

export function misspeltSettings(tables: readonly TableFacts[], settings: Settings): string[] {
  return Object.entries(settings.layers ?? {}).flatMap(([id, { fields = {} }]) => {
    const table = tables.find((facts) => facts.id === id);
    if (!table) {
      // Settings may well come before their layer, so only those that guard something are worth a warning.
      const hidesFields = Object.values(fields).some(({ hidden }) => hidden);
      return hidesFields
        ? [`The settings hide fields of "${id}", but there is no such layer. Check its name.`]
        : [];
    }
    const names = table.columns.map(({ name }) => entryOf(table.fieldDetails, name)?.name || name);
    return Object.keys(fields)
      .filter((name) => !names.includes(name))
      .map(
        (name) =>
          `The settings of the field "${name}" do nothing, as ${id} has no such field. Check its spelling and case.`,
      );
  });
}
