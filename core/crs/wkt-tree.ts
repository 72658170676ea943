// The syntax that all dialects of CRS WKT share: KEYWORD["text", 1.5, word, KEYWORD[...]].
import { InputError } from "../errors.js";

const MAX_DEPTH = 32;

export interface WktNode {
  /** In capitals. */
  keyword: string;
  /** Texts, numbers and bare words, as written. */
  values: string[];
  children: WktNode[];
}

export function parseWktTree(text: string): WktNode {
  const token = /[\s,]*(?:([A-Za-z_]\w*)\s*[[(]|"([^"]*(?:""[^"]*)*)"|([^\s,"[\]()]+)|([\])]))/y;
  const open: WktNode[] = [];
  for (let match = token.exec(text); match && open.length < MAX_DEPTH; match = token.exec(text)) {
    const [, keyword, quoted, bare] = match;
    const parent = open.at(-1);
    if (keyword) {
      const node = { keyword: keyword.toUpperCase(), values: [], children: [] };
      parent?.children.push(node);
      open.push(node);
    } else if (!parent) break;
    else if (quoted !== undefined || bare) parent.values.push(bare ?? quoted.replaceAll('""', '"'));
    // Esri writes a vertical CRS after the first one, which is all that matters here.
    else if (open.pop() && open.length === 0) return parent;
  }
  throw new InputError("The CRS is not valid WKT: check its brackets and quotes.");
}

export function childOf(node: WktNode | undefined, ...keywords: string[]): WktNode | undefined {
  return node?.children.find((child) => keywords.includes(child.keyword));
}

export function childrenOf(node: WktNode | undefined, keyword: string): WktNode[] {
  return node?.children.filter((child) => child.keyword === keyword) ?? [];
}
