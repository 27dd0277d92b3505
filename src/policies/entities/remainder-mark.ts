/** Adds a last column to a result that is TRUE on each remainder row, so that a client can label it. */
import { anyOf, apply, column, FALSE, type ColumnId, type Expr, type Ids } from '../../sql/plan/expr.js';
import { aggregateCall, extend, type Aggregate, type Plan, type Relation } from '../../sql/plan/plan.js';
import { inputsOf, mapInputs } from '../../sql/plan/walk.js';

interface Marked {
  readonly plan: Plan;
  /** A row is a remainder if any of these is TRUE. */
  readonly marks: readonly ColumnId[];
}

class RemainderMarker {
  constructor(
    private readonly hasRemainder: (step: Aggregate) => boolean,
    private readonly ids: Ids,
  ) {}

  /** One column for all the marks. A sort stays the last step, so that nothing is left to disturb its order. */
  merged({ plan, marks }: Marked): { plan: Plan; id: ColumnId } {
    const isSet = (id: ColumnId): Expr => apply('coalesce', column(id), FALSE);
    const mark = { id: this.ids.next(), expr: anyOf(marks.map(isSet)) };
    const marked = plan.kind === 'sort' ? { ...plan, input: extend(plan.input, [mark]) } : extend(plan, [mark]);
    return { plan: marked, id: mark.id };
  }

  visit(step: Plan): Marked {
    const unmarked = { plan: step, marks: [] };
    switch (step.kind) {
      case 'aggregate': {
        if (!this.hasRemainder(step)) return unmarked;
        const call = aggregateCall(this.ids.next(), 'remainder');
        return { plan: { ...step, calls: [...step.calls, call] }, marks: [call.id] };
      }
      case 'shared': {
        // This reference now has a column that the others lack.
        const inner = this.visit(step.input);
        return inner.marks.length > 0 ? inner : unmarked;
      }
      case 'set': {
        if (step.operator !== 'union' || !step.all || step.recursion !== undefined) return unmarked;
        const inner = step.branches.map(({ plan }) => this.visit(plan));
        if (inner.every(({ marks }) => marks.length === 0)) return unmarked;
        const branches = inner.map((branch, index) => {
          const { plan, id } = this.merged(branch);
          return { plan, columns: [...(step.branches[index]?.columns ?? []), id] };
        });
        const id = this.ids.next();
        return { plan: { ...step, branches, columns: [...step.columns, id] }, marks: [id] };
      }
      case 'extend':
      case 'filter':
      case 'join':
      case 'window':
      case 'sort':
      case 'sample':
      case 'unnest': {
        const onlyTests = step.kind === 'join' && (step.type === 'semi' || step.type === 'anti');
        const shown = inputsOf(step).slice(0, onlyTests ? 1 : undefined);
        const inner = new Map(shown.map((input) => [input, this.visit(input)]));
        const plan = mapInputs(step, (input) => inner.get(input)?.plan ?? input);
        return { plan, marks: [...inner.values()].flatMap(({ marks }) => marks) };
      }
      case 'scan':
      case 'values':
      case 'recur':
        return unmarked;
    }
  }
}

/** Gives the result as it is where none of its rows can be a remainder. */
export function withRemainderMark(result: Relation, hasRemainder: (step: Aggregate) => boolean, ids: Ids): Relation {
  const marker = new RemainderMarker(hasRemainder, ids);
  const marked = marker.visit(result.plan);
  if (marked.marks.length === 0) return result;
  const { plan, id } = marker.merged(marked);
  return { plan, columns: [...result.columns, id] };
}
