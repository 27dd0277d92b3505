import { groupBy } from '../../common/collections.js';
import type { Row } from '../../common/table.js';
import { resourceKey } from '../../resources/resource.js';
import { agreementKey, memberKey } from '../catalog.js';
import { lookUp } from '../registry.js';
import type { MemberStatus } from '../member-status.js';
import type { State } from '../state.js';
import { sentences } from '../status.js';
import { visibleWaits, waitText } from '../waits.js';
import { snowflakeYaml } from './snowflake-yaml.js';
import { isCurrent } from './visible.js';

export const COLLABORATION_COLUMNS = [
  'SOURCE_NAME',
  'COLLABORATION_NAME',
  'OWNER_ACCOUNT',
  'UPDATED_ON',
  'COLLABORATION_SPEC',
];
export const STATUS_COLUMNS = [
  'UPDATED_ON',
  'COLLABORATOR_ACCOUNT',
  'COLLABORATOR_NAME',
  'ROLES',
  'STATUS',
  'DETAILS',
  'REGION',
];

const ENDINGS = {
  left: 'It left.',
  removed: 'The owner removed it.',
  teardown: 'The owner deleted the collaboration.',
};

export function collaborationRows(state: State, { collaboration, phase, localName }: MemberStatus): Row[] {
  const resource = lookUp(state.resources, 'Collaboration', collaboration.owner, collaboration.name);
  if (!resource) return [];
  const updatedOn = state.registrations.get(resourceKey(resource))?.updatedOn ?? null;
  const spec = snowflakeYaml('collaboration', resource.spec);
  return [[resource.id, phase === 'JOINED' ? localName : null, resource.account, updatedOn, spec]];
}

/** A row for each collaborator. A wait shows in the row of the account that must act, or else in the owner's. */
export function statusRows(state: State, viewer: MemberStatus): Row[] {
  const key = agreementKey(viewer.collaboration);
  const agreement = isCurrent(viewer) ? state.agreements.get(key) : undefined;
  const waits = groupBy(
    agreement ? visibleWaits(agreement)(viewer.account) : [],
    ({ on }) => on ?? viewer.collaboration.owner,
  );
  const memberStatuses = agreement
    ? agreement.members.flatMap(
        ({ account }) => state.memberStatuses.get(memberKey(account, viewer.collaboration)) ?? [],
      )
    : viewer.ending === 'removed'
      ? [viewer]
      : [...state.memberStatuses.values()].filter(
          (one) => one.ending === 'teardown' && agreementKey(one.collaboration) === key,
        );
  return memberStatuses.map(({ since, account, alias, roles, phase, ending }) => {
    const details = sentences([...(ending ? [ENDINGS[ending]] : []), ...(waits.get(account) ?? []).map(waitText)]);
    return [since, account, alias, roles.join(', '), phase, details, null];
  });
}
