import type { Dataset } from '../catalog/dataset.js';
import type { DatasetDiagnostic } from '../catalog/diagnostics.js';
import { closest, fold, listed, sameName } from '../common/names.js';
import type { OpenedSource } from '../sources/source.js';
import { columnsNamedBy } from '../policies/layer.js';

/** The columns that a dataset or its policies name, and that are not there. With any, the dataset is closed. */
export function missingColumns(dataset: Dataset, source: OpenedSource): DatasetDiagnostic[] {
  const missing = (
    names: readonly string[],
    among: readonly string[],
    namedBy: 'offering' | 'source',
    owner: string,
  ): DatasetDiagnostic[] => {
    const known = new Set(among.map(fold));
    return [...new Set(names)]
      .filter((name) => !known.has(fold(name)))
      .map((column) => {
        const guess = closest(column, among);
        const { message, remedy } = source.report.withheld.find((finding) => sameName(finding.column, column)) ?? {
          message: `${owner} has no column ${column}.`,
          remedy: guess === undefined ? `Its columns are ${listed(among)}.` : `Did you mean ${guess}?`,
        };
        return { subject: { kind: 'column', column, namedBy }, message, remedy };
      });
  };
  const inSource = source.columns.map(({ name }) => name);
  const exposed = dataset.columns.map(({ name }) => name);
  const owner = `The source ${dataset.source.name}`;
  return [
    ...missing(
      dataset.columns.map((column) => column.source),
      inSource,
      'offering',
      owner,
    ),
    ...missing(columnsNamedBy(dataset.sourcePolicies), inSource, 'source', owner),
    ...missing(columnsNamedBy(dataset.freeformPolicies), exposed, 'offering', `The dataset ${dataset.alias}`),
  ];
}
