import { z } from "zod";
import { editingFieldShape, editingLayerShape } from "./editing.js";
import { styleFieldShape, styleLayerShape } from "./map.js";

const fieldSettingsSchema = z.strictObject({
  label: z.string().optional().describe("The name that visitors see."),
  hidden: z.boolean().optional().describe("Leaves the column out of output, filters, search and sorting."),
  ...styleFieldShape,
  ...editingFieldShape,
});

export const layerSettingsSchema = z.strictObject({
  title: z.string().optional(),
  description: z.string().optional(),
  attribution: z.string().optional().describe("Credit for the data, as plain text."),
  titleField: z.string().optional().describe("The field that names a feature."),
  timeField: z.string().optional().describe("The field that `datetime` filters. Default: the first date."),
  key: z.string().optional().describe("For a published view: the unique column that gives feature ids."),
  fields: z.record(z.string(), fieldSettingsSchema).optional(),
  ...styleLayerShape,
  ...editingLayerShape,
});

export type FieldSettings = z.infer<typeof fieldSettingsSchema>;
export type LayerSettings = z.infer<typeof layerSettingsSchema>;
