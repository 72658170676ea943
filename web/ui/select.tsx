import type { VNode } from "preact";

interface SelectProps {
  id?: string;
  "aria-label"?: string;
  value: string;
  options: [value: string, label: string][];
  onChange(value: string): void;
}

export function Select({ value, options, onChange, ...attributes }: SelectProps): VNode {
  return (
    <select {...attributes} onChange={({ currentTarget }) => onChange(currentTarget.value)}>
      {options.map(([option, label]) => (
        <option key={option} value={option} selected={option === value}>
          {label}
        </option>
      ))}
    </select>
  );
}
