import { EventEmitter, once } from "node:events";
import { expect, test } from "vitest";
import { BoundedQueue } from "../../../server/http/bounded-queue.js";

test("works on a few tasks at a time, and turns away those past its queue", async () => {
  const queue = new BoundedQueue(1, 1);
  const order = [];
  const work = (name) => async () => {
    order.push(`${name} starts`);
    await Promise.resolve();
    order.push(`${name} ends`);
  };
  const results = await Promise.allSettled(["a", "b", "c"].map((name) => queue.run(work(name))));
  expect(order).toEqual(["a starts", "a ends", "b starts", "b ends"]);
  expect(results[2].reason.status).toBe(503);
});

test("a queued task whose caller has left never runs, and frees its place", async () => {
  const queue = new BoundedQueue(1, 1);
  const ran = [];
  const gate = new EventEmitter();
  const first = queue.run(() => once(gate, "open"));
  const leaving = new AbortController();
  const second = queue.run(async () => ran.push("second"), leaving.signal);
  await expect(queue.run(async () => ran.push("third"))).rejects.toMatchObject({ status: 503 });
  leaving.abort();
  await expect(second).rejects.toThrow("aborted");
  const fourth = queue.run(async () => ran.push("fourth"));
  gate.emit("open");
  await Promise.all([first, fourth]);
  expect(ran).toEqual(["fourth"]);
});
