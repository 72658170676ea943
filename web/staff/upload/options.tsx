// The options for a file whose layout the server could not work out, or worked out wrongly.
import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { useStore } from "../../state/store.js";
import { Choice, Control } from "../forms/control.js";
import { revise, showPreview, type UploadStore } from "./upload.js";

const AUTOMATIC = "Automatic";

/** By parameter: the label, and the fixed choices where it has any. */
const OPTIONS: Record<string, [string, Record<string, string>?]> = {
  x: ["Longitude or X column"],
  y: ["Latitude or Y column"],
  geometry: ["Geometry column"],
  crs: ["CRS"],
  table: ["Sheet or table"],
  "header-row": ["Header row"],
  encoding: ["Encoding"],
  delimiter: ["Delimiter", { ",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar" }],
  decimal: ["Decimal mark", { point: "1,234.5", comma: "1.234,5" }],
  "date-order": ["Date order", { dmy: "Day first", mdy: "Month first" }],
  "swap-xy": ["Swap X and Y", { "": "No", true: "Yes" }],
  "skip-invalid": ["Skip invalid rows", { "": "No", true: "Yes" }],
};

/** The server's advice names the flags of the command, which here are these options. */
export function inPageWords(message: string): string {
  return message.replace(/--([a-z-]+)/g, (flag, name) =>
    Object.hasOwn(OPTIONS, name) ? `“${OPTIONS[name][0]}”` : flag,
  );
}

function Option({ upload, name }: { upload: UploadStore; name: string }): VNode {
  const { options, choices, problem, preview } = useStore(upload);
  const [label, fixed] = OPTIONS[name];
  const isColumn = name === "x" || name === "y" || name === "geometry";
  const offered =
    choices[isColumn ? "x" : name] ?? (isColumn ? preview?.fields.map((field) => field.name) : undefined);
  const value = options[name] ?? "";
  const isAsked = problem?.parameter === name || (name === "y" && problem?.parameter === "x");
  const listed =
    fixed ?? (name === "table" && offered && Object.fromEntries(offered.map((one) => [one, one])));

  function change(text: string): void {
    const changed: Record<string, string> = { ...options, [name]: text };
    // Half of a pair of columns could only be refused, and another table has other columns.
    if (Boolean(changed.x) !== Boolean(changed.y)) revise(upload, { options: changed });
    else void showPreview(upload, { options: changed, ...(name === "table" && { types: new Map() }) });
  }

  return (
    <Control label={label}>
      {(link) =>
        listed ? (
          <Choice
            {...link}
            aria-invalid={isAsked}
            value={value}
            options={Object.entries({ "": AUTOMATIC, ...listed })}
            onChange={change}
          />
        ) : (
          <>
            <input
              {...link}
              aria-invalid={isAsked}
              defaultValue={value}
              placeholder={name === "crs" && isAsked ? "EPSG:3765" : AUTOMATIC}
              list={`${link.id}-offered`}
              autocomplete="off"
              onChange={({ currentTarget }) => change(currentTarget.value.trim())}
            />
            <datalist id={`${link.id}-offered`}>
              {offered?.map((one) => (
                <option key={one} value={one} />
              ))}
            </datalist>
          </>
        )
      }
    </Control>
  );
}

export function ReadingOptions({ upload }: { upload: UploadStore }): VNode {
  const { problem } = useStore(upload);
  const details = useRef<HTMLDetailsElement>(null);
  useEffect(() => {
    if (details.current && Object.hasOwn(OPTIONS, problem?.parameter ?? "")) details.current.open = true;
  }, [problem]);
  return (
    <details ref={details}>
      <summary>How the file is read</summary>
      <div class="control-pair">
        {Object.keys(OPTIONS).map((name) => (
          <Option key={name} upload={upload} name={name} />
        ))}
      </div>
    </details>
  );
}
