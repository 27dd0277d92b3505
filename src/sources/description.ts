import { sourceOf } from '../catalog/offerings.js';
import { closest, listed, sameName } from '../common/names.js';
import { Refusal } from '../common/refusal.js';
import type { Table } from '../common/table.js';
import { SourceError, type SourceOpener, type SourceReport } from './source.js';
import type { Resource, ResourceOf } from '../resources/resource.js';

/** How a source was read, with a row for each column. It names files and values, so it is for the provider alone. */
export interface SourceDescription extends Table, Pick<SourceReport, 'inputs' | 'warnings' | 'withheld'> {
  readonly source: string;
  readonly row_count: number;
  readonly settings: Readonly<Record<string, unknown>>;
}

/** Where sources are defined: in a state, or in a folder that need not be applied. */
export interface Definitions {
  readonly resources: Iterable<Resource>;
  readonly dataRoot: string;
  readonly revision: string;
}

/** Only the operator may leave `account` out. */
export interface SourceName {
  readonly account: string | undefined;
  readonly name: string;
}

function findSource(resources: Iterable<Resource>, { account, name }: SourceName): ResourceOf<'DataSource'> {
  const visible = [...resources]
    .filter((one) => one.kind === 'DataSource')
    .filter((one) => one.account === (account ?? one.account));
  const byId = visible.filter(({ id }) => sameName(id, name));
  const [found, other] = [
    ...byId,
    ...visible.filter((one) => sameName(one.name, name) && !byId.some((it) => it.account === one.account)),
  ];
  if (found && !other) return found;
  if (found)
    throw new Refusal('INVALID_ARGUMENT', `Several accounts have a DataSource ${name}.`, 'Pass --as <account>.');
  const names = visible.map((one) => one.name);
  const guess = closest(name, names);
  const hint = names.length > 0 ? `There are: ${listed(names)}.` : 'Apply it first, or pass --dir <resource folder>.';
  throw new Refusal('INVALID_ARGUMENT', `There is no DataSource ${name}.`, guess ? `Did you mean ${guess}?` : hint);
}

export async function describeSource(
  sources: SourceOpener,
  { resources, dataRoot, revision }: Definitions,
  wanted: SourceName,
): Promise<SourceDescription> {
  const resource = findSource(resources, wanted);
  const { account, name, spec } = resource;
  const { columns, report } = await sources.open(sourceOf(resource), dataRoot).catch((error: unknown) => {
    throw error instanceof SourceError ? new Refusal('UNAVAILABLE', error.message, error.remedy) : error;
  });
  const { rows, inputs, notes, warnings, withheld } = report;
  const stated = Object.entries(spec.file ?? spec.s3 ?? spec.postgres ?? {}).filter(
    ([key]) => !Object.hasOwn(report.settings, key),
  );
  const used = Object.entries(report.settings).map(
    ([key, values]) => [key, values.length === 1 ? values[0] : values] as const,
  );
  return {
    columns: ['column', 'type'].map((title) => ({ name: title, type: 'VARCHAR' })),
    rows: columns.map((column) => [column.name, column.type]),
    notices: notes,
    revision,
    source: `${account}/${name}`,
    row_count: rows,
    inputs,
    settings: Object.fromEntries([...stated, ...used]),
    warnings,
    withheld,
  };
}
