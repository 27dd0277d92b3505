/**
 * Finds the shapes of query whose numbers a threshold turns into something other than what was meant. It goes by the
 * plan alone, so a warning reads the same whatever the data is.
 */
import { listed } from '../../../common/names.js';
import { disclosureOf } from '../../../sql/functions/aggregates.js';
import { referencesOf } from '../../../sql/plan/correlation.js';
import { conjuncts, type ColumnId, type Expr } from '../../../sql/plan/expr.js';
import { copiedColumns } from '../../../sql/plan/lineage.js';
import type { Aggregate, Extend, Plan, SetStep, Window } from '../../../sql/plan/plan.js';
import { inputsOf, subqueriesOf } from '../../../sql/plan/walk.js';
import { keyNames, type Reference } from '../../entities/reference.js';
import type { Tracking } from '../../entities/tracking.js';
import { viewOf } from '../../governed-view.js';
import type { AggregationRule } from './kind.js';
import { hasRemainder } from './block.js';

type Governed = Reference<AggregationRule>;

/** The rows of a block that met a threshold, on their way up. */
interface Groups {
  readonly reference: Governed;
  readonly mayHaveRemainder: boolean;
  /** The columns that copy a key, and those that come of an aggregate. */
  readonly keys: ReadonlySet<ColumnId>;
  readonly cells: ReadonlySet<ColumnId>;
}

/** These are never TRUE of a NULL, so on a key they drop the remainder row. */
const REJECT_NULL = new Set(['=', '<>', '<', '<=', '>', '>=', 'is_not_null', 'between', 'in', '~~', '!~~', '~~*']);

const AGGREGATE_BEFORE = 'To keep the other side’s rows, such as empty days, aggregate in a subquery before the join.';
const RUNS_OVER_GAPS =
  'A running total, a moving average or LAG passes over the groups that are too small, as if they were not there.';

function aggregatedAgain({ reference, mayHaveRemainder }: Groups): string {
  const { scan, use } = reference;
  const fate = mayHaveRemainder
    ? `are pooled into one remainder row, which the next block takes for a single group`
    : `never reach the next block`;
  const rewrite = use.allowsPerEntitySteps
    ? `If each group is one entity’s, as an order is, add ${listed(keyNames(reference))} to the inner GROUP BY, or ask the provider to list the column in owned_keys.`
    : 'If you can, aggregate in one block.';
  const drop = mayHaveRemainder ? ' Otherwise, to keep only the large groups, add HAVING NOT REMAINDER().' : '';
  return `Warning: An inner block meets the threshold of ${viewOf(scan).name}, and is aggregated again. Its small groups ${fate}. ${rewrite}${drop}`;
}

function remainderCompetes(how: string): string {
  return `Warning: The remainder row pools all small groups, and ${how}. Add HAVING NOT REMAINDER() to leave it out.`;
}

class WarningFinder {
  readonly found = new Set<string>();
  private readonly known = new Map<Plan, readonly Groups[]>();

  constructor(private readonly released: ReadonlyMap<number, readonly Governed[]>) {}

  visit(step: Plan): readonly Groups[] {
    let groups = this.known.get(step);
    if (!groups) {
      for (const { plan } of subqueriesOf(step)) this.visit(plan);
      groups = this.through(
        step,
        inputsOf(step).map((input) => this.visit(input)),
      );
      this.known.set(step, groups);
    }
    return groups;
  }

  private through(step: Plan, inputs: readonly (readonly Groups[])[]): readonly Groups[] {
    const below = inputs.flat();
    switch (step.kind) {
      case 'aggregate':
        return this.aggregate(step, below);
      case 'extend':
        return below.map((groups) => extended(groups, step));
      case 'filter':
        return below.map((groups) => filtered(groups, step.condition));
      case 'join':
        if (step.type === 'semi' || step.type === 'anti') return inputs[0] ?? [];
        return step.type === 'inner' ? below.map((groups) => filtered(groups, step.condition)) : below;
      case 'window':
        return below.map((groups) => this.window(groups, step));
      case 'sort': {
        const picks = step.limit !== undefined || step.distinctOn.length > 0;
        const order = picks ? step.order.map(({ key }) => key) : [];
        for (const groups of below) this.warnIfRead(groups, order, 'can take a place among the top rows');
        return below;
      }
      case 'set':
        return inputs.flatMap((branch, index) => branch.map((groups) => united(groups, step, index)));
      case 'scan':
      case 'values':
      case 'recur':
      case 'sample':
      case 'unnest':
      case 'shared':
        return below;
    }
  }

