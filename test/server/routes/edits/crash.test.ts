// kill -9 in the middle of writes. A restart of the embedded engine takes seconds, so this file is slow.
// @module-tag slow
import { describe, expect, it } from "vitest";
import { enginePids } from "../../../support/processes.js";
import { createInstallation, ENGINES, waitFor } from "../../../support/site.js";
import { FLATS, ITEMS, importText, picture, point, send, WITH_TOKEN } from "./staff.js";

const RUNS = 20;
const WRITERS = 4;

/**
 * Writes until the server dies. `allowed` has, by id, the states that the feature may be found in: the last
 * acknowledged one, and that of a write still under way.
 */
async function writeUntilKilled(site, photo, allowed, onAcknowledged) {
  async function step(id, state, method, path, body?) {
    allowed.get(id).push(state);
    const { status, text } = await send(site, method, `${ITEMS}/${id}${path}`, body);
    if (status >= 300) throw new Error(text);
    allowed.set(id, [state]);
    onAcknowledged();
  }
  for (;;) {
    const { status, text, body } = await send(site, "POST", ITEMS, point({ name: "Written", price: 1 }));
    if (status !== 201) throw new Error(text);
    if (allowed.has(body.id)) return `id ${body.id} was used again`;
    allowed.set(body.id, ["1"]);
    onAcknowledged();
    await step(body.id, "2", "PATCH", "", { properties: { price: 2 } });
    if (body.id % 2 === 0) await step(body.id, "2 with photo", "PUT", "/photo", photo);
    if (body.id % 3 === 0) await step(body.id, "deleted", "DELETE", "");
  }
}

async function expectAllKept(site, allowed) {
  const { features } = await site.json(`${ITEMS}?limit=10000`);
  const found = new Map(
    features.map(({ id, properties, photo }) => [id, `${properties.price}${photo ? " with photo" : ""}`]),
  );
  for (const [id, states] of allowed) {
    const state = found.get(id) ?? "deleted";
    expect(states, `feature ${id}`).toContain(state);
    allowed.set(id, [state]);
  }
  expect((await site.json("/api/collections/flats/facets")).total).toBe(features.length);
}

describe.each(ENGINES)("kill -9 during writes on the %s engine", (engine) => {
  it(`loses no acknowledged write in ${RUNS} runs, and the data always opens`, {
    timeout: 900_000,
  }, async () => {
    const installation = await createInstallation(engine);
    await importText(installation, "flats.csv", FLATS);
    const photo = await picture().png().toBuffer();
    const allowed = new Map();
    let site = await installation.serve([], WITH_TOKEN);
    for (let run = 0; run < RUNS; run++) {
      const pids = engine === "embedded" ? await enginePids(installation.dataDir) : [];
      expect(pids.length > 0).toBe(engine === "embedded");
      let left = 8 + ((run * 7) % 13);
      // The kill follows an acknowledgement at once, which gives a late flush no time.
      function onAcknowledged() {
        if (--left !== 0) return;
        for (const pid of pids) process.kill(pid, "SIGKILL");
        site.child.kill("SIGKILL");
      }
      const writers = Array.from({ length: WRITERS }, () =>
        writeUntilKilled(site, photo, allowed, onAcknowledged).catch((error) =>
          left > 0 ? error : undefined,
        ),
      );
      expect((await Promise.all(writers)).filter(Boolean), `run ${run}: ${site.output.stderr}`).toEqual([]);
      await site.finished;
      await waitFor(async () => !(await enginePids(installation.dataDir)).some((pid) => pids.includes(pid)));
      site = await installation.serve([], WITH_TOKEN);
      await expectAllKept(site, allowed);
    }
    await site.stop();
    expect(allowed.size).toBeGreaterThan(3 * RUNS);
  });
});
