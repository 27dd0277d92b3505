/**
 * Builds a dataset's view: exposure, renaming, row access and masks, a layer at a time. For the demo, in outline:
 *
 *     SELECT hashed_email AS hashed_email_b64_encoded, status, '***MASKED***' AS income_bracket,
 *            hashed_email AS <hidden entity field>
 *     FROM <source>
 */
import type { BodyPolicy, Dataset } from '../catalog/dataset.js';
import { assertDefined } from '../common/errors.js';
import { fold } from '../common/names.js';
import { Refusal } from '../common/refusal.js';
import type { Column } from '../common/table.js';
import { allOf, apply, cast, column, Ids, onlyIf, type ColumnId, type Expr } from '../sql/plan/expr.js';
import { extend, filter, type Plan, type Relation, type Scan } from '../sql/plan/plan.js';
import { NULL_TYPE } from '../sql/types/conversion.js';
import { inferTypes } from '../sql/types/infer.js';
import type { Types } from '../sql/types/types.js';
import { bindBody, checkFit, PolicyError, type BodyTools } from './body.js';
import { withoutBadConstants } from './totality/constants.js';
import { guardPlan } from './totality/plan.js';
import { aggregatingLayers, type Layer } from './rules.js';

export interface ViewPlan extends Relation {
  /** The view's visible columns. The relation has the hidden entity fields after them. */
  readonly shown: readonly Column[];
}

class ViewBuilder {
  private readonly ids = new Ids();
  /** Reads the source's columns, and then its row id. */
  private readonly scan: Scan;
  private readonly original: ReadonlyMap<string, { readonly id: ColumnId; readonly type: string }>;
  private plan: Plan;
  /** The column that holds each source column's value, under the masks so far. */
  private current: Map<string, ColumnId>;

  constructor(
    source: readonly Column[],
    private readonly tools: BodyTools,
  ) {
    const fields = source.map(({ name, type }) => [fold(name), { id: this.ids.next(), type }] as const);
    const columns = [...fields.map(([, { id }]) => id), this.ids.next()];
    this.plan = this.scan = {
      kind: 'scan',
      id: this.ids.next(),
      at: 0,
      view: { name: 'source', columns: source },
      columns,
    };
    this.original = new Map(fields);
    this.current = new Map(fields.map(([name, { id }]) => [name, id]));
  }

  async apply(layer: Layer): Promise<void> {
    const { rowAccess, masks } = layer.policies;
    const sourceOf = (name: string): string => fold(assertDefined(layer.sourceOf(name), `the column ${name}`));
    const before = new Map(this.current);
    const input = (name: string): ColumnId => assertDefined(before.get(sourceOf(name)), `the column ${name}`);
    if (rowAccess) {
      const passes = await this.compute(rowAccess, rowAccess.columns.map(input), 'BOOLEAN', (body, types) => {
        if (types.of(body) === 'BOOLEAN' || types.of(body) === NULL_TYPE) return Promise.resolve();
        throw new Refusal(
          'INVALID_ARGUMENT',
          `It gives a ${types.of(body)}.`,
          'Make it a condition: TRUE keeps the row.',
        );
      });
      this.plan = filter(this.plan, column(passes));
    }
    for (const mask of masks) {
      const name = sourceOf(mask.column);
      const { type } = assertDefined(this.original.get(name), `the column ${name}`);
      const inputs = [assertDefined(this.current.get(name), `the column ${name}`), ...mask.using.map(input)];
      const check = (body: Expr, types: Types): Promise<void> =>
        checkFit(body, type, types, this.tools.probe, this.ids);
      this.current.set(name, await this.compute(mask, inputs, type, check));
    }
  }

  async finish(dataset: Dataset, layers: readonly Layer[]): Promise<ViewPlan> {
    const { probe, limits } = this.tools;
    const plan = guardPlan(this.plan, await inferTypes(this.plan, probe, this.ids, limits), this.ids);
    const entities = aggregatingLayers(layers).map((layer) => ({ id: this.ids.next(), expr: this.entityOf(layer) }));
    const exposed = dataset.columns.map(({ source, name }) => ({
      name,
      type: assertDefined(this.original.get(fold(source)), `the column ${source}`).type,
      id: assertDefined(this.current.get(fold(source)), `the column ${source}`),
    }));
    const columns = [...exposed, ...entities].map(({ id }) => id);
    return { plan: extend(plan, entities), columns, shown: exposed.map(({ name, type }) => ({ name, type })) };
  }

  /** Adds a column that holds a policy's body, as a type. */
  private async compute(
    rule: BodyPolicy,
    inputs: readonly ColumnId[],
    type: string,
    check: (body: Expr, types: Types) => Promise<void>,
  ): Promise<ColumnId> {
    const { probe, limits } = this.tools;
    try {
      const body = await bindBody(rule, inputs, this.tools);
      const id = this.ids.next();
      const plan = extend(this.plan, [{ id, expr: cast(body, type) }]);
      if ((await withoutBadConstants(plan, probe, this.ids)) !== plan) {
        throw new Refusal(
          'INVALID_ARGUMENT',
          'It has a pattern or time zone that is not valid.',
          'Correct the constant.',
        );
      }
      await check(body, await inferTypes(plan, probe, this.ids, limits));
      this.plan = plan;
      return id;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      throw new PolicyError(rule.policy, `The policy ${rule.policy} cannot be applied. ${error.message}`, error.hint);
    }
  }

  /** The entity key's value before any mask, or the row's id. */
  private entityOf(layer: Layer): Expr {
    const keys = (layer.policies.aggregation?.entityKeys ?? []).map((key) =>
      column(assertDefined(this.original.get(fold(layer.sourceOf(key) ?? '')), `the column ${key}`).id),
    );
    if (keys.length <= 1) return keys[0] ?? column(assertDefined(this.scan.columns.at(-1), 'the row id'));
    return onlyIf(allOf(keys.map((key) => apply('is_not_null', key))), apply('struct', ...keys));
  }
}

/** Takes a dataset whose columns are all in `source`. Throws `PolicyError`. */
export async function buildView(
  dataset: Dataset,
  layers: readonly Layer[],
  source: readonly Column[],
  tools: BodyTools,
): Promise<ViewPlan> {
  const builder = new ViewBuilder(source, tools);
  for (const layer of layers) await builder.apply(layer);
  return builder.finish(dataset, layers);
}
