/** A drawn query as SQL, and as the answer that the manual gives it. */
import { blockRows, blockSql } from './blocks.js';
import { Refused, scan, Undecided } from './relation.js';

export function sqlOf({ start, steps, block, asCte }) {
  const nested = steps.reduce((input, step) => `(${step.form.sql(input, step)})`, start);
  if (!asCte || steps.length === 0) return blockSql(block, nested);
  const ctes = steps.map((step, at) => `s${at + 1} AS (${step.form.sql(at === 0 ? start : `s${at}`, step)})`);
  return `WITH ${ctes.join(', ')} ${blockSql(block, `s${steps.length}`)}`;
}

/** `rows` if the query may run, `mayRefuse` if it may be refused, and neither if the manual does not say. */
export function evaluate(world, { start, steps, block }) {
  let mayRefuse = false;
  try {
    const relation = steps.reduce(
      (input, step, at) =>
        step.form.apply(input, {
          ...step,
          right: scan(world, step.dataset, `step ${at} `),
          mayRefuse: () => (mayRefuse = true),
        }),
      scan(world, start, 'start '),
    );
    return { rows: blockRows(block, relation), mayRefuse, references: relation.references };
  } catch (error) {
    if (error instanceof Refused) return { mayRefuse: true };
    if (error instanceof Undecided) return {};
    throw error;
  }
}
