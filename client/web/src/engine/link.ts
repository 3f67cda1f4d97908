// One WebSocket, opened when a request needs it.
import { create, fromBinary, toBinary, type MessageInitShape } from "@bufbuild/protobuf";
import { ClientMessageSchema, ServerMessageSchema, type ServerMessage } from "../../generated/terrace_pb.js";
import { failure } from "../errors.js";
import type { Status } from "../types.js";

export type Question = NonNullable<MessageInitShape<typeof ClientMessageSchema>["body"]>;
/** Returns whether the request is over. */
export type Handler = (reply: ServerMessage["body"]) => boolean;

interface OpenRequest {
  handle: Handler;
  /** Whether silence is a sign of a dead link. */
  due: boolean;
  resolve(): void;
  reject(error: unknown): void;
}

/** A page sees only whole messages, so this is the most that a cut can waste. */
const messageBytes = 1024;
const firstSilence = 20_000;

export class Link {
  state: Status["link"] = "connecting";
  received = 0;
  sent = 0;
  private socket?: WebSocket;
  private unsent: Uint8Array[] = [];
  private readonly requests = new Map<number, OpenRequest>();
  private number = 0;
  private silence = firstSilence;
  private watchdog?: number;
  private readonly url: URL;

  constructor(root: URL, token: string | undefined, private cap: number, private readonly changed: () => void) {
    this.url = new URL(`v1/stream?message_bytes=${messageBytes}`, root);
    this.url.protocol = root.protocol === "https:" ? "wss:" : "ws:";
    if (token) this.url.searchParams.set("token", token);
  }

  setCap(bytes: number): void {
    this.cap = bytes;
    if (this.received >= bytes) this.drop();
    else if (this.state === "capped") this.state = "connecting";
    this.changed();
  }

  ask(body: Question, handle: Handler): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.received >= this.cap) {
        this.drop();
        return reject(this.loss());
      }
      this.socket ??= this.connect();
      const request = ++this.number;
      this.requests.set(request, { handle, due: true, resolve, reject });
      this.send(request, body);
      if (this.watchdog === undefined) this.watch();
    });
  }

  private send(request: number, body: Question): void {
    this.unsent.push(toBinary(ClientMessageSchema, create(ClientMessageSchema, { version: 1, request, body })));
    this.flush();
  }

  private flush(): void {
    if (this.socket?.readyState !== WebSocket.OPEN) return;
    for (const bytes of this.unsent.splice(0)) {
      this.sent += bytes.length + (bytes.length < 126 ? 6 : 8);
      this.socket.send(bytes);
    }
  }

  private connect(): WebSocket {
    const socket = new WebSocket(this.url);
    socket.binaryType = "arraybuffer";
    socket.onopen = () => {
      this.state = "up";
      this.flush();
      this.changed();
    };
    socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => this.receive(new Uint8Array(data));
    socket.onclose = () => this.drop();
    return socket;
  }

  private receive(bytes: Uint8Array): void {
    this.received += bytes.length + (bytes.length < 126 ? 2 : 4);
    const { request: number, body } = fromBinary(ServerMessageSchema, bytes);
    const request = this.requests.get(number);
    try {
      if (body.case === "failure") throw failure(body.value.fault, body.value.message);
      if (request && body.case === "catalogue") request.due = false;
      if (request?.handle(body)) {
        this.requests.delete(number);
        request.resolve();
      }
    } catch (error) {
      this.requests.delete(number);
      if (body.case !== "failure") this.send(number, { case: "cancel", value: {} });
      request?.reject(error);
    }
    this.watch();
    if (this.received >= this.cap) this.drop();
    this.changed();
  }

  /** A page sees no pings, so a frozen link shows only as a late answer. A slow one gets longer next time. */
  private watch(): void {
    clearTimeout(this.watchdog);
    this.watchdog = undefined;
    if (![...this.requests.values()].some((request) => request.due)) return;
    this.watchdog = setTimeout(() => {
      this.silence = Math.min(2 * this.silence, 8 * firstSilence);
      this.drop();
    }, this.silence);
  }

  private drop(): void {
    if (this.socket) {
      this.socket.onopen = this.socket.onmessage = this.socket.onclose = null;
      this.socket.close();
    }
    this.socket = undefined;
    this.unsent = [];
    this.state = this.received >= this.cap ? "capped" : "down";
    for (const request of this.requests.values()) request.reject(this.loss());
    this.requests.clear();
    this.watch();
    this.changed();
  }

  private loss(): Error {
    return this.state === "capped" ? failure("BytesSpent", "the byte cap is reached; raise it to fetch more")
      : failure("LinkLost", "the server cannot be reached; try again when there is a link");
  }
}
