/**
 * Follows raw rows up a plan, and decides at which block each threshold is met.
 *
 *     SELECT city, COUNT(*) FROM people GROUP BY city    passes: the block aggregates the raw rows
 *     SELECT city FROM people                            AGGREGATION_REQUIRED: raw rows reach the result
 */
import { Refusal } from '../../common/refusal.js';
import { disclosureOf } from '../../sql/functions/aggregates.js';
import { outerReferences } from '../../sql/plan/correlation.js';
import type { ColumnId } from '../../sql/plan/expr.js';
import type { Lineage } from '../../sql/plan/lineage.js';
import type { Aggregate, Plan } from '../../sql/plan/plan.js';
import { inputsOf, subqueriesOf } from '../../sql/plan/walk.js';
import { viewOf } from '../governed-view.js';
import { defers } from './deferral.js';
import { groupSize, keyNames, policyOf, referencesOfScan, type Reference } from './reference.js';
import { StrictRules } from './strict.js';

export interface Verdict {
  /** The blocks that group by entity and leave their rows raw, by id. Any other block over raw rows meets thresholds. */
  readonly deferred: ReadonlySet<number>;
  /** The aggregates' arguments that are computed, for which a zero is no contribution. */
  readonly computed: ReadonlySet<ColumnId>;
}

/** What a step does that would let one raw row's fate depend on another's, or on where it stands. */
function rowPicking(step: Plan): { what: string; at: number | undefined } | undefined {
  switch (step.kind) {
    case 'window':
      return { what: 'A window function', at: step.calls[0]?.at };
    case 'sample':
      return { what: 'Sampling', at: step.sample.at };
    case 'aggregate':
      return step.sets && { what: 'ROLLUP, CUBE or GROUPING SETS', at: step.at };
    case 'join':
      return step.type === 'positional' ? { what: 'A positional join', at: step.at } : undefined;
    case 'sort':
      if (step.distinctOn.length > 0) return { what: 'DISTINCT ON', at: step.at };
      return step.limit === undefined && step.offset === undefined
        ? undefined
        : { what: 'LIMIT or OFFSET', at: step.at };
    case 'set':
      if (step.recursion !== undefined) return { what: 'Recursion', at: step.at };
      return step.operator === 'union' && step.all
        ? undefined
        : { what: 'A set operator other than UNION ALL', at: step.at };
    default:
      return undefined;
  }
}

function aggregationRequired(reference: Reference, where: string, at: number | undefined): Refusal {
  const { name, columns } = viewOf(reference.scan);
  const key = columns.find((column) => !keyNames(reference).includes(column.name))?.name;
  const example =
    key === undefined ? `SELECT COUNT(*) FROM ${name}` : `SELECT ${key}, COUNT(*) FROM ${name} GROUP BY ${key}`;
  return new Refusal(
    'AGGREGATION_REQUIRED',
    `Single rows would reach ${where}, but ${policyOf(reference)} allows only groups of at least ${groupSize(reference)}.`,
    where === 'the result'
      ? `Aggregate them, as in: ${example}`
      : `Join ${name} with JOIN instead, and aggregate the joined rows.`,
    at,
  );
}

class RawRows {
  readonly deferred = new Set<number>();
  readonly computed = new Set<ColumnId>();
  /** The first refusal of any other kind. It waits, because AGGREGATION_REQUIRED says more. */
  postponed: Refusal | undefined;

  constructor(private readonly lineage: Lineage) {}

  mustBeAggregated(plan: Plan, where: string, at?: number): void {
    const [reference] = this.rawIn(plan);
    if (reference) throw aggregationRequired(reference, where, at ?? reference.scan.at);
  }

  /** The references whose rows are still raw above a step. */
  private rawIn(step: Plan): readonly Reference[] {
    for (const { plan, at } of subqueriesOf(step)) this.mustBeAggregated(plan, 'a subquery’s result', at);
    if (step.kind === 'scan') return referencesOfScan(step);
    const onlyTests = step.kind === 'join' && (step.type === 'semi' || step.type === 'anti');
    if (onlyTests) this.mustBeAggregated(step.right, `the right side of a ${step.type.toUpperCase()} join`, step.at);
    const raw = (onlyTests ? [step.left] : inputsOf(step)).flatMap((input) => this.rawIn(input));
    const [first] = raw;
    if (!first) return [];
    const deferred = step.kind === 'aggregate' && defers(step, raw, this.lineage);
    try {
      this.checkSupported(step, first);
      if (step.kind === 'aggregate' && !deferred) this.checkCalls(step, first);
      const strict = raw.filter(({ threshold }) => threshold.strict);
      if (strict.length > 0) new StrictRules(strict, this.lineage).check(step);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.postponed ??= error;
    }
    if (deferred) this.deferred.add(step.id);
    return step.kind === 'aggregate' && !deferred ? [] : raw;
  }

  private checkSupported(step: Plan, reference: Reference): void {
    const blocks = [...subqueriesOf(step).map(({ plan }) => plan), ...(step.kind === 'join' ? [step.right] : [])];
    const [correlated] = (step.kind === 'aggregate' ? [step] : blocks).flatMap((plan) => outerReferences(plan));
    const found = correlated ? { what: 'A correlated subquery', at: correlated.at } : rowPicking(step);
    if (!found) return;
    throw new Refusal(
      'UNSUPPORTED_SQL',
      `${found.what} is not supported over single rows under ${policyOf(reference)}.`,
      correlated
        ? 'Write it as a join, then aggregate.'
        : 'Aggregate in a subquery first, and apply it to that subquery’s rows.',
      found.at,
    );
  }

  private checkCalls({ calls }: Aggregate, reference: Reference): void {
    for (const { name, values, order, at } of calls) {
      if (disclosureOf(name) === 'value' || name === 'grouping' || order.length > 0) {
        const keys =
          reference.threshold.keyIsVisible && !reference.threshold.strict ? keyNames(reference).join(', ') : '';
        const inner =
          keys && ` Any aggregate may stand in a subquery that groups by ${keys}, if the next block aggregates again.`;
        throw new Refusal(
          'AGGREGATE_NOT_ALLOWED',
          `${name.toUpperCase()}${order.length > 0 ? ' with ORDER BY' : ''} is not among the aggregates that ${policyOf(reference)} allows, since it can show a single row’s value.`,
          `Use COUNT, COUNT_IF, SUM, AVG, HLL, STDDEV or VARIANCE.${inner}`,
          at,
        );
      }
      for (const { id } of values) if (this.lineage.formOf(id) === 'computed') this.computed.add(id);
    }
  }
}

export function checkAggregation(plan: Plan, lineage: Lineage): Verdict {
  const rawRows = new RawRows(lineage);
  rawRows.mustBeAggregated(plan, 'the result');
  if (rawRows.postponed) throw rawRows.postponed;
  return rawRows;
}
