// @module-tag slow
import { beforeAll, describe, expect, it } from "vitest";
import { createInstallation } from "../../../support/site.js";
import { FLATS, ITEMS, importText, point, send, TOKEN, WITH_TOKEN } from "./staff.js";

const wrong = { Authorization: `Bearer ${TOKEN}x` };

describe("who may write", () => {
  let installation;
  let site;
  /** Every operation of the OpenAPI definition but the reads, and the staff page's own routes. */
  let routes;

  beforeAll(async () => {
    installation = await createInstallation();
    await importText(installation, "flats.csv", FLATS);
    site = await installation.serve([], WITH_TOKEN);
    const { paths } = await site.json("/api/openapi.json");
    routes = Object.entries(paths).flatMap(([path, operations]) =>
      Object.keys(operations)
        .filter((method) => method !== "get")
        .map((method) => [
          method.toUpperCase(),
          `/api${path.replace("{collectionId}", "flats").replace("{featureId}", "1")}`,
        ]),
    );
    routes.push(["GET", "/api/site/staff"], ["GET", "/api/site/staff/rules/flats"]);
    expect(routes).toHaveLength(10);
  });

  const attempt = async (server, [method, path], headers) => {
    const body = method === "GET" ? undefined : JSON.stringify(point({ name: "Intruder" }));
    return (
      await server.fetch(path, { method, body, headers: { "Content-Type": "application/json", ...headers } })
    ).status;
  };

  it("refuses a missing or wrong token on every write route, and changes nothing", async () => {
    const before = await site.json(ITEMS);
    for (const route of routes) {
      expect(await attempt(site, route, {}), route.join(" ")).toBe(401);
      expect(await attempt(site, route, { Cookie: `token=${TOKEN}`, Authorization: TOKEN })).toBe(401);
      expect(await attempt(site, route, wrong), route.join(" ")).toBe(401);
    }
    expect(await site.json(ITEMS)).toEqual(before);
  });

  it("throttles further guesses whatever they claim to come from, but not staff at the same address", async () => {
    const site = await installation.serve([], WITH_TOKEN);
    const guesses = Array.from({ length: 40 }, (_, n) =>
      attempt(site, routes[0], { ...wrong, "X-Forwarded-For": `192.0.2.${n}` }),
    );
    expect(await Promise.race(guesses.slice(20))).toBeOneOf([401, 429]);
    expect((await send(site, "POST", ITEMS, point({ name: "Staff" }))).status).toBe(201);
    expect((await Promise.all(guesses)).filter((status) => status === 429).length).toBeGreaterThanOrEqual(30);
  });

  it("lets no other site send the token or read the answer", async () => {
    const asked = {
      "Access-Control-Request-Method": "POST",
      "Access-Control-Request-Headers": "authorization",
    };
    const { headers } = await site.fetch(ITEMS, {
      method: "OPTIONS",
      headers: { Origin: "https://example.org", ...asked },
    });
    expect(headers.get("Access-Control-Allow-Origin")).toBeNull();
    expect(headers.get("Access-Control-Allow-Headers")).not.toMatch(/authorization/i);
    expect((await send(site, "GET", "/api/site/staff")).headers.get("Set-Cookie")).toBeNull();
  });

  it("keeps tokens out of the log", async () => {
    const site = await installation.serve(["--log-level", "debug"], WITH_TOKEN);
    await site.fetch(`${ITEMS}?access_token=${TOKEN}`, { method: "POST", headers: wrong });
    const { stdout, stderr } = await site.stop();
    expect(stderr).toContain('"method":"POST"');
    expect(stdout + stderr).not.toContain(TOKEN);
  });

  it("writes nothing at all with no token set", async () => {
    const closed = await installation.serve([], { env: { MAPSIFT_ADMIN_TOKEN: "" } });
    for (const route of routes) {
      for (const token of ["", "undefined", TOKEN]) {
        expect(await attempt(closed, route, { Authorization: `Bearer ${token}` })).toBe(403);
      }
    }
    expect((await closed.fetch(ITEMS, { method: "OPTIONS" })).headers.get("Allow")).not.toContain("POST");
  });

  it("warns of a short token, which still works after a burst of guesses", async () => {
    const weak = await installation.serve([], { env: { MAPSIFT_ADMIN_TOKEN: "hunter2" } });
    const check = (token) => attempt(weak, ["GET", "/api/site/staff"], { Authorization: `Bearer ${token}` });
    expect(await Promise.all(Array.from({ length: 12 }, (_, n) => check(n)))).toContain(429);
    expect(await check("hunter2")).toBe(200);
    expect(weak.output.stderr).toContain("MAPSIFT_ADMIN_TOKEN is short");
  });
});
