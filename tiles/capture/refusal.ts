// Finds the server's message in a response that is not what was asked for. The status and the content type
// prove nothing: servers send errors as 200, and as image/png.
import { STATUS_CODES } from "node:http";
import { InputError } from "../../core/errors.js";
import { type HttpResponse, isTransientStatus, RequestError } from "../../core/io/http.js";
import { childrenNamed, decodeXml, parseXml, type XmlElement } from "../../core/io/xml.js";
import { plainLine } from "../../core/text/quoting.js";

const READ_BYTES = 65_536;
const CREDENTIALS_HINT = "If the server needs a login, give --user or --header.";

export function tryXml(body: Uint8Array): XmlElement | undefined {
  try {
    return parseXml(body);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Reads a WMS or OWS exception report. Gives undefined for any other XML. */
export function readException(root: XmlElement | undefined): { code?: string; text: string } | undefined {
  if (!root || !/Exception(Report)?$/.test(root.name)) return undefined;
  const nested = [...childrenNamed(root, "ServiceException"), ...childrenNamed(root, "Exception")];
  const exceptions = nested.length > 0 ? nested : [root];
  const texts = exceptions.flatMap((each) => [each.text, ...each.children.map((child) => child.text)]);
  const { code, exceptionCode } = exceptions[0].attributes;
  return { code: code ?? exceptionCode, text: plainLine(texts.join(" ")) };
}

function htmlText(html: string): string {
  const withoutCode = html.replace(/<(script|style)\b[\s\S]*?(<\/\1>|$)/gi, " ");
  return plainLine(withoutCode.replace(/<[^<>]*>/g, " "));
}

/** `wanted` is such as "an image". */
export function refusalOf({ status, body }: HttpResponse, wanted: string): RequestError {
  const head = body.subarray(0, READ_BYTES);
  const prefix = status === 200 ? "" : `HTTP ${status} ${STATUS_CODES[status] ?? ""}`.trim();
  const failure = (message: string, isTransient = false): RequestError =>
    new RequestError([prefix, message].filter(Boolean).join(": "), isTransient || isTransientStatus(status));

  const exception = readException(tryXml(head));
  if (exception) {
    const { code, text } = exception;
    // A code blames the request. Without one, the failure may be transient.
    const isTransient = status === 200 && (!code || code === "NoApplicableCode");
    return failure(`ServiceException${code ? ` ${plainLine(code)}` : ""}: ${text}`, isTransient);
  }
  const text = decodeXml(head);
  const hint = status === 401 || status === 403 ? `${CREDENTIALS_HINT} ` : "";
  if (/<(!doctype html|html|body|form)\b/i.test(text)) {
    const advice = status === 200 ? `${CREDENTIALS_HINT} ` : hint;
    return failure(`a web page came in place of ${wanted}. ${advice}It says: ${htmlText(text)}`);
  }
  if (body.length === 0) return failure(`the answer is empty. ${hint}`.trim(), status === 200);
  if (text.includes("\0")) return failure(`the answer is not ${wanted}`, status === 200);
  return failure(`the answer is not ${wanted}. ${hint}It says: ${plainLine(text)}`);
}
