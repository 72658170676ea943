// Shares PostgreSQL's one session among many connections: one request at a time, and a transaction keeps it.
import type { Socket } from "node:net";
import type { Supervisor } from "./supervisor.js";
import { errorResponse, queryMessage, readyForQuery, splitMessages, typeOf } from "./wire.js";

/** A cancelled query may finish by itself for this long, as killing it costs a restart of some seconds. */
const CANCEL_GRACE_MS = 4000;
/** A client that sits in a transaction holds up all the others. */
const IDLE_TRANSACTION_MS = 120_000;
const MAINTENANCE_MS = 60_000;
const CANCELLED = ["57014", "canceling statement due to user request"] as const;
const FAILED = ["XX000", "the embedded database could not finish this query, and was restarted"] as const;

interface Request {
  socket: Socket;
  bytes: Buffer;
}

interface Outcome {
  bytes: Buffer;
  inTransaction: boolean;
}

/**
 * An exception in GEOS or a stack overflow unwinds PostgreSQL without an error, and leaves it unfit for use.
 * The sign is a response that ends in neither a completion nor an error. That gives undefined.
 */
function readOutcome(response: Buffer): Outcome | undefined {
  let bytes = response;
  let inTransaction = false;
  let isComplete = false;
  for (const message of splitMessages(response)) {
    const type = typeOf(message);
    // The client has had its CopyInResponse already.
    if (type === "G") bytes = response.subarray(message.byteOffset - response.byteOffset + message.length);
    if (type === "Z") inTransaction = message.toString("latin1", 5) !== "I";
    else if (!"NSA".includes(type)) isComplete = type === "C" || type === "E";
  }
  return isComplete ? { bytes, inTransaction } : undefined;
}

export class Scheduler {
  private waiting: Request[] = [];
  private running?: Request;
  private transactionOwner?: Socket;
  private working?: Promise<void>;
  private killTimer?: NodeJS.Timeout;
  private idleTimer?: NodeJS.Timeout;
  private maintainedAt = performance.now();

  constructor(private readonly supervisor: Supervisor) {}

  submit(socket: Socket, bytes: Buffer): void {
    this.waiting.push({ socket, bytes });
    this.wake();
  }

  cancel(socket: Socket): void {
    if (this.running?.socket === socket) {
      this.killTimer ??= setTimeout(() => this.supervisor.kill(), CANCEL_GRACE_MS);
    } else if (this.waiting.some((request) => request.socket === socket)) {
      this.waiting = this.waiting.filter((request) => request.socket !== socket);
      socket.write(
        Buffer.concat([
          errorResponse("ERROR", ...CANCELLED),
          readyForQuery(this.transactionOwner === socket),
        ]),
      );
    }
  }

  disconnect(socket: Socket): void {
    this.cancel(socket);
    this.wake();
  }

  async settle(): Promise<void> {
    while (this.working) await this.working;
  }

  private wake(): void {
    this.working ??= Promise.resolve().then(() => this.work());
  }

  private async work(): Promise<void> {
    for (;;) {
      const owner = this.transactionOwner;
      if (owner?.destroyed) this.waiting.unshift({ socket: owner, bytes: queryMessage("rollback") });
      const index = this.waiting.findIndex((request) => !owner || request.socket === owner);
      if (index < 0) break;
      await this.run(this.waiting.splice(index, 1)[0]);
      if (!this.transactionOwner) await this.maintainIfDue();
    }
    this.working = undefined;
  }

  private async run(request: Request): Promise<void> {
    const { socket } = request;
    clearTimeout(this.idleTimer);
    // The request counts as running only after any restart, which would otherwise use up its CANCEL_GRACE_MS.
    const isOpen = await this.supervisor.start().catch(() => undefined);
    this.running = request;
    const outcome =
      isOpen && (await this.supervisor.request(request.bytes).then(readOutcome, () => undefined));
    const wasCancelled = this.killTimer !== undefined;
    clearTimeout(this.killTimer);
    this.killTimer = undefined;
    this.running = undefined;

    this.transactionOwner = outcome?.inTransaction ? socket : undefined;
    if (this.transactionOwner) this.idleTimer = setTimeout(() => socket.destroy(), IDLE_TRANSACTION_MS);
    if (outcome) {
      socket.write(outcome.bytes);
      return;
    }
    this.supervisor.kill();
    // Ending the connection tells the client that its transaction is gone.
    const [code, text] = wasCancelled ? CANCELLED : FAILED;
    socket.end(errorResponse("FATAL", code, text));
    this.waiting = this.waiting.filter((other) => other.socket !== socket);
  }

  private async maintainIfDue(): Promise<void> {
    if (performance.now() - this.maintainedAt < MAINTENANCE_MS) return;
    await this.supervisor.request("maintain").catch(() => this.supervisor.kill());
    this.maintainedAt = performance.now();
  }
}
