import { Type } from '@sinclair/typebox';
import type { FastifyReply } from 'fastify';
import { accountName } from '../../../common/names.js';
import { PAGE } from '../../../audit/filter.js';
import type { AuditPage } from '../../../audit/reader.js';
import type { ServerContext } from '../../context.js';
import { exchangeOf, type App } from '../exchange.js';
import { answersTable, closed, collaborationField, formatFields, oneOf, orNull, ownerField, text } from '../schemas.js';
import { sendTable } from '../send-table.js';

const TIME = 'A date, a time with its zone, or an age such as 24h.';

const filters = {
  since: Type.Optional(text(`From this moment on. ${TIME}`)),
  until: Type.Optional(text(`Before this moment. ${TIME}`)),
  account: Type.Optional(text('Only those of this account.')),
  ...collaborationField,
  ...ownerField,
  ...formatFields,
};
const outcome = Type.Optional(text('OK, REFUSED, CANCELLED, UNFINISHED or an error code.'));
const paging = {
  limit: Type.Optional(Type.Integer({ minimum: 1, maximum: PAGE.most, default: PAGE.usual })),
  before: Type.Optional(text('The `next` of the page before.')),
};
const next = { next: orNull(text('The `before` of the next, older page.')) };

function withNext(reply: FastifyReply, page: AuditPage): FastifyReply {
  if (page.next !== null) reply.raw.setHeader('anteroom-next', page.next);
  return reply;
}

export function auditRoutes(app: App, { audit, withSlot, limits }: ServerContext): void {
  const entries = {
    ...answersTable('listAudit', 'The queries that this account ran, or that touched its data, newest first', next),
    querystring: closed({ ...filters, outcome, ...paging }),
  };
  app.get('/audit', { schema: entries }, async (request, reply) => {
    const { caller } = exchangeOf(request);
    const page = await withSlot(caller, () => audit.entries(caller.account, request.query));
    await sendTable(request, withNext(reply, page), page, limits.seconds);
  });

  const counts = {
    ...answersTable('countAudit', 'How many of those there were in each period, by outcome'),
    querystring: closed({
      ...filters,
      outcome,
      by: Type.Optional(oneOf('The period, in UTC. Defaults to day.', ['minute', 'hour', 'day'])),
    }),
  };
  app.get('/audit/counts', { schema: counts }, async (request, reply) => {
    const { caller } = exchangeOf(request);
    const table = await withSlot(caller, () => audit.counts(caller.account, request.query.by ?? 'day', request.query));
    await sendTable(request, reply, table, limits.seconds);
  });

  const history = {
    ...answersTable('listHistory', 'Who could read the datasets that this account provided or read, and when'),
    querystring: closed({
      dataset: Type.Optional(text("A dataset's alias or view, an offering's id or a DataSource's name.")),
      runner: Type.Optional(text('Only this runner.')),
      at: Type.Optional(text(`Only what held at this moment. ${TIME}`)),
      ...collaborationField,
      ...formatFields,
    }),
  };
  app.get('/history', { schema: history }, async (request, reply) => {
    const { caller } = exchangeOf(request);
    const runner = request.query.runner && accountName(request.query.runner);
    const table = await withSlot(caller, () => audit.history({ ...request.query, runner, viewer: caller.account }));
    await sendTable(request, reply, table, limits.seconds);
  });

  const changes = {
    ...answersTable('listChanges', "Changes to this account's resources and to the links that it is part of", next),
    querystring: closed({ ...filters, ...paging }),
  };
  app.get('/audit/changes', { schema: changes }, async (request, reply) => {
    const { caller } = exchangeOf(request);
    const page = await withSlot(caller, () => audit.changes(caller.account, request.query));
    await sendTable(request, withNext(reply, page), page, limits.seconds);
  });
}
