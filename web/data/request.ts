/** A failed request, with words for the visitor. */
export class RequestError extends Error {
  override name = "RequestError";

  /** `status` is 0 where no answer came. */
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }

  /** Whether the same request may well succeed later. */
  get isTransient(): boolean {
    return this.status === 0 || this.status === 429 || this.status >= 502;
  }
}

async function failureOf(response: Response): Promise<RequestError> {
  const problem = await response.json().catch(() => undefined);
  return new RequestError(response.status, problem?.detail ?? `The server answered ${response.status}.`);
}

export async function fetchBytes(url: string, signal?: AbortSignal): Promise<ArrayBuffer> {
  try {
    const response = await fetch(url, { signal });
    if (!response.ok) throw await failureOf(response);
    return await response.arrayBuffer();
  } catch (error) {
    if (error instanceof RequestError || signal?.aborted) throw error;
    throw new RequestError(0, "The server cannot be reached. Check your connection.");
  }
}

/** A bigint past 2^53 would be rounded, so it is kept as its digits where the browser gives them. */
function keepDigits(_name: string, value: unknown, context?: { source?: string }): unknown {
  const isRounded = typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return isRounded && context?.source ? context.source : value;
}

export async function fetchJson<Body>(url: string, signal?: AbortSignal): Promise<Body> {
  return JSON.parse(new TextDecoder().decode(await fetchBytes(url, signal)), keepDigits);
}
