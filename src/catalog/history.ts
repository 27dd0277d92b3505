import { groupBy, sameJson } from '../common/collections.js';
import { fold, sameName } from '../common/names.js';
import type { Row, Table } from '../common/table.js';
import type { Link, TemplateGrant } from './access.js';
import type { Action } from './diff.js';
import { placeOf } from './dataset.js';
import { describeDataset } from './review/dataset-terms.js';

interface Moment {
  readonly serial: number;
  readonly revision: string;
  /** In ISO 8601. */
  readonly time: string;
}

/** One logged change of what a runner has in a collaboration. */
export type LoggedAccessChange = Moment & {
  readonly action: Action;
  readonly key: string;
  readonly runner: string;
  /** `<owner>/<name>` */
  readonly collaboration: string;
} & (
    { readonly subject: 'link'; readonly value: Link } | { readonly subject: 'template'; readonly value: TemplateGrant }
  );

export interface HistoryQuestion {
  /** An alias, a view's name or an offering's id. For its provider, also a DataSource's name. */
  readonly dataset?: string | undefined;
  readonly runner?: string | undefined;
  readonly collaboration?: string | undefined;
  /** Only what held at this time, in ISO 8601. */
  readonly at?: string | undefined;
  /** Only what this account provided or could read. Without it, everything: that is for the operator alone. */
  readonly viewer?: string | undefined;
}

interface Span {
  readonly terms: Row;
  readonly from: Moment;
  to?: Moment;
}

const COLUMNS = [
  ...['DATASET', 'PROVIDER', 'COLLABORATION', 'RUNNER', 'FROM_REVISION', 'FROM_TIME', 'TO_REVISION', 'TO_TIME'],
  ...['COLUMNS', 'FREEFORM_SQL', 'TEMPLATES', 'SOURCE', 'SOURCE_POLICIES'],
];
const NAMING_COLUMNS = COLUMNS.indexOf('FROM_REVISION');
const SHORT_DIGEST = 'sha256:'.length + 12;

/** Each stretch of revisions in which a runner could read a dataset on unchanged terms. Takes changes oldest first. */
export function historyOf(changes: readonly LoggedAccessChange[], question: HistoryQuestion, revision: string): Table {
  const { runner, collaboration, at } = question;
  const asked = changes.filter(
    (change) =>
      change.runner === (runner ?? change.runner) &&
      (collaboration === undefined || `/${change.collaboration}`.endsWith(`/${fold(collaboration)}`)),
  );
  const rows = [...groupBy(asked, (change) => `${change.runner}/${change.collaboration}`).values()]
    .flatMap((ofParticipation) => spansOf(ofParticipation, question))
    .filter(({ from, to }) => at === undefined || (from.time <= at && (to === undefined || at < to.time)))
    .sort((a, b) => a.from.serial - b.from.serial)
    .map(({ terms, from, to }) =>
      terms.toSpliced(NAMING_COLUMNS, 0, from.revision, from.time, to?.revision ?? null, to?.time ?? null),
    );
  return { columns: COLUMNS.map((name) => ({ name, type: 'VARCHAR' })), rows, notices: [], revision };
}

/** Replays the changes of one runner in one collaboration. */
function spansOf(changes: readonly LoggedAccessChange[], question: HistoryQuestion): Span[] {
  const held = new Map<string, LoggedAccessChange>();
  const open = new Map<string, Span>();
  const spans: Span[] = [];
  for (const [moment, ...more] of groupBy(changes, ({ serial }) => serial).values()) {
    if (!moment) continue;
    for (const change of [moment, ...more]) {
      if (change.action === 'delete') held.delete(change.key);
      else held.set(change.key, change);
    }
    const grants = [...held.values()].flatMap((change) => (change.subject === 'template' ? [change.value] : []));
    const now = new Map<string, Row>();
    for (const change of held.values()) {
      const terms = change.subject === 'link' ? termsOf(change, change.value, grants, question) : undefined;
      if (terms) now.set(change.key, terms);
    }
    for (const key of new Set([...open.keys(), ...now.keys()])) {
      const [span, terms] = [open.get(key), now.get(key)];
      if (sameJson(span?.terms, terms)) continue;
      if (span) span.to = moment;
      open.delete(key);
      if (!terms) continue;
      const next = { terms, from: moment };
      open.set(key, next);
      spans.push(next);
    }
  }
  return spans;
}

/** Undefined where the link is not asked about, or is not the viewer's to know of. */
function termsOf(
  { runner, collaboration }: LoggedAccessChange,
  { dataset, templateView, freeformView, local }: Link,
  grants: readonly TemplateGrant[],
  { dataset: asked, viewer }: HistoryQuestion,
): Row | undefined {
  const { provider, alias, offeringId, source } = dataset;
  const isProvider = provider === (viewer ?? provider);
  if (!isProvider && viewer !== runner) return undefined;
  // The free-form name holds what the runner calls the collaboration, which is private to it.
  const names = [alias, offeringId, `${offeringId}.${alias}`, templateView, ...(isProvider ? [source.name] : [])];
  if (runner === (viewer ?? runner) && freeformView) names.push(freeformView);
  if (asked !== undefined && !names.some((name) => sameName(name, asked))) return undefined;

  const terms = describeDataset(dataset, freeformView !== null, isProvider, { withNames: true });
  const templates = grants
    .filter(({ approvedBy }) => local || approvedBy.includes(provider))
    .map(({ id, digest }) => `${id} (${digest.slice(0, SHORT_DIGEST)})`);
  const policies = (words: readonly string[]): string => words.join('; ') || 'no policy';
  return [
    ...[templateView, provider, collaboration, runner, terms.columns.join(', ')],
    terms.freeform ? policies(terms.freeform) : 'not allowed',
    templates.sort().join(', ') || 'none',
    isProvider ? `${source.name} (${placeOf(source)})` : null,
    terms.source && policies(terms.source),
  ];
}
