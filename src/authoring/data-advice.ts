import type { ResourceDiagnostic } from '../catalog/diagnostics.js';
import type { Diagnostic } from '../common/diagnostic.js';
import { sourceOf } from '../catalog/offerings.js';
import { Registry } from '../catalog/registry.js';
import { sameName } from '../common/names.js';
import { SourceError, type SourceOpener } from '../sources/source.js';
import type { ColumnShapes } from '../sources/shapes.js';
import type { Path } from '../common/field-diagnostic.js';
import { resourceKey, type Resource, type ResourceOf } from '../resources/resource.js';

/** A column that an offering exposes. */
interface Use {
  readonly resource: string;
  readonly path: Path;
  readonly column: string;
  readonly type: string | undefined;
  readonly isJoinKey: boolean;
}

/** It counts values and quotes none: they may be the very addresses that should have been hashed. */
function judgeHash(column: string, type: string, shapes: ColumnShapes): Diagnostic | undefined {
  const { values, sha256Hex, sha256LowerHex, sha256Base64, hashOfNothing, email } = shapes;
  const isHex = type.endsWith('_sha256');
  const say = (count: number, what: string, remedy: string): Diagnostic => ({
    message: `${column} is offered as ${type}, but ${count} of its ${values} values ${what}`,
    remedy,
  });
  const misfits = values - (isHex ? sha256Hex : sha256Base64);
  if (misfits > 0) {
    const form = isHex ? '64 hex digits' : '44 characters of Base64';
    const cause = email > 0 ? 'Some are plain e-mail addresses. ' : '';
    const isOther = (isHex ? sha256Base64 : sha256Hex) > 0;
    const remedy = isOther
      ? `They are ${isHex ? 'Base64' : 'hex'}: change column_type, or the encoding.`
      : 'Hash them, or change column_type.';
    return say(misfits, `are not a SHA-256 hash in ${form}, so they will match nothing`, cause + remedy);
  }
  if (isHex && sha256LowerHex < values) {
    return say(
      values - sha256LowerHex,
      'have capital letters',
      'Write them in lower case, or they will not match those that are.',
    );
  }
  if (hashOfNothing === 0) return undefined;
  return say(
    hashOfNothing,
    'are the hash of an empty text',
    'Leave a missing value empty, or all such rows will match each other.',
  );
}

function usesBySource(registry: Registry): Map<string, Use[]> {
  const uses = new Map<string, Use[]>();
  for (const offering of registry.all('DataOffering')) {
    offering.spec.datasets.forEach(({ data_object_fqn: id, schema_and_template_policies: columns }, i) => {
      const source = resourceKey({ kind: 'DataSource', account: offering.account, id });
      const more = Object.entries(columns).map(([column, { column_type: type, category }]) => {
        const path = ['datasets', i, 'schema_and_template_policies', column];
        return { resource: resourceKey(offering), path, column, type, isJoinKey: category.startsWith('join_') };
      });
      uses.set(source, [...(uses.get(source) ?? []), ...more]);
    });
  }
  return uses;
}

async function adviseOn(
  resource: ResourceOf<'DataSource'>,
  uses: readonly Use[],
  sources: SourceOpener,
  dataRoot: string,
): Promise<ResourceDiagnostic[]> {
  const opened = await sources.open(sourceOf(resource), dataRoot);
  const { file, s3 } = resource.spec;
  const place = { resource: resourceKey(resource), path: [file ? 'file' : s3 ? 's3' : 'postgres'] };
  const isUsed = (name: string): boolean => uses.some(({ column }) => sameName(column, name));
  // A withheld column that is offered is an error already.
  const inspected = [
    ...opened.report.warnings.filter(({ column }) => column === undefined || isUsed(column)),
    ...opened.report.withheld.filter(({ column }) => !isUsed(column)),
  ];
  const diagnostics = inspected.map(({ message, remedy }): ResourceDiagnostic => ({
    ...place,
    reason: 'Advice',
    onKey: true,
    message,
    remedy,
  }));

  for (const { resource, path, column } of uses.filter(({ isJoinKey }) => isJoinKey)) {
    const type = opened.columns.find(({ name }) => sameName(name, column))?.type;
    const isSaid = inspected.some((it) => it.column !== undefined && sameName(it.column, column));
    if ((type !== 'DOUBLE' && type !== 'FLOAT') || isSaid) continue;
    const message = `${column} is a join key of type ${type}, so an id such as 2261.0 will not match the text 2261, and long ids lose digits`;
    const remedy = "Make it BIGINT in the DataSource's column_types.";
    diagnostics.push({ resource, path, reason: 'Advice', onKey: true, message, remedy });
  }

  const hashed = uses.filter(
    ({ column, type }) => type?.startsWith('hashed_') && opened.columns.some(({ name }) => sameName(name, column)),
  );
  if (hashed.length === 0) return diagnostics;
  const { shapesOf } = await import('../sources/shapes.js');
  const names = hashed.map(({ column }) => opened.columns.find(({ name }) => sameName(name, column))?.name ?? column);
  const shapes = await shapesOf(opened, names, sources);
  hashed.forEach(({ resource, path, column, type = '' }, i) => {
    const complaint = shapes[i] && judgeHash(column, type, shapes[i]);
    if (complaint) diagnostics.push({ resource, path, reason: 'Advice', onKey: true, ...complaint });
  });
  return diagnostics;
}

/** What looks wrong in data that can be read. Why other data cannot is the inspection's to say. */
export async function dataAdvice(
  resources: readonly Resource[],
  sources: SourceOpener,
  dataRoot: string,
): Promise<ResourceDiagnostic[]> {
  const registry = new Registry(resources);
  const uses = usesBySource(registry);
  const diagnostics: ResourceDiagnostic[] = [];
  for (const source of registry.all('DataSource')) {
    try {
      diagnostics.push(...(await adviseOn(source, uses.get(resourceKey(source)) ?? [], sources, dataRoot)));
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
    }
  }
  return diagnostics;
}
