import { accountName, closest, sameName } from '../../common/names.js';
import type { Place, Placed, FileDiagnostic, Snapshot } from '../../origins/origin.js';
import { dataSourceSchema, type FileLocation } from '../../resources/data-source.js';
import { account, closed, text } from '../../common/fields.js';

export const sampleSchema = closed('Small data that stands in for one DataSource in the tests of this document.', {
  account,
  source: text("The DataSource's name.", { minLength: 1 }),
  path: text("A file or a glob, relative to the account's directory in the resource folder.", { minLength: 1 }),
  ...Object.fromEntries(
    Object.entries(dataSourceSchema.properties.file.properties).filter(([field]) => field !== 'path'),
  ),
});

export interface Sample extends FileLocation {
  readonly account: string;
  readonly source: string;
  readonly place: Place;
}

/** The snapshot with each sampled source reading its sample. A source keeps its policies and its stated types. */
export function withSamples(
  snapshot: Snapshot,
  samples: readonly Sample[],
): { snapshot: Snapshot; sampled: Placed[]; problems: FileDiagnostic[] } {
  const resources = [...snapshot.resources];
  const sampled: Placed[] = [];
  const problems: FileDiagnostic[] = [];
  for (const { account: written, source, place, ...file } of samples) {
    const owner = accountName(written);
    const own = resources.filter(({ resource }) => resource.kind === 'DataSource' && resource.account === owner);
    const placed = own.find(({ resource }) => sameName(resource.id, source) || resource.name === source);
    if (placed?.resource.kind !== 'DataSource') {
      const meant = closest(
        source,
        own.map(({ resource }) => resource.id),
      );
      const remedy = meant ? `Did you mean ${meant}?` : 'Name a DataSource of that account.';
      problems.push({ ...place, severity: 'error', message: `${owner} has no DataSource ${source}`, remedy });
      continue;
    }
    const { file: real, s3, postgres, ...rest } = placed.resource.spec;
    const types = (real ?? s3 ?? postgres)?.column_types;
    const replaced: Placed = {
      ...placed,
      resource: { ...placed.resource, spec: { ...rest, file: { ...(types && { column_types: types }), ...file } } },
      locate: (target) => (target.path[0] === 'file' ? place : placed.locate(target)),
    };
    resources[resources.indexOf(placed)] = replaced;
    sampled.push(replaced);
  }
  return { snapshot: { ...snapshot, resources }, sampled, problems };
}
