// Turns the tables and views that --publish matches into layers.
import { errorMessage } from "../../../core/errors.js";
import type { LayerSettings } from "../../../core/settings/layer.js";
import type { Settings } from "../../../core/settings/schema.js";
import type { Database, Session } from "../../database/database.js";
import { isUnavailable } from "../../database/failures.js";
import { sql } from "../../database/sql.js";
import { type Column, isSpatial } from "../layers/columns.js";
import { layerSettingsOf, type TableFacts } from "../layers/describe.js";
import type { Layer } from "../layers/layer.js";
import { type Profile, profileRelation } from "./profile.js";
import { type Relation, surveyRelations } from "./survey.js";

/** A profile that took longer is renewed in the background, and takes at most a tenth of the time. */
const QUICK_PROFILE_MS = 100;
const RETRY_MS = 30_000;

interface KnownProfile {
  shape: string;
  stamp: string;
  /** Absent where the relation cannot be published. */
  profile?: Profile;
  tookMs: number;
  madeAt: number;
  isRenewing?: boolean;
}

interface Choice {
  geometry?: Column;
  indexedKey?: string;
  /** A column that looks like a key but has no index to prove it. */
  offeredKey?: string;
}

/** A hidden column is never the key, as feature ids would show it. */
function chooseColumns(relation: Relation, settings: LayerSettings): Choice {
  const visible = relation.columns.filter((column) => !settings.fields?.[column.name]?.hidden);
  const names = visible.map((column) => column.name);
  const geometry = visible.find(isSpatial);
  const indexedKey = [settings.key, ...relation.uniqueColumns].find((name) => name && names.includes(name));
  if (indexedKey) return { geometry, indexedKey };
  return { geometry, offeredKey: names.find((name) => /^(id|fid|gid|ogc_fid|objectid)$/i.test(name)) };
}

/** Makes every server process see an edit to a published table at once. Call it in the edit's transaction. */
export async function noteEdit(session: Session, layer: Pick<Layer, "id" | "origin">): Promise<void> {
  if (layer.origin !== "published") return;
  await session.query(sql`
    insert into mapsift_meta.published_edits (layer_id) values (${layer.id})
    on conflict (layer_id) do update set version = excluded.version`);
}

export function createPublisher(
  patterns: readonly string[],
  warnOnce: (message: string) => void,
): (database: Database, settings: Settings) => Promise<TableFacts[]> {
  const profiles = new Map<string, KnownProfile>();

  async function profileOf(
    database: Database,
    id: string,
    relation: Relation,
    geometry: Column,
    offeredKey?: string,
  ): Promise<Profile | undefined> {
    const shape = JSON.stringify([geometry, offeredKey]);
    const known = profiles.get(id)?.shape === shape ? profiles.get(id) : undefined;
    async function renew(): Promise<Profile | undefined> {
      const startedAt = performance.now();
      const profile = await profileRelation(database, relation, geometry, offeredKey).catch((error) => {
        if (isUnavailable(error)) throw error;
        warnOnce(`${id} cannot be published: ${errorMessage(error)}`);
        return known?.profile;
      });
      const madeAt = performance.now();
      profiles.set(id, { shape, stamp: relation.stamp, profile, madeAt, tookMs: madeAt - startedAt });
      return profile;
    }

    if (!known) return renew();
    const age = performance.now() - known.madeAt;
    if (known.stamp === relation.stamp && (known.profile || age < RETRY_MS)) return known.profile;
    if (known.tookMs < QUICK_PROFILE_MS) return renew();
    if (!known.isRenewing && age > 10 * known.tookMs) {
      known.isRenewing = true;
      renew().catch(() => profiles.delete(id));
    }
    return known.profile;
  }

  async function factsOf(database: Database, relation: Relation, settings: Settings): Promise<TableFacts[]> {
    const { schema, table } = relation;
    const id = `${schema}.${table}`;
    const { geometry, indexedKey, offeredKey } = chooseColumns(
      relation,
      layerSettingsOf(settings.layers, id),
    );
    const profile = geometry && (await profileOf(database, id, relation, geometry, offeredKey));
    if (!geometry || !profile) return [];

    const keyColumn = indexedKey ?? (profile.keyIsUnique ? offeredKey : undefined);
    if (!keyColumn) {
      const fix = relation.isView
        ? `Name a unique column as layers."${id}".key in the settings`
        : "Add a primary key";
      warnOnce(`${id} has no key, so its features have no ids and deep pages are slow. ${fix}.`);
    }
    if (!relation.isView && !relation.indexedColumns.includes(geometry.name)) {
      warnOnce(
        `${id} has no spatial index. Run: CREATE INDEX ON "${schema}"."${table}" USING gist ("${geometry.name}");`,
      );
    }
    const { srid, kind, extent, count } = profile;
    return [
      {
        id,
        origin: "published",
        schema,
        table,
        description: relation.comment ?? undefined,
        columns: relation.columns,
        fieldDetails: {},
        keyColumn,
        geometry: { column: geometry.name, srid, geography: geometry.typeName === "geography", kind },
        extent,
        count,
        stamp: relation.stamp,
        writable: database.writable && relation.mayWrite,
      },
    ];
  }

  return async (database, settings) => {
    if (patterns.length === 0) return [];
    const relations = await surveyRelations(database, patterns);
    if (relations.length === 0) {
      warnOnce(
        `--publish ${patterns.join(", ")} matches no table or view with a geometry that this role may read.`,
      );
    }
    const facts: TableFacts[] = [];
    for (const relation of relations) facts.push(...(await factsOf(database, relation, settings)));
    return facts;
  };
}
