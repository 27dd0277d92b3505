import { stringify } from 'yaml';
import { Refusal } from '../common/refusal.js';
import type { Cell } from '../common/table.js';
import type { Backend } from './backend.js';
import { specOf } from './spec.js';
import { isRecord } from '../common/collections.js';

function yaml(value: object): string {
  return stringify(value, { lineWidth: 0, aliasDuplicateObjects: false, compat: 'yaml-1.1' }).trimEnd();
}

function resource(kind: string, id: string, spec: object): string {
  const metadata = { name: id.toLowerCase().replaceAll('_', '-') };
  return `Commit this ${kind} to your account's directory or namespace:\n${yaml({ apiVersion: 'anteroom.dev/v1', kind, metadata, spec })}`;
}

function refusal(procedure: string, hint: string): Refusal {
  const message = `${procedure} would change a resource, and only git or Kubernetes can do that.`;
  return new Refusal('UNSUPPORTED_SQL', message, hint);
}

export function joinRefusal({ name, owner }: { readonly name: string; readonly owner: string }): Refusal {
  const note = `# It shares no data. To accept all that the owner asks of you: anteroom join ${name} --owner ${owner}`;
  return refusal('JOIN', `${resource('Membership', name, { collaboration: name, owner })}\n${note}`);
}

type Advice = (args: readonly Cell[], backend: Backend) => string | Promise<string>;

/** YAML is slow to write, so a spec with more is not repeated in a hint. */
const MAX_VALUES = 2000;

function valuesIn(value: unknown): number {
  const parts: unknown[] = typeof value === 'object' && value !== null ? Object.values(value) : [];
  return parts.reduce<number>((sum, part) => sum + valuesIn(part), 1);
}

/** The spec is the first argument that reads as one: a registry or a collaboration may stand before it. */
function register(kind: string): Advice {
  return async (args, backend) => {
    const given = args.find((one) => typeof one === 'string' && one.includes(':'));
    const spec = typeof given === 'string' ? await specOf(given, backend) : undefined;
    if (!isRecord(spec) || valuesIn(spec) > MAX_VALUES) return `Commit a ${kind} that holds the spec.`;
    const id = [spec.name, kind === 'Collaboration' ? undefined : spec.version];
    return resource(kind, id.filter((part) => ['string', 'number'].includes(typeof part)).join('_'), spec);
  };
}

const MAX_RUNNERS = 100;

function add(where: string, fields: (id: Cell, accounts: readonly Cell[]) => object): Advice {
  return ([, id, aliases]) => {
    const accounts = [aliases ?? '<alias>']
      .flat()
      .slice(0, MAX_RUNNERS)
      .map((one) => `<the account of ${typeof one === 'string' ? one : '?'}>`);
    return `${where}:\n${yaml(fields(typeof id === 'string' ? id : '<id>', accounts))}`;
  };
}

const IN_MEMBERSHIP = 'Commit this in the spec of your Membership';
const APPROVE = 'Run `anteroom review` and then `anteroom join`, and commit the Membership that it writes.';
const remove = (kind: string) => (): string => `Delete the ${kind}, and commit that.`;

const ADVICE = new Map<string, Advice>(
  Object.entries({
    REGISTER_DATA_OFFERING: register('DataOffering'),
    REGISTER_TEMPLATE: register('Template'),
    INITIALIZE: register('Collaboration'),
    EDIT: register('Collaboration'),
    REGISTER_STANDARD_DCR_TEMPLATES: () => 'Run `anteroom init <dir> --templates`, and commit the Templates it writes.',
    UNREGISTER_DATA_OFFERING: remove('DataOffering'),
    UNREGISTER_TEMPLATE: remove('Template'),
    LEAVE: remove('Membership'),
    TEARDOWN: remove('Collaboration'),
    LINK_DATA_OFFERING: add(`Have the owner list it in the Collaboration. ${IN_MEMBERSHIP}`, (id, accounts) => ({
      shares: accounts.map((runner) => ({ runner, data_offerings: [id] })),
    })),
    UNLINK_DATA_OFFERING: () => "Take it out of your Membership's shares, or out of the Collaboration if you own that.",
    LINK_LOCAL_DATA_OFFERING: add(IN_MEMBERSHIP, (id) => ({ local_data_offerings: [id] })),
    UNLINK_LOCAL_DATA_OFFERING: () => "Take it out of your Membership's local_data_offerings.",
    ADD_TEMPLATE_REQUEST: add(`Have the owner list it in the Collaboration. ${IN_MEMBERSHIP}`, (id) => ({
      contributed_templates: [id],
    })),
    REMOVE_TEMPLATE: () => "Take it out of your Membership's contributed_templates, or out of the Collaboration.",
    APPROVE_UPDATE_REQUEST: () => APPROVE,
    REJECT_UPDATE_REQUEST: () => 'Leave your Membership as it is: what it does not grant stays closed.',
    ENABLE_TEMPLATE_AUTO_APPROVAL: add(IN_MEMBERSHIP, () => ({ auto_approve_templates: true })),
    DISABLE_TEMPLATE_AUTO_APPROVAL: add(IN_MEMBERSHIP, () => ({ auto_approve_templates: false })),
    SET_CONFIGURATION: () => 'The one setting is auto_approve_templates, in the spec of your Membership.',
  } satisfies Record<string, Advice>),
);

export const CHANGING_PROCEDURES = [...ADVICE.keys()];

/** It is a refusal, so that no script goes on as though the change were made. The hint holds what to commit. */
export async function refuseChange(procedure: string, args: readonly Cell[], backend: Backend): Promise<never> {
  throw refusal(procedure, (await ADVICE.get(procedure)?.(args, backend)) ?? APPROVE);
}
