import { disclosureOf } from '../functions/aggregates.js';
import { argsOf, type ColumnId, type Expr } from './expr.js';
import type { AggregateCall, Plan, Scan, SetStep } from './plan.js';
import { operandsOf, stepsOf } from './walk.js';

/** One column of one reference to a view. */
export interface Field {
  readonly scan: Scan;
  readonly index: number;
}

/** The value that USING makes of two columns. Its name says which of them it always equals. */
export const MERGES = { inner: 'merge_both', left: 'merge_left', right: 'merge_right' } as const;

interface Origin {
  /** The fields that it is a plain copy of. A set operation gives one for each branch, and USING one for each side. */
  readonly copyOf: readonly Field[];
  readonly form: 'column' | 'constant' | 'computed';
}

const COMPUTED: Origin = { copyOf: [], form: 'computed' };

/** The columns that an expression is a plain copy of. */
export function copiedColumns(expr: Expr): ColumnId[] {
  if (expr.kind === 'column') return [expr.id];
  if (expr.kind !== 'apply') return [];
  const sides = { [MERGES.inner]: [0, 1], [MERGES.left]: [0], [MERGES.right]: [1] }[expr.name] ?? [];
  return expr.args.filter((_, side) => sides.includes(side)).flatMap(copiedColumns);
}

/** The columns whose values go into an expression's value. What a subquery only filters on is not among them. */
function feedersOf(expr: Expr): ColumnId[] {
  if (expr.kind === 'column') return [expr.id];
  const own = expr.kind === 'subquery' && expr.test !== 'exists' ? expr.columns : [];
  return [...own, ...argsOf(expr).flatMap(feedersOf)];
}

/** Where each column of a plan comes from. */
export class Lineage {
  private readonly origins = new Map<ColumnId, Origin>();
  private readonly fields = new Map<ColumnId, Field>();
  private readonly feeders = new Map<ColumnId, readonly ColumnId[]>();
  private readonly counted = new Map<ColumnId, readonly ColumnId[]>();
  private readonly operands = new Map<ColumnId, readonly ColumnId[]>();

  constructor(plan: Plan) {
    const steps = [...stepsOf(plan)];
    const recursions = new Map(steps.flatMap((step) => (step.kind === 'set' ? [[step.recursion, step] as const] : [])));
    for (const step of steps) this.trace(step, recursions);
  }

  copyOf(id: ColumnId): readonly Field[] {
    return this.originOf(id).copyOf;
  }

  /** Whether the column is a view's column or a constant on every row, or is computed in any block. */
  formOf(id: ColumnId): Origin['form'] {
    return this.originOf(id).form;
  }

  /** The fields whose values go into the column. Filtering, joining, grouping and sorting on a field do not count. */
  derivedFrom(id: ColumnId, { throughCounts = false } = {}): Field[] {
    return this.reachedFrom(
      id,
      (next) => this.feeders.get(next) ?? (throughCounts ? this.counted.get(next) : undefined),
    );
  }

  /** The same, and also the fields that a call on the way counts, filters, partitions or orders by. */
  influencedBy(id: ColumnId): Field[] {
    return this.reachedFrom(id, (next) => this.operands.get(next) ?? this.feeders.get(next));
  }

  private reachedFrom(id: ColumnId, sourcesOf: (id: ColumnId) => readonly ColumnId[] | undefined): Field[] {
    const reached = new Set([id]);
    for (const next of reached) for (const source of sourcesOf(next) ?? []) reached.add(source);
    return [...reached].flatMap((next) => this.fields.get(next) ?? []);
  }

  private originOf(id: ColumnId): Origin {
    return this.origins.get(id) ?? COMPUTED;
  }

  private copies(ids: readonly ColumnId[]): Origin {
    const origins = ids.map((id) => this.originOf(id));
    if (origins.length === 0 || origins.some(({ form }) => form === 'computed')) {
      return { ...COMPUTED, copyOf: origins.flatMap(({ copyOf }) => copyOf) };
    }
    const form = origins.every((origin) => origin.form === 'column') ? 'column' : 'constant';
    return { form, copyOf: [...new Set(origins.flatMap(({ copyOf }) => copyOf))] };
  }

  private traceCall(call: AggregateCall): void {
    const { id, name, values } = call;
    this.operands.set(id, operandsOf(call).flatMap(feedersOf));
    const ids = values.map((value) => value.id);
    (disclosureOf(name) === 'count' ? this.counted : this.feeders).set(id, ids);
  }

  private trace(step: Plan, recursions: ReadonlyMap<number | undefined, SetStep>): void {
    switch (step.kind) {
      case 'scan':
        return step.columns.forEach((id, index) => {
          const field = { scan: step, index };
          this.fields.set(id, field);
          this.origins.set(id, { form: 'column', copyOf: [field] });
        });
      case 'values':
        return step.columns.forEach((id, index) => {
          const cells = step.rows.flatMap((row) => row[index] ?? []);
          this.feeders.set(id, cells.flatMap(feedersOf));
        });
      case 'extend':
        return step.definitions.forEach(({ id, expr }) => {
          this.feeders.set(id, feedersOf(expr));
          this.origins.set(id, isConstant(expr) ? { form: 'constant', copyOf: [] } : this.copies(copiedColumns(expr)));
        });
      case 'aggregate':
      case 'window':
        return step.calls.forEach((call) => this.traceCall(call));
      case 'set':
        return step.columns.forEach((id, index) => {
          const sources = step.branches.flatMap((branch) => branch.columns[index] ?? []);
          this.feeders.set(id, sources);
          this.origins.set(id, this.copies(sources));
        });
      case 'unnest':
        return step.items.forEach(({ id, list }) => this.feeders.set(id, [list.id]));
      case 'recur':
        return step.columns.forEach((id, index) => {
          this.feeders.set(id, recursions.get(step.recursion)?.columns.slice(index, index + 1) ?? []);
        });
      case 'filter':
      case 'join':
      case 'sort':
      case 'sample':
      case 'shared':
        return;
    }
  }
}

function isConstant(expr: Expr): boolean {
  return expr.kind === 'literal' || (expr.kind === 'cast' && expr.args.every(isConstant));
}
