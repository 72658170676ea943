export type GeometryKind = "point" | "line" | "polygon" | "mixed";
