import v8 from 'node:v8';
import { createBirpc, type BirpcReturn } from 'birpc';
import type { Access } from '../../catalog/access.js';
import { messageOf, assertDefined } from '../../common/errors.js';
import type { QueryLimits } from '../../common/limits.js';
import { Refusal } from '../../common/refusal.js';
import type { Row } from '../../common/table.js';
import { Engine } from '../../engines/duckdb/engine.js';
import type { CutOffs } from '../../policies/aggregation/staged/settle.js';
import { GovernedView } from '../../policies/governed-view.js';
import type { ViewKind } from '../../policies/rules.js';
import type { Compiled, Task, ViewFacts } from '../../compiler/compiler.js';
import type { Target } from '../../compiler/namespace.js';

export interface CheckerSettings {
  readonly limits: QueryLimits;
  readonly cutOffs: CutOffs;
  readonly memoryLimit: string | undefined;
}

/** It parses, and finds the types of constants. It can open no file. */
export function compilingEngine({ memoryLimit }: CheckerSettings): Engine {
  return new Engine({ cacheDirectory: undefined, memoryLimit, threads: 1 });
}

/** A job's number ties the checker's questions to it. Large jobs take turns, which bounds the checker's memory. */
export interface Ticket {
  readonly job: number;
  readonly isLarge: boolean;
}

export interface SentTask extends Omit<Task, 'access'> {
  readonly access: Buffer;
}

/** An account's part of the catalog can be large, so it is packed once, and unpacked only when it has changed. */
const packs = new WeakMap<Access, Buffer>();
let lastUnpacked: { readonly pack: Buffer; readonly access: Access } | undefined;

export function packed(task: Task): SentTask {
  const access = packs.get(task.access) ?? v8.serialize(task.access);
  packs.set(task.access, access);
  return { ...task, access };
}

export function unpacked({ access: pack, ...task }: SentTask): Task {
  if (!lastUnpacked?.pack.equals(pack)) lastUnpacked = { pack, access: v8.deserialize(pack) as Access };
  return { ...task, access: lastUnpacked.access };
}

/** A target, by its place in the account's part of the catalog. */
export type Place = readonly [participation: number, link: number, kind: ViewKind];

/** What the server asks of a checker. */
export interface CheckerCalls {
  compile(ticket: Ticket, task: SentTask): Promise<Omit<Compiled, 'stagedSql'> & { readonly isStaged: boolean }>;
  /** A plan cannot be sent, so this compiles again and then runs the stages. `sql` is what the first time gave. */
  stage(ticket: Ticket, task: SentTask, sql: string): Promise<string>;
  diagnose(ticket: Ticket, task: SentTask): Promise<void>;
  readSpec(ticket: Ticket, file: string, text: string): Promise<unknown>;
  cancel(job: number): void;
}

/** What a checker asks of the server. */
export interface ServerCalls {
  ready(): void;
  open(job: number, place: Place): Promise<ViewFacts>;
  meet(job: number, place: Place): void;
  keep(job: number, sql: string): Promise<string>;
  ask(job: number, sql: string): Promise<Row>;
}

export function placeOf({ participations }: Access, { participation, link, kind }: Target): Place {
  return [participations.indexOf(participation), participation.links.indexOf(link), kind];
}

export function targetAt({ participations }: Access, [participationIndex, linkIndex, kind]: Place): Target {
  const participation = assertDefined(participations[participationIndex], 'a room');
  return { participation, link: assertDefined(participation.links[linkIndex], 'a link'), kind };
}

/** A copy has lost its class. */
export function revived({ view, ...facts }: ViewFacts): ViewFacts {
  return { ...facts, view: new GovernedView(view.name, view.columns, view.rules, view.origins) };
}

/** One of birpc's messages. `e` is what a call threw. */
interface Message<Failure> {
  readonly e?: Failure;
}

type SentFailure = string | Pick<Refusal, 'code' | 'message' | 'hint' | 'offset'>;

function serialize(message: Message<unknown>): Message<unknown> {
  const { e } = message;
  if (e === undefined) return message;
  if (!(e instanceof Refusal)) return { ...message, e: messageOf(e) || 'A call failed' };
  return { ...message, e: { code: e.code, message: e.message, hint: e.hint, offset: e.offset } };
}

function deserialize(message: Message<SentFailure>): Message<unknown> {
  const { e } = message;
  if (e === undefined) return message;
  return { ...message, e: typeof e === 'string' ? new Error(e) : new Refusal(e.code, e.message, e.hint, e.offset) };
}

/** Either end of the channel between a process and its child. */
interface Peer {
  send?(message: object, sent: (error: Error | null) => void): boolean;
  on(event: 'message', listener: (message: unknown) => void): unknown;
}

/** A message that cannot be delivered is dropped, since each end acts on the channel's closing. */
export function connect<Theirs extends object, Ours extends object>(peer: Peer, ours: Ours): BirpcReturn<Theirs, Ours> {
  return createBirpc<Theirs, Ours>(ours, {
    post: (message: object) => peer.send?.(message, () => undefined),
    on: (listener) => peer.on('message', listener),
    serialize,
    deserialize,
    timeout: -1,
  });
}
