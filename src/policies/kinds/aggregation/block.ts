import { allOf, apply, cast, column, FALSE, integer, NULL, onlyIf, TRUE } from '../../../sql/plan/expr.js';
import type { ColumnId, Expr, Ids } from '../../../sql/plan/expr.js';
import { extend, filter } from '../../../sql/plan/plan.js';
import type { Aggregate, AggregateCall, Definition, Plan, Relation } from '../../../sql/plan/plan.js';
import { isNumeric } from '../../../sql/types/conversion.js';
import type { Entity } from '../../entities/carry.js';
import type { ReleaseTools } from '../../entities/release.js';
import type { AggregationRule } from './kind.js';
import { idsOf, joinOnKeys, keyForms, rekeyed, type Grouping } from './grouping.js';
import type { Summary } from './summary.js';

/** How many entities of one reference have a row in the group that meets a condition. */
export interface Count {
  readonly id: ColumnId;
  readonly entity: Entity<AggregationRule>;
  /** Without one, any row counts. Counts with equal conditions share the object. */
  readonly condition: Expr | undefined;
}

/** What a row must meet to contribute to a call, each under a name that tells equal conditions apart. */
function contribution({ values, filter: only }: AggregateCall, { lineage, types }: ReleaseTools): [string, Expr][] {
  const conditions = values.map((value): [string, Expr] => {
    const type = lineage.formOf(value.id) === 'computed' ? types.of(value) : undefined;
    const isCounted = type !== undefined && isNumeric(type) ? apply('<>', value, integer(0)) : undefined;
    return [`value ${value.id}`, type === 'BOOLEAN' ? value : (isCounted ?? apply('is_not_null', value))];
  });
  return only ? [[`filter ${only.id}`, only], ...conditions] : conditions;
}

/** How many entities a count must reach. */
export function thresholdOf({ entity }: Count): number {
  return entity.use.rule.minGroupSize;
}

export function isEnough(value: Expr, count: Count): Expr {
  return apply('>=', value, integer(thresholdOf(count)));
}

/** Adds a call that counts the rows which meet a condition, in the way that the engine does it quickest. */
export function addRowCount(summary: Summary, condition: Expr | undefined, id: ColumnId): Expr {
  const tested = condition?.kind === 'apply' && condition.name === 'is_not_null' ? condition.args[0] : undefined;
  return summary.add('count', tested ?? (condition && onlyIf(condition, integer(1))), { id });
}

/** The row's entity, where the row counts. */
export function markerOf({ entity, condition }: Count): Expr {
  return condition ? onlyIf(condition, column(entity.column)) : column(entity.column);
}

export function addExactCount(summary: Summary, count: Count): Expr {
  const { id, entity, condition } = count;
  if (entity.unique && entity.total) return addRowCount(summary, condition, id);
  return summary.add('count', markerOf(count), { id, distinct: !entity.unique });
}

/**
 * A block that aggregates raw rows: what must be counted in each group, and what is shown given those counts. A plan of
 * groups has the columns of `grouping.keys`, `calls` and `counts`. A count may be too low, if not across its threshold.
 */
export class Block {
  /** Names the step that stands for the block in the plan. */
  readonly key: number;
  readonly ids: Ids;
  readonly grouping: Grouping;
  readonly calls: readonly AggregateCall[];
  readonly counts: Count[] = [];
  private readonly shownKeys: readonly ColumnId[];
  private readonly tests = new Map<string, Expr>();
  private readonly passes: Expr;
  private readonly cells: readonly Definition[];

  constructor(
    readonly step: Aggregate,
    readonly entities: readonly Entity<AggregationRule>[],
    tools: ReleaseTools,
  ) {
    const ids = (this.ids = tools.ids);
    const forms = step.keys.map((key) => keyForms(key, tools.types.of(key)).map((expr) => ({ id: ids.next(), expr })));
    this.key = ids.next();
    this.grouping = { rows: step.input, keys: forms.flat() };
    this.shownKeys = idsOf(forms.flatMap((it) => it.slice(0, 1)));
    this.passes = this.enough([]);
    const calls = step.calls.map((call) => ({ call, id: ids.next() }));
    this.calls = calls.map(({ call, id }) => ({ ...call, id }));
    this.cells = calls.map(({ call, id }) => ({
      id: call.id,
      expr: onlyIf(this.enough(contribution(call, tools)), column(id)),
    }));
  }

  get hasRemainder(): boolean {
    return this.step.keys.length > 0 && !this.entities.some(({ use }) => use.rule.strict);
  }

  /** Whether the remainder's calls follow from the failing groups' own, with no second look at their rows. */
  get callsAddUp(): boolean {
    const addsUp = ({ name, distinct, within }: AggregateCall): boolean =>
      ['count', 'count_if', 'sum'].includes(name) && !distinct && within === undefined;
    return this.calls.every(addsUp);
  }

  /** Adds up each call over groups. */
  addedUp(summary: Summary): Definition[] {
    return this.calls.map(({ id, name }) => {
      const total = summary.add('sum', column(id));
      return { id, expr: name === 'count' ? cast(total, 'BIGINT') : total };
    });
  }

  failing(groups: Plan): Plan {
    return filter(groups, apply('not', this.passes));
  }

  /** The rows of the groups that fail. */
  pooled(groups: Plan): Plan {
    const failing = { plan: this.failing(groups), keys: idsOf(this.grouping.keys) };
    return joinOnKeys('semi', rekeyed(this.grouping, this.ids), failing);
  }

  /** The block's rows, from its groups and from the one row that pools those that fail. */
  shown(groups: Plan, remainder: Plan | undefined): Plan {
    const { step } = this;
    const input = extend(step.keys.length === 0 ? groups : this.passing(groups, remainder), this.cells);
    return { kind: 'shared', key: this.key, input, columns: [...step.keys, ...idsOf(this.cells)] };
  }

  private passing(groups: Plan, remainder: Plan | undefined): Plan {
    const { keys } = this.step;
    const values = [...this.calls, ...this.counts].map(({ id }) => id);
    const branch = (rows: Plan, heads: readonly Expr[]): Relation => {
      const definitions = heads.map((expr) => ({ id: this.ids.next(), expr }));
      return { plan: extend(filter(rows, this.passes), definitions), columns: [...idsOf(definitions), ...values] };
    };
    const branches = [branch(groups, [...this.shownKeys.map((id) => column(id)), FALSE])];
    if (remainder) branches.push(branch(remainder, [...keys.map(() => NULL), TRUE]));
    const heads = [...keys, this.ids.next()];
    const union: Plan = { kind: 'set', operator: 'union', all: true, branches, columns: [...heads, ...values] };
    // Left alone, groups come in the order of their first rows, which tells where a chosen row belongs. The last column
    // puts the remainder after a group whose keys really are NULL.
    const order = heads.map((id) => ({ key: column(id), descending: false, nullsFirst: false }));
    return { kind: 'sort', input: union, order, distinctOn: [] };
  }

  /** Whether, for every reference, enough entities have a row that meets the conditions. Adds the counts it needs. */
  private enough(conditions: readonly [string, Expr][]): Expr {
    const name = conditions.map(([part]) => part).join();
    const known = this.tests.get(name);
    if (known) return known;
    const condition = conditions.length > 0 ? allOf(conditions.map(([, it]) => it)) : undefined;
    const counts = this.entities.map((entity) => ({ id: this.ids.next(), entity, condition }));
    const test = allOf(counts.map((count) => isEnough(column(count.id), count)));
    this.counts.push(...counts);
    this.tests.set(name, test);
    return test;
  }
}
