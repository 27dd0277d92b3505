import { assertDefined, CannotRun } from '../../common/errors.js';
import type { Log } from '../../common/log.js';
import { addressText } from '../../server/address.js';
import * as core from '../../server/server.js';
import { shownState } from '../../store/location.js';
import { openStore } from '../../store/open.js';
import { tellOperator } from '../../store/unavailable.js';
import { settingsIn } from '../options.js';
import { settle, type ServerOptions } from './options.js';
import { chosenOrigin } from './origins.js';
import { serverSettings } from './settings.js';

/** A running server. */
export interface Server {
  /** The address of the HTTP API and the console, with the port that was taken. */
  readonly url: string;
  /** The address of the PostgreSQL port, or null if it is off. */
  readonly postgres: { readonly host: string; readonly port: number } | null;
  /** Resolves after the first look at the origin, even one that failed. Until then queries are `UNAVAILABLE`. */
  readonly ready: Promise<void>;
  /** Looks at the origin now, and resolves once all that it holds is applied. Throws if it cannot be followed. */
  sync(): Promise<void>;
  /** Lets running queries finish for `drain`, cancels the rest, and frees the ports and the state. */
  close(): Promise<void>;
}

const ignore = (): void => undefined;
const NO_LOG: Log = { error: ignore, warn: ignore, info: ignore, debug: ignore };

export async function startServer(given: ServerOptions): Promise<Server> {
  const options = settle(given);
  const { log = NO_LOG } = options;
  const follow = chosenOrigin(options);
  const settings = serverSettings(options);
  const store = await openStore(options.state, { create: true });
  let server: core.Server | undefined;
  let closing: Promise<void> | undefined;
  async function close(): Promise<void> {
    try {
      await server?.close(options.drain);
    } finally {
      await store.close();
    }
  }

  try {
    server = await core.startServer({
      ...settings,
      store,
      log,
      follow: (metrics) => follow({ flags: options, store, log, metrics }),
    });
    if (options.processMetrics) server.context.metrics.addProcessMetrics();
    await store.saveSettings(settingsIn(options));
  } catch (error) {
    await close();
    return tellOperator(error);
  }
  const { addresses, controller, ready } = server;
  return {
    url: `${settings.tls ? 'https' : 'http'}://${addressText(assertDefined(addresses.http, 'the HTTP listener'))}`,
    postgres: addresses.postgres ?? null,
    ready: ready.then(() => log.info('Ready', { state: shownState(options.state) })),
    async sync() {
      if (closing) throw new CannotRun('The server is closed.', 'Start another.');
      await controller.sync();
      if (controller.failure !== undefined)
        throw new CannotRun(
          `Cannot reconcile: ${controller.failure}`,
          'Mend it. Queries go on under the last revision.',
        );
    },
    close: () => (closing ??= close()),
  };
}
