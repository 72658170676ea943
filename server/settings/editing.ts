// Settings that govern writes.
import { z } from "zod";

export const editingFieldShape = {
  required: z.boolean().optional().describe("A write must give a value."),
};

export const editingLayerShape = {
  editable: z.boolean().optional().describe("Default: true for imported layers, false for published tables."),
};
