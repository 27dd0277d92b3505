import { keyBy, paired, sameJson } from '../common/collections.js';
import { fold } from '../common/names.js';
import type {
  AggregationRule,
  JoinRule,
  MaskRule,
  PolicyLayer,
  ProjectionRule,
  RowAccessRule,
} from '../catalog/dataset.js';
import type { AccessChange } from './effect.js';

export interface LayerScope {
  /** Names the dataset, and the layer where that is needed. */
  readonly where: string;
  /** Whether a column, by this layer's name for it, can still be read. */
  isExposed(column: string): boolean;
  /** Why a new row filter may show something new, as the rest of a sentence. */
  filterRisk(filter: RowAccessRule): string | undefined;
  /** Why a new mask on one column may show something new, as the rest of a sentence. */
  maskRisk(mask: MaskRule): string | undefined;
}

/** How one layer of policies moved. Policies' names play no part. Whatever is not provably narrower widens. */
export function layerChanges(was: PolicyLayer, is: PolicyLayer, scope: LayerScope): AccessChange[] {
  const byColumn = <R extends { column: string }>(
    before: readonly R[],
    after: readonly R[],
  ): [R | undefined, R | undefined, string][] =>
    [
      ...paired(
        keyBy(before, (rule) => fold(rule.column)),
        keyBy(after, (rule) => fold(rule.column)),
      ),
    ]
      .map(([column, a, b]): [R | undefined, R | undefined, string] => [a, b, (b ?? a)?.column ?? column])
      .filter(([, , column]) => scope.isExposed(column));
  const denying = (layer: PolicyLayer): ProjectionRule[] => layer.projections.filter((rule) => !rule.allow);
  return [
    ...rowChanges(was.rowAccess, is.rowAccess, scope),
    ...byColumn(was.masks, is.masks).flatMap(([a, b, column]) =>
      maskChanges(a, b, `${column} in ${scope.where}`, scope),
    ),
    ...aggregationChanges(was.aggregation, is.aggregation, scope.where),
    ...joinChanges(was.join, is.join, scope.where),
    ...byColumn(denying(was), denying(is)).flatMap(([a, b, column]) =>
      projectionChanges(a, b, `${column} in ${scope.where}`),
    ),
  ];
}

/** Spacing is kept wherever it might count: in quotes, and anywhere near a comment or an escape. */
function withoutLayout(body: string): string {
  const text = body.trim();
  return /--|\/\*|[$\\]/.test(text)
    ? text
    : text.replace(/('[^']*'|"[^"]*")|[ \t\r\n]+/g, (_, quoted?: string) => quoted ?? ' ');
}

function sameBody(a: RowAccessRule | MaskRule, b: RowAccessRule | MaskRule): boolean {
  const meaning = (rule: RowAccessRule | MaskRule): unknown => [
    withoutLayout(rule.body),
    rule.arguments.map(fold),
    ('using' in rule ? rule.using : rule.columns).map(fold),
  ];
  return sameJson(meaning(a), meaning(b));
}

function rowChanges(was: RowAccessRule | undefined, is: RowAccessRule | undefined, scope: LayerScope): AccessChange[] {
  const { where } = scope;
  if (!was) {
    if (!is) return [];
    const fewer = `now sees only the rows of ${where} for which ${is.body.trim()}`;
    const doubt = scope.filterRisk(is);
    return [doubt === undefined ? ['narrows', fewer] : ['widens', `${fewer}, which ${doubt}`]];
  }
  if (!is) return [['widens', `can now use every row of ${where} (was only where ${was.body.trim()})`]];
  if (sameBody(was, is)) return [];
  const text = ({ body, columns }: RowAccessRule): string => `${body.trim()}, on ${columns.join(', ') || 'no column'}`;
  return [['widens', `may now see other rows of ${where}: the filter is ${text(is)} (was ${text(was)})`]];
}

function maskChanges(
  was: MaskRule | undefined,
  is: MaskRule | undefined,
  what: string,
  scope: LayerScope,
): AccessChange[] {
  const text = ({ body, using }: MaskRule): string =>
    body.trim() + (using.length > 0 ? `, using ${using.join(', ')}` : '');
  if (!is) return was ? [['widens', `can now see ${what} unmasked`]] : [];
  if (was) return sameBody(was, is) ? [] : [['widens', `now sees ${what} as ${text(is)} (was ${text(was)})`]];
  const masked = `now sees ${what} masked as ${text(is)}`;
  const doubt = is.using.length > 0 ? 'can reveal those columns' : scope.maskRisk(is);
  return [doubt === undefined ? ['narrows', masked] : ['widens', `${masked}, which ${doubt}`]];
}

function aggregationChanges(
  was: AggregationRule | undefined,
  is: AggregationRule | undefined,
  where: string,
): AccessChange[] {
  if (!was) return is ? [['narrows', `can now see only groups of ${is.minGroupSize} or more in ${where}`]] : [];
  if (!is) return [['widens', `can now see single rows of ${where} (was groups of ${was.minGroupSize})`]];
  const accessChanges: AccessChange[] = [];
  const size = `groups of ${is.minGroupSize} in ${where} (was ${was.minGroupSize})`;
  if (is.minGroupSize < was.minGroupSize) accessChanges.push(['widens', `can now see ${size}`]);
  if (is.minGroupSize > was.minGroupSize) accessChanges.push(['narrows', `now needs ${size}`]);
  if (was.strict && !is.strict) accessChanges.push(['widens', `is no longer held to strict aggregation in ${where}`]);
  if (is.strict && !was.strict) accessChanges.push(['narrows', `is now held to strict aggregation in ${where}`]);
  // Even a first key widens: it allows deferral.
  if (!sameJson(was.entityKeys.map(fold).sort(), is.entityKeys.map(fold).sort())) {
    const unit = ({ entityKeys }: AggregationRule): string => entityKeys.join(' and ') || 'row';
    accessChanges.push(['widens', `now has groups in ${where} counted by ${unit(is)} (was by ${unit(was)})`]);
  }
  return accessChanges;
}

function joinChanges(was: JoinRule | undefined, is: JoinRule | undefined, where: string): AccessChange[] {
  if (!was?.required) return is?.required ? [['narrows', `must now join ${where} to another dataset`]] : [];
  if (!is?.required) return [['widens', `can now query ${where} without a join`]];
  const allows = (a: JoinRule, b: JoinRule): boolean =>
    a.columns.length === 0 ||
    (b.columns.length > 0 && b.columns.every((column) => a.columns.map(fold).includes(fold(column))));
  const keys = ({ columns }: JoinRule): string => columns.join(', ') || 'any column';
  if (!allows(was, is)) return [['widens', `can now join ${where} on ${keys(is)} (was ${keys(was)})`]];
  return allows(is, was) ? [] : [['narrows', `can now join ${where} only on ${keys(is)} (was ${keys(was)})`]];
}

function projectionChanges(
  was: ProjectionRule | undefined,
  is: ProjectionRule | undefined,
  what: string,
): AccessChange[] {
  if (!was) return [['narrows', `can no longer have ${what} in a result`]];
  if (!is) return [['widens', `can now have ${what} in a result`]];
  if (was.enforcement === is.enforcement) return [];
  return is.enforcement === 'fail'
    ? [['narrows', `is now refused when it selects ${what} (was given NULL)`]]
    : [['widens', `is now given NULL when it selects ${what} (was refused)`]];
}
