import { Refusal } from '../../../common/refusal.js';
import { stopping } from '../../limits/busy.js';
import type { ServerContext } from '../../context.js';
import type { App } from '../exchange.js';
import { text } from '../schemas.js';

function plain(description: string): object {
  return { description, content: { 'text/plain': { schema: text(description) } } };
}

/** The routes that need no token. They name no account. */
export function openRoutes(app: App, { state, metrics, draining }: ServerContext): void {
  const health = { operationId: 'getHealth', summary: 'Whether the process answers', response: { 200: plain('ok') } };
  app.get('/healthz', { schema: health }, () => 'ok\n');

  const readiness = {
    operationId: 'getReadiness',
    summary: 'Whether it can take queries',
    response: { 200: plain('ok'), 503: plain('Why it cannot.') },
  };
  app.get('/readyz', { schema: readiness }, async (_, reply) => {
    try {
      if (draining.aborted) throw stopping();
      await state();
      return 'ok\n';
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return reply.code(503).send(`${error.message}\n`);
    }
  });

  const scrape = {
    operationId: 'getMetrics',
    summary: 'Metrics for Prometheus',
    response: { 200: plain('The metrics.') },
  };
  app.get('/metrics', { schema: scrape }, async (_, reply) =>
    reply.type(metrics.registry.contentType).send(await metrics.scrape(await state().catch(() => undefined))),
  );

  app.get('/openapi.json', { schema: { operationId: 'getOpenApi', summary: 'This document' } }, () => app.swagger());
}
