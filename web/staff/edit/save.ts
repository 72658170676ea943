// Saves a draft. Whatever goes wrong, what was typed stays in it.

import type { SiteLayer } from "../../../core/api/site.js";
import { type Item, itemUrl, layerUrl } from "../../data/api.js";
import { RequestError } from "../../data/request.js";
import { t } from "../../messages/staff.js";
import { formatList } from "../../messages/translator.js";
import { titleOf } from "../../results/feature.js";
import { select } from "../../state/page.js";
import { refreshSite, site } from "../../state/site.js";
import { toast } from "../../ui/toasts.js";
import { endTask } from "../forms/task.js";
import { type Reply, send } from "../session/session.js";
import {
  type Draft,
  type DraftStore,
  type Failure,
  featureJson,
  parsePosition,
  storedText,
} from "./draft.js";
import { syntaxErrorOf } from "./texts.js";

export function readStored(layer: SiteLayer, id: string): Promise<Reply<Item>> {
  return send<Item>("GET", itemUrl(layer, id));
}

function urlOf({ layer, stored }: Draft): string {
  return stored ? itemUrl(layer, String(stored.body.id)) : layerUrl(layer, "/items");
}

/** The checks that need no server. `unfinished` are the date inputs that are only partly filled in. */
function validate({ fields, typed, position }: Draft, unfinished: string[]): Failure | undefined {
  const errors = new Map(unfinished.map((name) => [name, t("field.unfinishedDate")]));
  for (const field of fields) {
    const error = syntaxErrorOf(field, typed.get(field.name) ?? "");
    if (error) errors.set(field.name, error);
  }
  const isInvalid = position?.some((text) => text.trim() !== "") && !parsePosition(position);
  const positionError = isInvalid ? t("position.invalid") : undefined;
  return errors.size > 0 || positionError
    ? { message: t("edit.invalid"), fields: errors, position: positionError }
    : undefined;
}

/** Whether a 404 means a deleted feature, and not a removed layer or a restore that came too late. */
function mayBeRestored({ layer, stored, failure }: Draft): boolean {
  const hasLayer = site.value?.layers.some(({ id }) => id === layer.id);
  return Boolean(stored && hasLayer && !failure?.wasDeleted);
}

function failureOf(draft: Draft, { status, problem, message }: RequestError): Failure {
  const errors = problem.errors ?? [];
  const marked = errors.filter(
    ({ field }) => field === undefined || draft.fields.some(({ name }) => name === field),
  );
  return {
    message: errors.length > 0 && marked.length === errors.length ? t("edit.invalid") : message,
    fields: new Map(marked.flatMap(({ field, detail }) => (field === undefined ? [] : [[field, detail]]))),
    position: marked.find(({ field }) => field === undefined)?.detail,
    wasDeleted: status === 404 && mayBeRestored(draft),
  };
}

/** After a 412, moves the draft onto the feature as it is stored now, and says what the other editor changed. */
async function rebase(draft: DraftStore, before: Reply<Item>): Promise<Failure> {
  const { layer, fields, typed } = draft.value;
  const stored = await readStored(layer, String(before.body.id));
  const changed = fields.filter(
    (field) => storedText({ stored }, field) !== storedText({ stored: before }, field),
  );
  const parts = changed.map(({ label }) => label);
  if (JSON.stringify(stored.body.geometry) !== JSON.stringify(before.body.geometry))
    parts.push(t("conflict.position"));
  if (stored.body.photo !== before.body.photo) parts.push(t("conflict.photo"));
  draft.update({ stored, conflicts: changed.map(({ name }) => name).filter((name) => typed.has(name)) });
  if (parts.length === 0) return { message: t("conflict.changedFeature") };
  return { message: t("conflict.changed", { parts: formatList(parts, "conjunction") }) };
}

async function saveFields(draft: DraftStore): Promise<void> {
  const { stored, typed, position } = draft.value;
  if (stored && typed.size === 0 && !position) return;
  const options = { body: featureJson(draft.value), ifMatch: stored?.etag };
  const saved = await send<Item>(stored ? "PATCH" : "POST", urlOf(draft.value), options);
  // From here on a new feature exists, so a photo that fails must not lead to a second one.
  draft.update({ stored: saved, typed: new Map(), position: undefined, conflicts: undefined });
}

async function savePhoto(draft: DraftStore): Promise<Failure | undefined> {
  const { photo, stored } = draft.value;
  if (photo === undefined) return undefined;
  const options = { body: photo ?? undefined, ifMatch: stored?.etag };
  try {
    draft.update({
      stored: await send<Item>(photo ? "PUT" : "DELETE", `${urlOf(draft.value)}/photo`, options),
    });
    return undefined;
  } catch (error) {
    if (!(error instanceof RequestError) || error.status === 412 || error.status === 404) throw error;
    return { message: t("photo.notSaved"), photo: error.message };
  }
}

async function trySave(draft: DraftStore): Promise<Failure | undefined> {
  try {
    if (draft.value.failure?.wasDeleted) await send("POST", `${urlOf(draft.value)}/restore`);
    await saveFields(draft);
    return await savePhoto(draft);
  } catch (error) {
    const { stored } = draft.value;
    if (!(error instanceof RequestError)) throw error;
    if (error.status !== 412 || !stored) return failureOf(draft.value, error);
    return rebase(draft, stored).catch((another: RequestError) => failureOf(draft.value, another));
  }
}

export async function saveDraft(draft: DraftStore, unfinished: string[]): Promise<void> {
  if (draft.value.isSaving) return;
  draft.update({ isSaving: true });
  const failure = validate(draft.value, unfinished) ?? (await trySave(draft));
  const { layer, stored } = draft.value;
  if (failure || !stored) return draft.update({ isSaving: false, failure });
  await refreshSite();
  endTask();
  select({ layer: layer.id, id: String(stored.body.id), open: true });
  toast(t("edit.saved", { title: titleOf(layer, stored.body) }));
}
