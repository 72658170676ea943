/** An error for the client, sent as RFC 9457 problem details. */
export class HttpProblem extends Error {
  override name = "HttpProblem";

  constructor(
    readonly status: number,
    detail: string,
    /** Further members of the body, such as `parameter` or `errors`. */
    readonly members: Record<string, unknown> = {},
    readonly headers: Record<string, string> = {},
  ) {
    super(detail);
  }
}
