import { useLayoutEffect, useReducer, useRef } from "preact/hooks";

/** A value that components and plain code can both subscribe to. */
export class Store<Value> {
  private readonly listeners = new Set<() => void>();

  constructor(private current: Value) {}

  get value(): Value {
    return this.current;
  }

  set(value: Value): void {
    if (Object.is(value, this.current)) return;
    this.current = value;
    for (const listener of [...this.listeners]) listener();
  }

  update(changes: Partial<Value>): void {
    this.set({ ...this.current, ...changes });
  }

  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }
}

/** Renders the component again whenever the selected part of the store changes. */
export function useSelector<Value, Part>(store: Store<Value>, select: (value: Value) => Part): Part {
  const [, renderAgain] = useReducer((count: number, _: undefined) => count + 1, 0);
  const part = select(store.value);
  const rendered = useRef({ part, select });
  rendered.current = { part, select };
  useLayoutEffect(() => {
    function check(): void {
      if (!Object.is(rendered.current.select(store.value), rendered.current.part)) renderAgain(undefined);
    }
    check();
    return store.subscribe(check);
  }, [store]);
  return part;
}

export function useStore<Value>(store: Store<Value>): Value {
  return useSelector(store, (value) => value);
}
