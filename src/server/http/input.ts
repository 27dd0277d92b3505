import type { IncomingMessage } from 'node:http';
import type { TObject, TSchema } from '@sinclair/typebox';
import type { FastifyRequest, FastifySchemaCompiler } from 'fastify';
import { Refusal } from '../../common/refusal.js';
import { schemaDiagnostics } from '../../resources/validate.js';
import { Busy } from '../limits/busy.js';
import type { RateLimiter } from '../limits/rate-limiter.js';
import { TooLarge } from './errors.js';
import { exchangeOf, type App } from './exchange.js';
import { isRecord } from '../../common/collections.js';

/** A client that is still sending would miss its refusal, so this much of a body that is too large is read and dropped. */
const MAX_DROPPED_BYTES = 64_000_000;
/** How many bodies of the largest size one account may have in memory. */
const BODIES_AN_ACCOUNT = 32;
const MAX_DEPTH = 64;
const MAX_FIELDS = 100_000;

export function invalid(message: string, hint: string): Refusal {
  return new Refusal('INVALID_ARGUMENT', message, hint);
}

/** Each body reaches its route as text, whatever type it claims: the token is no cookie, so no form can forge one. */
export function readBodiesAsText(app: App, limit: number, rateLimiter: RateLimiter): void {
  const held = new Map<string, number>();
  const hold = (account: string, bytes: number): number =>
    held.set(account, (held.get(account) ?? 0) + bytes).get(account) ?? 0;

  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', async (request: FastifyRequest, body: IncomingMessage) => {
    const { caller, whenOver } = exchangeOf(request);
    const chunks: Buffer[] = [];
    let [size, kept] = [0, 0];
    let refusal: Refusal | undefined;
    whenOver(() => hold(caller.account, -kept));
    for await (const chunk of body as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > limit) refusal ??= new TooLarge('The request', limit, 'Shorten the SQL, or its values.');
      if (size > limit + MAX_DROPPED_BYTES || caller.signal.aborted) break;
      if (refusal) continue;
      chunks.push(chunk);
      kept += chunk.length;
      if (hold(caller.account, chunk.length) > BODIES_AN_ACCOUNT * limit) {
        refusal = new Busy('This account has too many large requests open at once.', 'Wait for some to finish.');
      }
    }
    if (refusal) throw refusal;
    await rateLimiter(caller.account, size, caller.signal);
    caller.signal.throwIfAborted();
    try {
      return new TextDecoder('utf-8', { fatal: true }).decode(Buffer.concat(chunks));
    } catch {
      throw invalid('The body is not UTF-8.', 'Send it as UTF-8, uncompressed.');
    }
  });
}

export function jsonIn(body: unknown): unknown {
  let value: unknown;
  try {
    value = JSON.parse(String(body));
  } catch {
    throw invalid('The body is not JSON.', 'Send a JSON object, such as {"sql": "SELECT 1"}.');
  }
  let level = [value];
  for (let depth = 0, fields = 0; level.length > 0; depth++) {
    if (depth > MAX_DEPTH || (fields += level.length) > MAX_FIELDS) {
      const message = `The body is past the limit of ${MAX_DEPTH} levels or of ${MAX_FIELDS} values.`;
      throw new Refusal('LIMIT_EXCEEDED', message, 'Send less.');
    }
    level = level.flatMap((one): unknown[] => (typeof one === 'object' && one !== null ? Object.values(one) : []));
  }
  return value;
}

/** A query string holds only text. */
function typed({ properties }: TObject, query: object): object {
  const read = (type: unknown, text: unknown): unknown => {
    if (type === 'integer' && /^\d{1,15}$/.test(String(text))) return Number(text);
    return type === 'boolean' && (text === 'true' || text === 'false') ? text === 'true' : text;
  };
  return Object.fromEntries(Object.entries(query).map(([name, text]) => [name, read(properties[name]?.type, text)]));
}

/** Checks a request as resources are checked, so a misspelt field is named, and never ignored. */
export const validatorOf: FastifySchemaCompiler<unknown> =
  ({ schema, httpPart }) =>
  (given: unknown) => {
    const value = httpPart === 'querystring' && isRecord(given) ? typed(schema as TObject, given) : given;
    const [diagnostic] = schemaDiagnostics(schema as TSchema, value, [httpPart === 'body' ? 'body' : 'url']);
    return diagnostic
      ? { error: invalid(`The request is not valid: ${diagnostic.message.slice(0, 300)}.`, diagnostic.remedy) }
      : { value };
  };

/** For a route that checks its body by itself. */
export const validatorOfUrl: FastifySchemaCompiler<unknown> = (route) =>
  route.httpPart === 'body' ? () => true : validatorOf(route);
