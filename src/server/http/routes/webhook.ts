import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { Refusal } from '../../../common/refusal.js';
import type { ServerContext } from '../../context.js';
import { TooLarge } from '../errors.js';
import type { App } from '../exchange.js';

/** GitHub sends no larger payload. */
const MAX_BYTES = 25 * 2 ** 20;

const SCHEMA = {
  operationId: 'lookNow',
  summary: 'Make the controller look at its origin now',
  description:
    "It takes the webhook secret as a bearer token, as X-Gitlab-Token, or as the key of the body's X-Hub-Signature-256.",
  response: { 202: { description: 'The controller will look.', type: 'object' } },
};

function same(given: unknown, wanted: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return typeof given === 'string' && timingSafeEqual(digest(given), digest(wanted));
}

/** The body is hashed as it comes, and is neither kept nor parsed. */
async function signatureOf(body: IncomingMessage, secret: string): Promise<string> {
  const hmac = createHmac('sha256', secret);
  let bytes = 0;
  for await (const chunk of body.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    if ((bytes += chunk.length) > MAX_BYTES) throw new TooLarge('The body', MAX_BYTES, 'Send a smaller one.');
    hmac.update(chunk);
  }
  return `sha256=${hmac.digest('hex')}`;
}

async function knowsSecret(request: IncomingMessage, secret: string): Promise<boolean> {
  const { authorization, 'x-gitlab-token': token, 'x-hub-signature-256': signature } = request.headers;
  if (same(authorization, `Bearer ${secret}`) || same(token, secret)) return true;
  return signature !== undefined && same(signature, await signatureOf(request, secret));
}

/** A call only says "look now": what is applied comes from the origin alone. `app` must be a scope of its own. */
export function webhookRoute(app: App, { webhookSecret, controller }: ServerContext): void {
  if (webhookSecret === undefined) return;
  app.addContentTypeParser('*', (_request, _body, done) => done(null));
  app.post('/v1/webhook', { schema: SCHEMA }, async ({ raw }, reply) => {
    if (!(await knowsSecret(raw, webhookSecret))) {
      throw new Refusal(
        'UNAUTHENTICATED',
        'The webhook secret is missing or wrong.',
        'Give the sender the text of --webhook-secret-file.',
      );
    }
    controller.lookAgain();
    return reply.code(202).send({});
  });
}
