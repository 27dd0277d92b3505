/** What several kinds share. */
import { keyBy, paired, sameJson } from '../../common/collections.js';
import { repeats, type FieldDiagnostic } from '../../common/field-diagnostic.js';
import { identifierForm, lineForm, text } from '../../common/fields.js';
import { fold } from '../../common/names.js';
import type { Body, LayerScope, Report } from '../kind.js';

export const policyName = text('The name of a DataPolicy of this account.', lineForm(773));
export const argumentName = text('A name that the body may use.', identifierForm(255));

export function repeatedArguments(spec: { readonly arguments?: readonly string[] }): FieldDiagnostic[] {
  return repeats(
    'the argument',
    (spec.arguments ?? []).map((name, i) => [name, ['arguments', i]]),
  );
}

/** Reports a binding whose `field` does not give one column for each of the arguments. */
export function checkCount(wanted: readonly string[], given: readonly string[], field: string, report: Report): void {
  if (wanted.length === given.length) return;
  const needs = wanted.length > 0 ? `needs a column for each of ${wanted.join(', ')}` : 'takes no column';
  const remedy = "List one column for each argument, or change the policy's arguments.";
  report(field, `${needs} under ${field}, and is given ${given.length}`, remedy);
}

/** `, on a and b`, or nothing for no columns. */
export function boundTo(word: string, columns: readonly string[]): string {
  return columns.length > 0 ? `, ${word} ${columns.join(' and ')}` : '';
}

/** Spacing is kept wherever it might count: in quotes, and anywhere near a comment or an escape. */
function withoutLayout(body: string): string {
  const trimmed = body.trim();
  return /--|\/\*|[$\\]/.test(trimmed)
    ? trimmed
    : trimmed.replace(/('[^']*'|"[^"]*")|[ \t\r\n]+/g, (_, quoted?: string) => quoted ?? ' ');
}

/** Whether two rules compute the same, given the columns that each binds to its arguments. */
export function sameBody<Rule extends Body>(a: Rule, b: Rule, columnsOf: (rule: Rule) => readonly string[]): boolean {
  const meaning = (rule: Rule): unknown => [
    withoutLayout(rule.body),
    rule.arguments.map(fold),
    columnsOf(rule).map(fold),
  ];
  return sameJson(meaning(a), meaning(b));
}

/** Pairs the old and the new rule of each column that can still be read, and names that column in its dataset. */
export function byColumn<Rule extends { readonly column: string }>(
  before: readonly Rule[],
  after: readonly Rule[],
  scope: LayerScope,
): { was: Rule | undefined; is: Rule | undefined; what: string }[] {
  const keyed = (rules: readonly Rule[]): Map<string, Rule> => keyBy(rules, (rule) => fold(rule.column));
  return [...paired(keyed(before), keyed(after))].flatMap(([key, was, is]) => {
    const column = (is ?? was)?.column ?? key;
    return scope.isExposed(column) ? [{ was, is, what: `${column} in ${scope.where}` }] : [];
  });
}
