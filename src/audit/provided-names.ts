import { agreementKey } from '../catalog/catalog.js';
import type { Source } from '../catalog/dataset.js';
import { sourceOf } from '../catalog/offerings.js';
import { lookUp } from '../catalog/registry.js';
import { withTimeout } from '../common/async.js';
import { fold, sameName } from '../common/names.js';
import type { Column } from '../common/table.js';
import { exposedName } from '../resources/exposure.js';
import type { Resource } from '../resources/resource.js';
import type { AuditedDataset } from '../store/audit-log.js';
import type { StoredState } from '../store/store.js';

/** Tells all of a source's columns, offered or not. */
export interface SourceColumns {
  open(source: Source, dataRoot: string): Promise<{ readonly columns: readonly Column[] }>;
}

/** The log is read without a source that is slow or down. */
const PATIENCE_MS = 3000;

/** The names that are one provider's own, and so need no hiding from it. */
export class ProvidedNames {
  private readonly bySource = new Map<string, Promise<readonly string[]>>();
  private resources: Resource[] | undefined;

  constructor(
    private readonly state: StoredState,
    private readonly provider: string,
    private readonly sources: SourceColumns | undefined,
  ) {}

  /** Folded: the parts of these views' names, and the columns of their datasets and of the sources behind them. */
  async of(datasets: readonly AuditedDataset[]): Promise<Set<string>> {
    const views = datasets.map(({ view }) => fold(view.replaceAll('.', '_')));
    const names = [...views, ...datasets.flatMap(({ view }) => view.split('.')), 'freeform_sql'];
    for (const { id, spec } of this.own().filter((one) => one.kind === 'DataOffering')) {
      for (const { alias, schema_and_template_policies: offered, data_object_fqn: source } of spec.datasets) {
        names.push(alias, ...Object.entries(offered).map(([column, entry]) => exposedName(column, entry)));
        if (!views.some((view) => view.endsWith(fold(`_${id}_${alias}`)))) continue;
        names.push(...Object.keys(offered), ...(await this.columnsOf(source)));
      }
    }
    return new Set(names.map(fold));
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
