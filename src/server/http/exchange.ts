import type { FastifyInstance, FastifyRequest, RawServerDefault } from 'fastify';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox';
import type { Caller } from '../../query/analyses.js';
import type { Viewer } from '../../catalog/listings/visible.js';
import { onAbort } from '../../common/async.js';
import { assertDefined } from '../../common/errors.js';
import { accountName } from '../../common/names.js';
import type { Login } from '../auth/authenticator.js';
import type { ServerContext } from '../context.js';

export type App = FastifyInstance<
  RawServerDefault,
  IncomingMessage,
  ServerResponse,
  FastifyInstance['log'],
  TypeBoxTypeProvider
>;

/** One request of an account. */
export interface Exchange {
  readonly login: Login;
  /** Its signal fires when the client hangs up, and when its Credential ends. */
  readonly caller: Caller & { readonly signal: AbortSignal };
  /** Calls `listener` once the answer is sent or the client has gone, at once if that is so already. */
  readonly whenOver: (listener: () => void) => void;
}

const exchanges = new WeakMap<IncomingMessage, Exchange>();

export function exchangeOf({ raw }: Pick<FastifyRequest, 'raw'>): Exchange {
  return assertDefined(exchanges.get(raw), "the request's login");
}

export function viewerOf(
  request: Pick<FastifyRequest, 'raw'>,
  { collaboration, owner }: Omit<Viewer, 'account'>,
): Viewer {
  return {
    account: exchangeOf(request).caller.account,
    collaboration,
    owner: owner === undefined ? owner : accountName(owner),
  };
}

export function isLoggedIn({ raw }: Pick<FastifyRequest, 'raw'>): boolean {
  return exchanges.has(raw);
}

/** Every route of `app` then needs a token. It is checked before any of the body is read. */
export function requireToken(app: App, { authenticator }: ServerContext): void {
  app.addHook('onRequest', async ({ raw, headers, ip }, reply) => {
    const token = /^Bearer +(\S+) *$/i.exec(headers.authorization ?? '')?.[1] ?? '';
    const login = await authenticator.authenticate(token, ip);
    const controller = new AbortController();
    const exchange: Exchange = {
      login,
      caller: { account: login.account, protocol: 'http', signal: controller.signal },
      whenOver: (listener) => whenOver(reply.raw, listener),
    };
    exchanges.set(raw, exchange);
    onAbort(login.signal, () => controller.abort(login.signal.reason));
    exchange.whenOver(() => {
      login.close();
      if (!reply.raw.writableFinished) controller.abort();
    });
  });
}

/** A response that is queued behind another on its connection hears nothing of that connection's end. */
export function whenOver(response: ServerResponse, listener: () => void): void {
  const { socket } = response.req;
  if (socket.destroyed || response.closed) return listener();
  const over = (): void => {
    socket.off('close', over);
    response.off('close', over);
    listener();
  };
  socket.on('close', over);
  response.on('close', over);
}
