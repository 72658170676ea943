// @module-tag slow
import { beforeAll, describe, expect, it } from "vitest";
import { createInstallation, ENGINES } from "../../../support/site.js";
import { errorsOf, picture, point, send, WITH_TOKEN } from "./staff.js";

const SCHEMA = `
  create schema city;
  create type city.state as enum ('open', 'closed');
  create table city.districts (code text primary key, geom geometry(MultiPolygonZ, 4326));
  insert into city.districts values ('north', null);
  create table city.shops (
    id int generated always as identity primary key,
    name varchar(10) not null unique,
    floor smallint check (floor >= 0),
    doubled int generated always as (floor * 2) stored,
    state city.state not null default 'open',
    district text references city.districts,
    badge uuid,
    tags text[],
    secret text default 'top secret',
    geom geometry(Point, 3765) not null
  );
  insert into city.shops (name, district, geom) values ('Bakery', 'north', 'SRID=3765;POINT(459123.456 5074321.987)');
  create view city.open_shops as select id, name, state, upper(name) as loud, geom from city.shops where state = 'open';
  create table city.wells (id serial primary key, geom geography(Point));
  create table city.locked (id serial primary key, geom geometry(Point, 4326));`;
const SHOPS = "/api/collections/city.shops/items";
const ZAGREB = [15.98, 45.81];

describe.each(ENGINES)("writing to published tables on the %s engine", (engine) => {
  let site;
  let database;

  beforeAll(async () => {
    const installation = await createInstallation(engine);
    database = await installation.open();
    await database.knex.raw(SCHEMA);
    const editable = { editable: true };
    installation.writeSettings({
      layers: {
        "city.shops": { ...editable, fields: { secret: { hidden: true } } },
        "city.districts": editable,
        "city.open_shops": editable,
        "city.wells": editable,
      },
    });
    site = await installation.serve(["--publish", "city.*"], WITH_TOKEN);
  });

  it("is refused unless the settings allow it, and OPTIONS says so", async () => {
    const locked = "/api/collections/city.locked/items";
    const { status, body } = await send(site, "POST", locked, point({}));
    expect([status, body.detail]).toEqual([403, expect.stringContaining("editable to true")]);
    expect((await send(site, "OPTIONS", locked)).headers.get("Allow")).toBe("GET, HEAD, OPTIONS");
    expect((await send(site, "OPTIONS", `${SHOPS}/1`)).headers.get("Allow")).toContain("PUT, PATCH, DELETE");
  });

  it("stores in the table's CRS, with its defaults and computed columns, and shows it at once", async () => {
    const { total } = await site.json("/api/collections/city.shops/facets");
    const { body } = await send(
      site,
      "POST",
      SHOPS,
      point({ name: "Kiosk", floor: 2, tags: ['a"b', "c,d"] }, ZAGREB),
    );
    expect(body.properties).toMatchObject({ id: body.id, doubled: 4, state: "open", tags: ['a"b', "c,d"] });
    expect(body.geometry.coordinates).toEqual(ZAGREB);
    expect((await site.json("/api/collections/city.shops/facets")).total).toBe(total + 1);
  });

  it("leaves a projected geometry exactly as it was where a PUT does not move it", async () => {
    const feature = await site.json(`${SHOPS}/1`);
    feature.properties.floor = 1;
    expect((await send(site, "PUT", `${SHOPS}/1`, feature)).body.properties.doubled).toBe(2);
    const { rows } = await database.knex.raw("select ST_AsText(geom) as wkt from city.shops where id = 1");
    expect(rows[0].wkt).toBe("POINT(459123.456 5074321.987)");
  });

  it.each([
    [{ name: "Bakery" }, 409, "name"],
    [{ name: null }, 400, "name"],
    [{ name: "Eleven long" }, 400, "name"],
    [{ name: "New", floor: -1 }, 400, "floor"],
    [{ name: "New", floor: 40_000 }, 400, "floor"],
    [{ name: "New", state: "ajar" }, 400, "state"],
    [{ name: "New", district: "south" }, 409, "district"],
    [{ name: "New", badge: "no uuid" }, 400, "badge"],
  ])("names the field where %j breaks a constraint", async (properties, status, field) => {
    const answer = await send(site, "POST", SHOPS, point(properties, ZAGREB));
    expect([answer.status, Object.keys(errorsOf(answer))]).toEqual([status, [field]]);
    expect(answer.text).not.toContain("secret");
  });

  it("refuses to change a key or a computed column, or to delete what is referred to", async () => {
    const answer = await send(site, "PATCH", `${SHOPS}/1`, {
      geometry: null,
      properties: { id: 9, doubled: 9 },
    });
    expect(Object.keys(errorsOf(answer))).toEqual(["geometry", "id", "doubled"]);
    expect((await send(site, "DELETE", "/api/collections/city.districts/items/north")).status).toBe(409);
  });

  it("undoes a delete in spite of an identity and a computed column, with the photo", async () => {
    const { id } = (await send(site, "POST", SHOPS, point({ name: "Florist", floor: 3 }, ZAGREB))).body;
    const { etag, body } = await send(site, "PUT", `${SHOPS}/${id}/photo`, await picture().png().toBuffer());
    await send(site, "DELETE", `${SHOPS}/${id}`);
    expect(await send(site, "POST", `${SHOPS}/${id}/restore`)).toMatchObject({ status: 201, etag });
    expect((await fetch(body.links.find(({ rel }) => rel === "preview").href)).status).toBe(200);
  });

  it("fits shapes to multi, Z and geography columns, and takes a key that has no default", async () => {
    const ring = [
      [15, 45, 7],
      [16, 45, 7],
      [16, 46, 8],
      [15, 45, 7],
    ];
    const district = { type: "Feature", id: "a/b", geometry: { type: "Polygon", coordinates: [ring] } };
    const created = await send(site, "POST", "/api/collections/city.districts/items", district);
    const read = await (await fetch(created.headers.get("Location"))).json();
    expect(read).toMatchObject({ id: "a/b", geometry: { type: "MultiPolygon", coordinates: [[ring]] } });
    const well = await send(site, "POST", "/api/collections/city.wells/items", point({}, ZAGREB));
    expect(well.body.geometry.coordinates).toEqual(ZAGREB);
  });

  it("writes through a view, but nothing that the view would then hide", async () => {
    const { id } = (await send(site, "POST", SHOPS, point({ name: "Baker" }, ZAGREB))).body;
    const url = `/api/collections/city.open_shops/items/${id}`;
    expect((await send(site, "PATCH", url, { properties: { name: "Bread" } })).body.properties.loud).toBe(
      "BREAD",
    );
    expect(errorsOf(await send(site, "PATCH", url, { properties: { loud: "X" } })).loud).toBe(
      "Cannot be changed.",
    );
    expect((await send(site, "PATCH", url, { properties: { state: "closed" } })).status).toBe(400);
    expect((await site.json(url)).properties.state).toBe("open");
  });
});
