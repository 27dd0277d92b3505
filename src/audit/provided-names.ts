import { agreementKey } from '../catalog/catalog.js';
import type { Source } from '../catalog/dataset.js';
import { sourceOf } from '../catalog/offerings.js';
import { lookUp } from '../catalog/registry.js';
import { withTimeout } from '../common/async.js';
import { fold, sameName } from '../common/names.js';
import type { Column } from '../common/table.js';
import type { DatasetSpec } from '../resources/data-offering.js';
import { exposedName } from '../resources/exposure.js';
import type { Resource } from '../resources/resource.js';
import type { AuditedDataset } from '../store/audit-log.js';
import type { AuditRecord } from '../store/audit-records.js';
import type { StoredState } from '../store/store.js';
import { tableNamesIn } from './table-names.js';

/** Tells all of a source's columns, offered or not. */
export interface SourceColumns {
  open(source: Source, dataRoot: string): Promise<{ readonly columns: readonly Column[] }>;
}

/** The log is read without a source that is slow or down. */
const PATIENCE_MS = 3000;

/** The names that are one provider's own, and so need no hiding from it. */
export class ProvidedNames {
  private readonly bySource = new Map<string, Promise<readonly string[]>>();
  private linked: string[] | undefined;
  private resources: Resource[] | undefined;

  constructor(
    private readonly state: StoredState,
    private readonly provider: string,
    private readonly sources: SourceColumns | undefined,
  ) {}

  /**
   * The names in a query that its provider may read, folded. A withheld column's may also be that of another party's
   * column, and a provider could test guesses by adding columns to its source. So it counts only where the query names
   * no other table, or where it is the column that was not found.
   */
  async in({ text, end }: AuditRecord, datasets: readonly AuditedDataset[]): Promise<Set<string>> {
    const viewParts = datasets.flatMap(({ view }) => [view.replaceAll('.', '_'), ...view.split('.')]);
    const tables = new Set([...viewParts, ...this.specsOf(datasets).map(({ alias }) => alias)].map(fold));
    const isAlone = [...(await tableNamesIn(text))].every((name) => tables.has(name.split('.').at(-1) ?? ''));
    const notFound = end?.outcome === 'COLUMN_NOT_FOUND' ? fold(end.reason ?? '') : '';
    const withheld = isAlone || notFound ? await this.allColumnsOf(datasets) : [];
    const asked = withheld.map(fold).filter((name) => isAlone || notFound.replaceAll('.', '"').includes(`"${name}"`));
    return new Set([...tables, 'freeform_sql', ...(this.linked ??= this.linkedNames()), ...asked]);
  }

  /** A template that is not the provider's, and that it was never asked about, may be private to the runner. */
  knowsTemplate(id: string, datasets: readonly AuditedDataset[]): boolean {
    const listed = datasets
      .flatMap(({ collaboration }) => this.state.agreements.get(agreementKey(collaboration))?.terms ?? [])
      .flatMap(({ templates }) => templates);
    const own = this.own().flatMap((resource): readonly { id: string }[] => {
      if (resource.kind === 'Membership') return resource.spec.shares?.flatMap(({ templates = [] }) => templates) ?? [];
      return resource.kind === 'Template' ? [resource] : [];
    });
    return [...listed, ...own].some((template) => sameName(template.id, id));
  }

  /** The aliases and columns that its runners can see. */
  private linkedNames(): string[] {
    return [...this.state.participations.values()]
      .flatMap(({ links }) => links.filter(({ dataset }) => dataset.provider === this.provider))
      .flatMap(({ dataset }) => [dataset.alias, ...dataset.columns.map(({ name }) => name)].map(fold));
  }

  private specsOf(datasets: readonly AuditedDataset[]): DatasetSpec[] {
    const views = datasets.map(({ view }) => fold(view.replaceAll('.', '_')));
    return this.own()
      .filter((one) => one.kind === 'DataOffering')
      .flatMap(({ id, spec }) =>
        spec.datasets.filter(({ alias }) => views.some((view) => view.endsWith(fold(`_${id}_${alias}`)))),
      );
  }

  private async allColumnsOf(datasets: readonly AuditedDataset[]): Promise<string[]> {
    const lists = this.specsOf(datasets).map(
      async ({ schema_and_template_policies: offered, data_object_fqn: source }) => [
        ...Object.entries(offered).flatMap(([column, entry]) => [column, exposedName(column, entry)]),
        ...(await this.columnsOf(source)),
      ],
    );
    return (await Promise.all(lists)).flat();
  }

  private own(): Resource[] {
    return (this.resources ??= [...this.state.resources.values()].filter(({ account }) => account === this.provider));
  }

  private async columnsOf(name: string): Promise<readonly string[]> {
    const resource = lookUp(this.state.resources, 'DataSource', this.provider, name);
    if (!resource || !this.sources) return [];
    const reading =
      this.bySource.get(resource.id) ??
      withTimeout(this.sources.open(sourceOf(resource), this.state.dataRoot), PATIENCE_MS).then(
        (opened) => opened?.columns.map((column) => column.name) ?? [],
        () => [],
      );
    this.bySource.set(resource.id, reading);
    return reading;
  }
}
