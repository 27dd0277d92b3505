import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest, type RequestOptions } from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { KubeConfig, V1Status } from '@kubernetes/client-node';
import { CannotRun, errorCode, messageOf, assertDefined } from '../common/errors.js';

const PATIENCE_MILLISECONDS = 15_000;
const MAX_ATTEMPTS = 4;

export interface ApiRequest {
  readonly method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  readonly path: string;
  readonly query?: Readonly<Record<string, string | number | boolean | undefined>>;
  /** With PATCH, a merge patch. */
  readonly body?: object;
  readonly accept?: string;
  /** For the whole exchange, retries included. */
  readonly milliseconds?: number;
  readonly signal?: AbortSignal | undefined;
}

const REMEDIES: Readonly<Record<number, string>> = {
  0: 'Check the API server and the way to it.',
  401: 'Check the credentials in the kubeconfig.',
  403: 'Grant the rights in manifests/base/rbac.yaml.',
  404: 'Install the CRDs and the namespace, with `kubectl apply -k manifests`.',
};

/** The API server said no or, with the status 0, nothing. */
class ApiError extends CannotRun {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message, REMEDIES[status] ?? 'It is tried again.');
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof ApiError && statuses.includes(error.status);
}

export function refusedWith(path: string, { code = 500, message }: V1Status): ApiError {
  return new ApiError(code, `The API server answered ${code} for ${path}${message ? `: ${message}` : ''}.`);
}

/**
 * The Kubernetes API, with the client library's servers, certificates and credentials. The library's own calls and
 * informers wait for ever on a silent connection, so each exchange is made here, on its own connection, with a deadline.
 */
export class Api {
  private readonly server: string;
  /** The current context's or, in a pod, the pod's. */
  readonly namespace: string | undefined;

  constructor(private readonly config: KubeConfig) {
    this.server = assertDefined(config.getCurrentCluster(), 'the cluster').server.replace(/\/$/, '');
    this.namespace = config.getContextObject(config.getCurrentContext())?.namespace?.trim();
  }

  json<T>(request: ApiRequest): Promise<T> {
    return this.exchange(request, async (response) => JSON.parse(await text(response)) as T);
  }

  /** Hands over each line of a streamed answer, and resolves when the server ends it. */
  stream<T>(request: ApiRequest, onItem: (item: T) => void): Promise<void> {
    return this.exchange(request, async (response) => {
      let rest = '';
      for await (const chunk of response.setEncoding('utf8')) {
        const lines = (rest + String(chunk)).split('\n');
        rest = lines.pop() ?? '';
        for (const line of lines) onItem(JSON.parse(line) as T);
      }
    });
  }

  private async exchange<T>(request: ApiRequest, read: (response: IncomingMessage) => Promise<T>): Promise<T> {
    const { path, milliseconds = PATIENCE_MILLISECONDS, signal } = request;
    const ending = new AbortController();
    const end = (): void => ending.abort();
    const timer = setTimeout(end, milliseconds);
    signal?.addEventListener('abort', end);
    try {
      signal?.throwIfAborted();
      for (let attempt = 1; ; attempt++) {
        const response = await this.send(request, ending.signal);
        const code = response.statusCode ?? 500;
        if (code < 300) return await read(response);
        const refusal = refusedWith(path, { code, ...messageIn(await text(response)) });
        if (code !== 429 || attempt === MAX_ATTEMPTS) throw refusal;
        const wait = 1000 * (Number(response.headers['retry-after']) || 1);
        await sleep(wait, undefined, { signal: ending.signal }).catch(() => Promise.reject(refusal));
      }
    } catch (error) {
      if (error instanceof ApiError) throw error;
      throw new ApiError(0, `The API server ${this.server} cannot be reached (${causeOf(error, ending.signal)}).`);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
    }
  }

  private async send(request: ApiRequest, signal: AbortSignal): Promise<IncomingMessage> {
    const { method = 'GET', path, query = {}, body, accept = 'application/json' } = request;
    const url = new URL(this.server + path);
    for (const [name, value] of Object.entries(query)) if (value) url.searchParams.set(name, String(value));
    const type = method === 'PATCH' ? 'application/merge-patch+json' : 'application/json';
    const headers = { Accept: accept, 'User-Agent': 'anteroom', ...(body && { 'Content-Type': type }) };
    const options: RequestOptions = { method, headers, signal };
    await this.config.applyToHTTPSOptions(options);
    return new Promise((resolve, reject) => {
      const open = url.protocol === 'http:' ? httpRequest : httpsRequest;
      open(url, options, resolve)
        .on('error', reject)
        .end(body && JSON.stringify(body));
    });
  }
}

/** A parser's message is left out, since it quotes the answer, which may be a Secret. */
function causeOf(error: unknown, deadline: AbortSignal): string {
  if (deadline.aborted) return 'no answer in time';
  return error instanceof SyntaxError ? 'its answer is not JSON' : messageOf(error) || (errorCode(error) ?? '');
}

function messageIn(body: string): Pick<V1Status, 'message'> {
  try {
    const { message } = JSON.parse(body) as V1Status;
    return message === undefined ? {} : { message };
  } catch {
    return {};
  }
}
