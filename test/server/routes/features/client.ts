// A caller of one layer's items.
import { expect } from "vitest";
import { Sql } from "../../../../server/database/sql.js";

export function layerClient(site, id) {
  const path = `/api/collections/${encodeURIComponent(id)}`;
  const itemsPath = (query = "") => `${path}/items?${new URLSearchParams(query)}`;
  const client = {
    path,
    fetch: (query, init) => site.fetch(itemsPath(query), init),
    items: (query) => site.json(itemsPath(query)),
    text: async (query) => (await client.fetch(query)).text(),
    ids: async (query) => (await client.items(query)).features.map((feature) => feature.id),
    count: async (query) => (await client.items(`${new URLSearchParams(query)}&limit=0`)).numberMatched,

    /** Every page that the `next` links lead through. */
    async pages(query) {
      const pages = [await client.items(query)];
      for (;;) {
        const next = pages.at(-1).links.find((link) => link.rel === "next");
        if (!next) return pages;
        pages.push(await site.json(next.href.slice(site.url.length)));
      }
    },

    /** The problem details of a request that must be refused. */
    async refusal(query) {
      const response = await client.fetch(query);
      const body = await response.text();
      expect(response.status, body.slice(0, 500)).toBe(400);
      expect(response.headers.get("content-type")).toBe("application/problem+json");
      return JSON.parse(body);
    },
  };
  return client;
}

/** Runs SQL of several statements in a new installation, and serves everything that it made in `public`. */
export async function publish(installation, script) {
  const database = await installation.open();
  await database.query(new Sql(script));
  return { database, site: await installation.serve(["--publish", "public.*"]) };
}
