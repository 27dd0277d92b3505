import { ProtocolError } from '../errors.js';
import { Fields } from './fields.js';

/** What a connection opens with. */
export type Greeting =
  | { readonly kind: 'tls' }
  | { readonly kind: 'gss' }
  | { readonly kind: 'cancel'; readonly key: Buffer }
  | { readonly kind: 'startup'; readonly minor: number; readonly parameters: ReadonlyMap<string, string> };

/** True for binary. No format means text for all, and a single one holds for all. */
export type Formats = readonly boolean[];

export interface Bind {
  readonly kind: 'bind';
  readonly portal: string;
  readonly statement: string;
  readonly formats: Formats;
  readonly values: readonly (Buffer | null)[];
  readonly resultFormats: Formats;
}

export type Message =
  | Bind
  | { readonly kind: 'query'; readonly sql: string }
  | { readonly kind: 'parse'; readonly name: string; readonly sql: string; readonly oids: readonly number[] }
  | { readonly kind: 'describe' | 'close'; readonly subject: 'statement' | 'portal'; readonly name: string }
  | { readonly kind: 'execute'; readonly portal: string; readonly mostRows: number }
  | { readonly kind: 'sync' | 'flush' | 'terminate' | 'function' | 'copy' };

const REQUESTS = { cancel: 80877102, tls: 80877103, gss: 80877104 };

export function readGreeting(body: Buffer): Greeting {
  const fields = new Fields(body);
  const code = fields.int32();
  if (code === REQUESTS.cancel) return fields.whole({ kind: 'cancel', key: fields.bytes(8) });
  if (code === REQUESTS.tls) return fields.whole({ kind: 'tls' });
  if (code === REQUESTS.gss) return fields.whole({ kind: 'gss' });
  if (code >> 16 !== 3) throw new ProtocolError('This version of the protocol is not supported.');
  const parameters = new Map<string, string>();
  for (let name = fields.string(); name !== ''; name = fields.string()) parameters.set(name, fields.string());
  return fields.whole({ kind: 'startup', minor: code & 0xffff, parameters });
}

export function readPassword(body: Buffer): string {
  const fields = new Fields(body);
  return fields.whole(fields.string());
}

function readFormats(fields: Fields): Formats {
  return fields.list(() => {
    const code = fields.int16();
    if (code !== 0 && code !== 1) throw new ProtocolError('A format is neither text nor binary.');
    return code === 1;
  });
}

/** One format for each of `count` values. */
export function formatsFor(formats: Formats, count: number): Formats {
  if (formats.length <= 1) return Array.from({ length: count }, () => formats[0] ?? false);
  if (formats.length === count) return formats;
  throw new ProtocolError(`There are ${formats.length} formats for ${count} values.`);
}

function about(kind: 'describe' | 'close'): (fields: Fields) => Message {
  return (fields) => {
    const letter = String.fromCharCode(fields.byte());
    if (letter !== 'S' && letter !== 'P') throw new ProtocolError('A message names neither a statement nor a portal.');
    return { kind, subject: letter === 'S' ? 'statement' : 'portal', name: fields.string() };
  };
}

const READERS = new Map<string, (fields: Fields) => Message>(
  Object.entries({
    Q: (fields) => ({ kind: 'query', sql: fields.string() }),
    P: (fields) => ({
      kind: 'parse',
      name: fields.string(),
      sql: fields.string(),
      oids: fields.list(() => fields.int32()),
    }),
    B: (fields) => ({
      kind: 'bind',
      portal: fields.string(),
      statement: fields.string(),
      formats: readFormats(fields),
      values: fields.list(() => fields.value()),
      resultFormats: readFormats(fields),
    }),
    D: about('describe'),
    C: about('close'),
    E: (fields) => ({ kind: 'execute', portal: fields.string(), mostRows: fields.int32() }),
    S: () => ({ kind: 'sync' }),
    H: () => ({ kind: 'flush' }),
    X: () => ({ kind: 'terminate' }),
  } satisfies Record<string, (fields: Fields) => Message>),
);

/** The letters of all messages that a client may send once it is logged in. */
export const MESSAGE_TYPES = `${[...READERS.keys()].join('')}Fdcf`;

export function readMessage(type: string, body: Buffer): Message {
  const fields = new Fields(body);
  const read = READERS.get(type);
  return read ? fields.whole(read(fields)) : { kind: type === 'F' ? 'function' : 'copy' };
}
