import type { QueryLimits } from '../common/limits.js';
import { Refusal } from '../common/refusal.js';

const SEE_DOCS = 'Write the query without it. docs/sql.md lists the SQL that is supported.';

export function unsupported(what: string, at: number | undefined, hint = SEE_DOCS): Refusal {
  return new Refusal('UNSUPPORTED_SQL', `${what} is not supported.`, hint, at);
}

/** SQL that parses but means nothing, such as an aggregate in WHERE. */
export function malformed(message: string, hint: string, at: number | undefined): Refusal {
  return new Refusal('SYNTAX_ERROR', message, hint, at);
}

export function tooDeep(limit: number, at: number | undefined): Refusal {
  const message = `The query nests deeper than the limit of ${limit} levels.`;
  return new Refusal('LIMIT_EXCEEDED', message, 'Flatten the query, or split it into several.', at);
}

export function tooLarge({ expandedNodes }: QueryLimits): Refusal {
  return new Refusal(
    'LIMIT_EXCEEDED',
    `Once its CTEs, aliases and repeated operands are expanded, the query is past the limit of ${expandedNodes} parts.`,
    'Refer to each CTE or alias fewer times, and join long lists of values as a local offering.',
  );
}
