/**
 * What `strict: true` adds. With the entity key `person`:
 *
 *     SELECT SUM(amount) FROM orders WHERE person IS NOT NULL    passes
 *     SELECT SUM(amount) FROM orders WHERE person <> 11          ENTITY_KEY_RESTRICTED
 *     SELECT SUM(amount * 2) FROM orders                         AGGREGATE_NOT_ALLOWED
 */
import { assertDefined } from '../../../common/errors.js';
import { Refusal } from '../../../common/refusal.js';
import { argsOf, conjuncts, placeOf, type Expr } from '../../../sql/plan/expr.js';
import { copiedColumns, type Field, type Lineage } from '../../../sql/plan/lineage.js';
import type { Aggregate, Plan } from '../../../sql/plan/plan.js';
import { expressionsOf, subqueriesOf } from '../../../sql/plan/walk.js';
import { viewOf } from '../../governed-view.js';
import { policyOf, type Reference } from '../../entities/reference.js';
import { lateralReferences, outerReferences } from '../../../sql/plan/correlation.js';

export class StrictRules {
  constructor(
    private readonly references: readonly Reference[],
    private readonly lineage: Lineage,
  ) {}

  /** Judges a step that reads raw rows. */
  check(step: Plan): void {
    const [correlated] = [
      ...subqueriesOf(step).flatMap(({ plan }) => outerReferences(plan)),
      ...(step.kind === 'join' ? lateralReferences(step) : []),
    ];
    if (correlated) throw this.notAllowed('A correlated subquery', correlated.at);
    switch (step.kind) {
      case 'aggregate':
        return this.checkAggregate(step);
      case 'filter':
      case 'join':
        return conjuncts(step.condition).forEach((term) => this.isJoinEquality(term) || this.forbidKeys(term));
      case 'extend':
        return step.definitions.forEach(({ expr }) => copiedColumns(expr).length > 0 || this.forbidKeys(expr));
      case 'unnest':
        throw this.notAllowed('UNNEST, FLATTEN or UNPIVOT', step.at);
      case 'set':
      case 'shared':
        return;
      case 'scan':
      case 'values':
      case 'recur':
      case 'window':
      case 'sort':
      case 'sample':
        return expressionsOf(step).forEach((expr) => this.forbidKeys(expr));
    }
  }

  private notAllowed(what: string, at: number | undefined): Refusal {
    const policy = policyOf(assertDefined(this.references[0], 'a reference'));
    const message = `${what} is not supported over single rows under ${policy}, as it is strict.`;
    return new Refusal(
      'UNSUPPORTED_SQL',
      message,
      'Aggregate in a subquery first, and apply it to that subquery’s rows.',
      at,
    );
  }

  private fieldsOf(expr: Expr): Field[] {
    return copiedColumns(expr).flatMap((id) => this.lineage.copyOf(id));
  }

  /** Both sides are plain columns of different references. An equality with a constant would name somebody. */
  private isJoinEquality(term: Expr): boolean {
    if (term.kind !== 'apply' || term.name !== '=') return false;
    const [left = [], right = []] = term.args.map((arg) => this.fieldsOf(arg).map(({ scan }) => scan));
    const isPlain = (arg: Expr): boolean => copiedColumns(arg).some((id) => this.lineage.formOf(id) === 'column');
    return term.args.every(isPlain) && !left.some((scan) => right.includes(scan));
  }

  private forbidKeys(expr: Expr): void {
    const testsNull = expr.kind === 'apply' && (expr.name === 'is_null' || expr.name === 'is_not_null');
    if (testsNull && expr.args.every((arg) => copiedColumns(arg).length > 0)) return;
    for (const { scan, index } of this.fieldsOf(expr)) {
      const reference = this.references.find((it) => it.scan === scan && it.use.keyFields.includes(index));
      if (!reference) continue;
      const name = viewOf(scan).columnName(index);
      throw new Refusal(
        'ENTITY_KEY_RESTRICTED',
        `${name} is an entity key, which cannot be used in this way under ${policyOf(reference)}, as it is strict.`,
        `Use it only in an equality that joins two datasets, in COUNT(${name}), in GROUP BY, or with IS [NOT] NULL.`,
        placeOf(expr),
      );
    }
    argsOf(expr).forEach((arg) => this.forbidKeys(arg));
  }

  private checkAggregate({ calls }: Aggregate): void {
    const [reference] = this.references;
    for (const call of calls.filter(({ name }) => name !== 'grouping')) {
      const plain = !call.filter && call.values.every(({ id }) => this.lineage.formOf(id) === 'column');
      if (reference && !plain) {
        throw new Refusal(
          'AGGREGATE_NOT_ALLOWED',
          `An aggregate takes only * or a plain column, with no FILTER, under ${policyOf(reference)}, as it is strict.`,
          'Move conditions to WHERE and arithmetic outside the aggregate: SUM(amount) * 2, COUNT(*).',
          call.at,
        );
      }
      const operands = [...(call.name === 'count' ? [] : call.values), ...call.order.map(({ key }) => key)];
      operands.forEach((operand) => this.forbidKeys(operand));
    }
  }
}
