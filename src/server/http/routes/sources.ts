import { Type } from '@sinclair/typebox';
import type { ServerContext } from '../../context.js';
import { exchangeOf, type App } from '../exchange.js';
import { answers, closed, tableFields, text, texts } from '../schemas.js';

const inspected = Type.Array(
  closed({ column: Type.Optional(Type.String()), message: Type.String(), remedy: Type.String() }),
);

const description = closed({
  ...tableFields,
  source: text('Its account and name.'),
  row_count: Type.Integer(),
  inputs: texts('The files or tables that were read.'),
  settings: Type.Object({}, { additionalProperties: true, description: 'Stated or detected.' }),
  warnings: inspected,
  withheld: inspected,
});

export function sourceRoutes(app: App, { describeSource, withSlot }: ServerContext): void {
  const schema = {
    ...answers('describeSource', "How one of this account's own DataSources was read", description),
    params: closed({ source: text("The DataSource's name.") }),
  };
  app.get('/sources/:source', { schema }, (request) => {
    const { caller } = exchangeOf(request);
    return withSlot(caller, () => describeSource(caller.account, request.params.source));
  });
}
