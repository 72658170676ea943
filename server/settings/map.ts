// Settings that govern how the map looks.
import { z } from "zod";

const colour = z.string().regex(/^#[0-9a-f]{6}$/i, "must be a colour such as #2563eb");

export const styleFieldShape = {
  prefix: z.string().optional().describe("Shown before a number, such as $."),
};

export const styleLayerShape = {
  color: colour.optional(),
  colorBy: z.string().optional().describe("The field that colours the features at first."),
};

export const mapShape = {
  defaultLayer: z.string().optional().describe("The layer that the map opens with."),
};
