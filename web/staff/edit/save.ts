// Saves a draft. Whatever goes wrong, what was typed stays in it.
import type { SiteLayer } from "../../../core/api/site.js";
import { type Item, itemUrl, layerUrl } from "../../data/api.js";
import { titleOf } from "../../results/feature.js";
import { select } from "../../state/page.js";
import { refreshSite } from "../../state/site.js";
import { toast } from "../../ui/toasts.js";
import { endTask } from "../forms/task.js";
import { type Reply, send, WriteError } from "../session/session.js";
import {
  type Draft,
  type DraftStore,
  type Failure,
  featureJson,
  positionOf,
  revise,
  storedText,
} from "./draft.js";
import { syntaxErrorOf } from "./texts.js";

const CORRECT_THE_MARKED = "Nothing was saved. Correct what is marked.";

export function readStored(layer: SiteLayer, id: string): Promise<Reply<Item>> {
  return send<Item>("GET", itemUrl(layer, id));
}

function urlOf({ layer, stored }: Draft): string {
  return stored ? itemUrl(layer, String(stored.body.id)) : layerUrl(layer, "/items");
}

/** What the page can tell by itself. `unfinished` are the date inputs that are only partly filled in. */
function mistakesOf({ fields, typed, place }: Draft, unfinished: string[]): Failure | undefined {
  const errors = new Map(unfinished.map((name) => [name, "Finish the date, or clear it."]));
  for (const field of fields) {
    const error = syntaxErrorOf(field, typed.get(field.name) ?? "");
    if (error) errors.set(field.name, error);
  }
  const isMisplaced = place?.some((text) => text.trim() !== "") && !positionOf(place);
  const placeError = isMisplaced
    ? "Give a latitude from -90 to 90 and a longitude from -180 to 180."
    : undefined;
  return errors.size > 0 || placeError
    ? { message: CORRECT_THE_MARKED, fields: errors, place: placeError }
    : undefined;
}

function failureOf({ fields }: Draft, { status, problem, message }: WriteError): Failure {
  const errors = problem.errors ?? [];
  const marked = errors.filter(
    ({ field }) => field === undefined || fields.some(({ name }) => name === field),
  );
  return {
    message: errors.length > 0 && marked.length === errors.length ? CORRECT_THE_MARKED : message,
    fields: new Map(marked.flatMap(({ field, detail }) => (field === undefined ? [] : [[field, detail]]))),
    place: marked.find(({ field }) => field === undefined)?.detail,
    wasDeleted: status === 404 && message.includes("has no feature"),
  };
}

/** Lays this editor's changes over the other's, and says what the other changed. */
async function catchUp(draft: DraftStore, before: Reply<Item>): Promise<Failure> {
  const { layer, fields, typed } = draft.value;
  const stored = await readStored(layer, String(before.body.id));
  const changed = fields.filter(
    (field) => storedText({ stored }, field) !== storedText({ stored: before }, field),
  );
  const words = changed.map(({ label }) => label);
  if (JSON.stringify(stored.body.geometry) !== JSON.stringify(before.body.geometry))
    words.push("the position");
  if (stored.body.photo !== before.body.photo) words.push("the photo");
  revise(draft, { stored, clashes: changed.map(({ name }) => name).filter((name) => typed.has(name)) });
  const what = new Intl.ListFormat("en").format(words) || "this feature";
  return {
    message: `Somebody else changed ${what} meanwhile. Your changes are kept: check them, and save again.`,
  };
}

async function saveFields(draft: DraftStore): Promise<void> {
  const { stored, typed, place } = draft.value;
  if (stored && typed.size === 0 && !place) return;
  const options = { body: featureJson(draft.value), ifMatch: stored?.etag };
  const saved = await send<Item>(stored ? "PATCH" : "POST", urlOf(draft.value), options);
  // From here on a new feature exists, so a photo that fails must not lead to a second one.
  revise(draft, { stored: saved, typed: new Map(), place: undefined, clashes: undefined });
}

async function savePhoto(draft: DraftStore): Promise<Failure | undefined> {
  const { photo, stored } = draft.value;
  if (photo === undefined) return undefined;
  const options = { body: photo ?? undefined, ifMatch: stored?.etag };
  try {
    revise(draft, {
      stored: await send<Item>(photo ? "PUT" : "DELETE", `${urlOf(draft.value)}/photo`, options),
    });
    return undefined;
  } catch (error) {
    if (!(error instanceof WriteError) || error.status === 412 || error.status === 404) throw error;
    return { message: "Everything but the photo is saved.", photo: error.message };
  }
}

async function attempt(draft: DraftStore): Promise<Failure | undefined> {
  try {
    if (draft.value.failure?.wasDeleted) await send("POST", `${urlOf(draft.value)}/restore`);
    await saveFields(draft);
    return await savePhoto(draft);
  } catch (error) {
    const { stored } = draft.value;
    if (!(error instanceof WriteError)) throw error;
    if (error.status !== 412 || !stored) return failureOf(draft.value, error);
    return catchUp(draft, stored).catch((another: WriteError) => failureOf(draft.value, another));
  }
}

export async function saveDraft(draft: DraftStore, unfinished: string[]): Promise<void> {
  if (draft.value.isSaving) return;
  revise(draft, { isSaving: true });
  const failure = mistakesOf(draft.value, unfinished) ?? (await attempt(draft));
  const { layer, stored } = draft.value;
  if (failure || !stored) return revise(draft, { isSaving: false, failure });
  await refreshSite();
  endTask();
  select({ layer: layer.id, id: String(stored.body.id), open: true });
  toast(`Saved ${titleOf(layer, stored.body)}.`);
}
