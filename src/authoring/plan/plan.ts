import type { Inspector } from '../../query/analyses.js';
import type { Catalog } from '../../catalog/catalog.js';
import type { Action, Change } from '../../catalog/diff.js';
import { wideningFirst, type Effect } from '../../access-diff/effect.js';
import { accessEffects } from '../../access-diff/effects.js';
import { fieldChanges, type FieldChange } from '../../catalog/field-diff.js';
import { collaborationOf } from '../../catalog/memberships.js';
import { EMPTY_STATE, type State } from '../../catalog/state.js';
import { verdictOf } from '../../catalog/status.js';
import { waitText } from '../../catalog/waits.js';
import { canonicalJson } from '../../common/canonical-json.js';
import type { FileDiagnostic, Snapshot } from '../../origins/origin.js';
import type { Kind, Resource } from '../../resources/resource.js';
import { inspection } from '../../controller/inspection.js';
import { propose } from '../../controller/propose.js';
import { EmptyOrigin } from '../../controller/reconcile.js';
import { grantEffects } from './grants.js';

interface Named {
  readonly kind: Kind;
  readonly account: string;
  readonly name: string;
}

export interface PlannedChange extends Named {
  readonly action: Action;
  readonly fields: readonly FieldChange[];
}

export interface PlannedWait {
  readonly collaboration: string;
  /** The account that must act. Null where any member could. */
  readonly on: string | null;
  readonly detail: string;
}

export interface PlannedStall extends Named {
  readonly reason: string;
  readonly detail: string;
}

/** What applying a snapshot would do. This is also the shape of `plan --format json`. */
export interface ChangePlan {
  readonly changes: readonly PlannedChange[];
  /** Widening first. */
  readonly access: readonly Effect[];
  readonly waits: readonly PlannedWait[];
  readonly stalls: readonly PlannedStall[];
  /** Those of the files. With an error among them, the plan is for what would apply in spite of it. */
  readonly problems: readonly FileDiagnostic[];
}

export interface PlanOptions {
  readonly inspector?: Inspector | undefined;
  /** Without it, no data is read. */
  readonly dataRoot?: string | undefined;
  readonly allowEmpty?: boolean | undefined;
}

/** The state that a snapshot makes from nothing. What a broken file would have kept is unknown, so counts as absent. */
export async function stateFrom(snapshot: Snapshot, inspector?: Inspector): Promise<State> {
  return (await propose(snapshot, EMPTY_STATE, inspection({ inspector }))).state;
}

export async function makePlan(snapshot: Snapshot, before: State, options: PlanOptions = {}): Promise<ChangePlan> {
  const { state: after, changes } = await propose(snapshot, before, inspection(options));
  const isEmpty = after.resources.size === 0 && snapshot.resources.length === 0 && snapshot.broken.length === 0;
  if (isEmpty && !options.allowEmpty) throw new EmptyOrigin();
  const granted = await grantEffects(before, after, inspection({ inspector: options.inspector }));
  return {
    changes: changes.flatMap(plannedChange),
    access: options.dataRoot === undefined ? granted : withActual(granted, accessEffects(before, after)),
    waits: waitsIn(after),
    stalls: stallsIn(after),
    problems: snapshot.problems,
  };
}

/** Adds what the data makes of the change. That a dataset closes for now never hides that it is granted more widely. */
function withActual(granted: readonly Effect[], actual: readonly Effect[]): Effect[] {
  const subject = ({ runner, collaboration, dataset }: Effect): string =>
    JSON.stringify([runner, collaboration, dataset]);
  const widened = new Set(granted.filter(({ effect }) => effect === 'widens').map(subject));
  const known = new Set(granted.map((effect) => JSON.stringify(effect)));
  const isNews = (one: Effect): boolean =>
    !known.has(JSON.stringify(one)) && (one.effect === 'widens' || !widened.has(subject(one)));
  return wideningFirst([...granted, ...actual.filter(isNews)]);
}

function plannedChange(change: Change): PlannedChange[] {
  if (change.subject !== 'resource') return [];
  const { action, value, previous } = change;
  const written = ({ name, spec }: Resource): object => ({ metadata: { name }, spec });
  if (previous && canonicalJson(written(previous)) === canonicalJson(written(value))) return [];
  const fields = previous
    ? fieldChanges(written(previous), written(value))
    : fieldChanges({}, action === 'create' ? value.spec : {}, 'spec');
  return [{ action, kind: value.kind, account: value.account, name: value.name, fields }];
}

function waitsIn({ agreements, resources, conditions }: Catalog): PlannedWait[] {
  const waits: PlannedWait[] = [...agreements.values()].flatMap(({ collaboration: { name }, waits }) =>
    waits.map((wait) => ({
      collaboration: name,
      on: wait.on,
      detail: `${wait.runner === null ? `${name} is ` : ''}${waitText(wait)}`,
    })),
  );
  for (const [key, resource] of resources) {
    if (resource.kind !== 'Membership' || verdictOf(conditions.get(key))?.reason !== 'WaitingForInvitation') continue;
    const { owner, name } = collaborationOf(resource);
    waits.push({ collaboration: name, on: owner, detail: `${resource.account} is waiting for ${owner} to invite it` });
  }
  return waits;
}

function stallsIn({ resources, conditions }: Catalog): PlannedStall[] {
  return [...resources].flatMap(([key, { kind, account, name }]) => {
    const verdict = verdictOf(conditions.get(key));
    return verdict?.type === 'Stalled'
      ? [{ kind, account, name, reason: verdict.reason, detail: verdict.message }]
      : [];
  });
}
