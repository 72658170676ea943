import type { VNode } from "preact";
import type { SiteField } from "../../core/api/site.js";
import { linkOf } from "../../core/fields/link.js";
import { formatValue } from "../ui/format.js";

export function Value({ field, value }: { field: SiteField; value: unknown }): VNode {
  const text = formatValue(field, value);
  const link = linkOf(value);
  if (text === "") return <span class="absent">—</span>;
  if (!link) return <>{text}</>;
  return (
    <a href={link.href} target="_blank" rel="noopener noreferrer nofollow ugc">
      {text}
    </a>
  );
}
