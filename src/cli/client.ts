import { connect, type Client, type SourceOptions } from '../index.js';
import type { ServerOptions, StateOptions } from './options.js';

/** The flags that choose a state or a server, and an account. */
export interface ClientOptions extends StateOptions, ServerOptions {
  readonly as?: string | undefined;
}

/** Runs `work` with the client that the flags choose. `sourceOptions` count only on a state. */
export async function withClient<T>(
  { state, server, token = '', insecure, as }: ClientOptions,
  work: (client: Client) => Promise<T>,
  sourceOptions: SourceOptions = {},
): Promise<T> {
  const client = await connect(
    server === undefined ? { ...sourceOptions, state, as } : { server, token, insecure, as },
  );
  try {
    return await work(client);
  } finally {
    await client.close();
  }
}
