/** The names of the protocol's faults, by number. */
const faults = ["Internal", "BadRequest", "NotFound", "TooLarge", "Damaged", "Unsupported", "Unavailable", "Denied",
  "Conflict", "Cancelled"] as const;

/** An error's `name` is its fault, since only that and the message cross from the worker. */
export type Fault = (typeof faults)[number] | "LinkLost" | "BytesSpent";

export function failure(fault: Fault | number, message: string): Error {
  return Object.assign(new Error(message), { name: typeof fault === "number" ? faults[fault] ?? "Internal" : fault });
}

export function isFault(error: unknown, ...names: Fault[]): boolean {
  return error instanceof Error && (names as string[]).includes(error.name);
}

export function lacksLink(error: unknown): boolean {
  return isFault(error, "LinkLost", "BytesSpent", "Unavailable");
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
