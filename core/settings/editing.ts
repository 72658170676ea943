// Settings that govern writes.
import { z } from "zod";

const bound = z.union([z.number(), z.iso.date(), z.iso.datetime({ offset: true })]);

export const editingFieldShape = {
  required: z.boolean().optional().describe("A write must give a value."),
  choices: z
    .array(z.union([z.string(), z.number()]))
    .min(1)
    .optional()
    .describe("The only values that a write may give."),
  min: bound.optional().describe("The least number, or the earliest date, that a write may give."),
  max: bound.optional().describe("The greatest number, or the latest date, that a write may give."),
  minLength: z.int().min(0).optional().describe("The fewest characters that a write may give."),
  maxLength: z.int().min(1).optional().describe("The most characters that a write may give."),
};

export const editingLayerShape = {
  editable: z.boolean().optional().describe("Default: true for imported layers, false for published tables."),
  slugs: z
    .boolean()
    .optional()
    .describe("Gives each feature a readable name for links, made from its title."),
};