  private aggregate(step: Aggregate, below: readonly Groups[]): Groups[] {
    const { id, keys, calls } = step;
    if (calls.length > 0) for (const groups of below) this.found.add(aggregatedAgain(groups));
    const references = this.released.get(id) ?? [];
    const [reference] = references;
    if (!reference) return calls.length > 0 ? [] : [...below];
    // A query that asks for REMAINDER() knows of it.
    if (keys.length === 0 || calls.some(({ name }) => name === 'remainder')) return [];
    const mayHaveRemainder = hasRemainder(step, references);
    const cells = calls.filter(({ name }) => name !== 'grouping').map((call) => call.id);
    return [{ reference, mayHaveRemainder, keys: new Set(keys), cells: new Set(cells) }];
  }

  private window(groups: Groups, { calls }: Window): Groups {
    for (const { name, values, windowOrder } of calls) {
      const order = windowOrder.map(({ key }) => key);
      if (disclosureOf(name) === 'rank') this.warnIfRead(groups, order, 'is ranked as if it were one of them');
      if (name === 'sum' && order.length === 0)
        this.warnIfRead(groups, values, 'has a share of the total like one group');
    }
    const runs = calls.some(
      ({ values, windowOrder }) => windowOrder.length > 0 && values.some((one) => readsCell(groups, one)),
    );
    if (runs) this.found.add(RUNS_OVER_GAPS);
    const derived = calls.filter(({ values }) => values.some(({ id }) => groups.cells.has(id)));
    return { ...groups, cells: new Set([...groups.cells, ...derived.map(({ id }) => id)]) };
  }

  private warnIfRead(groups: Groups, read: readonly Expr[], how: string): void {
    if (groups.mayHaveRemainder && read.some((expr) => readsCell(groups, expr))) this.found.add(remainderCompetes(how));
  }
}

function readsCell({ cells }: Groups, expr: Expr): boolean {
  return referencesOf(expr).some(({ id }) => cells.has(id));
}

function copiesKey({ keys }: Groups, expr: Expr | undefined): boolean {
  return expr !== undefined && copiedColumns(expr).some((id) => keys.has(id));
}

function extended(groups: Groups, { definitions }: Extend): Groups {
  const added = (holds: (groups: Groups, expr: Expr) => boolean): ColumnId[] =>
    definitions.filter(({ expr }) => holds(groups, expr)).map(({ id }) => id);
  const [keys, cells] = [
    new Set([...groups.keys, ...added(copiesKey)]),
    new Set([...groups.cells, ...added(readsCell)]),
  ];
  return { ...groups, keys, cells };
}

function filtered(groups: Groups, condition: Expr | undefined): Groups {
  const dropsRemainder = conjuncts(condition).some(
    (term) =>
      term.kind === 'apply' &&
      REJECT_NULL.has(term.name) &&
      (copiesKey(groups, term.args[0]) || (term.name === '=' && copiesKey(groups, term.args[1]))),
  );
  return dropsRemainder ? { ...groups, mayHaveRemainder: false } : groups;
}

function united(groups: Groups, { branches, columns }: SetStep, index: number): Groups {
  const own = branches[index]?.columns ?? [];
  const moved = (set: ReadonlySet<ColumnId>): Set<ColumnId> =>
    new Set(columns.filter((_, at) => set.has(own[at] ?? 0)));
  return { ...groups, keys: moved(groups.keys), cells: moved(groups.cells) };
}

function unmatchedNotice(reference: Governed): string {
  const { scan, use } = reference;
  const { name } = viewOf(scan);
  const fate = `A row that finds no match in ${name} counts as none of its entities, so a group or a value made of such rows is hidden`;
  const onKey = `the match is on ${listed(keyNames(reference))}`;
  if (use.countsUnmatched) return `${fate}. count_unmatched holds only where ${onKey}. ${AGGREGATE_BEFORE}`;
  const lift = use.allowsPerEntitySteps
    ? `Its provider can allow them with count_unmatched: true, where ${onKey}. ${AGGREGATE_BEFORE}`
    : AGGREGATE_BEFORE;
  return `Warning: ${fate}: a control group vanishes. ${lift}`;
}

export function warningsOf({ plan, released, unmatched }: Tracking<AggregationRule>): string[] {
  const finder = new WarningFinder(released);
  finder.visit(plan);
  return [...new Set([...unmatched.map(unmatchedNotice), ...finder.found])];
}
