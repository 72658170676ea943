import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import { Latest } from "../data/latest.js";
import { fetchJson } from "../data/request.js";
import { retryCount, retryIfTransient } from "./site.js";
import { useStore } from "./store.js";

export interface RequestState<Body> {
  /** The newest that has arrived. It stays while the next is on its way, so that nothing flickers. */
  body?: Body;
  error?: Error;
  /** Whether `body` belongs to an earlier request. */
  isStale: boolean;
}

/** Loads whenever `key` changes, and not at all while it is undefined. */
export function useRequest<Body>(
  key: string | undefined,
  load: (signal: AbortSignal) => Promise<Body>,
): RequestState<Body> {
  const [state, setState] = useState<{ key?: string; body?: Body; error?: Error }>({});
  const latest = useMemo(
    () =>
      new Latest<{ key: string; body: Body }>(setState, (error) => {
        setState(({ body }) => ({ body, error }));
        retryIfTransient(error);
      }),
    [],
  );
  const attempts = useStore(retryCount);

  function start(): void {
    if (key === undefined) latest.cancel();
    else latest.run(async (signal) => ({ key, body: await load(signal) }));
  }
  useLayoutEffect(start, [key]);
  useLayoutEffect(() => {
    if (state.error) start();
  }, [attempts]);
  useLayoutEffect(() => () => latest.cancel(), []);

  if (key === undefined) return { isStale: false };
  return { body: state.body, error: state.error, isStale: state.key !== key };
}

/** `version` is the layer's, so that an edit loads the URL again. */
export function useJson<Body>(url: string | undefined, version: string): RequestState<Body> {
  return useRequest(url && `${version} ${url}`, (signal) => fetchJson<Body>(url ?? "", signal));
}
