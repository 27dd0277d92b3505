import { groupBy } from '../../common/collections.js';
import type { Row } from '../../common/table.js';
import { agreementKey, type Agreement, type ListedTemplate, type RunnerTerms } from '../catalog.js';
import { lookUp } from '../registry.js';
import type { MemberStatus } from '../member-status.js';
import type { State } from '../state.js';
import { snowflakeYaml } from './snowflake-yaml.js';

export const TEMPLATE_COLUMNS = ['TEMPLATE_ID', 'TEMPLATE_SPEC', 'PARAMETERS', 'SHARED_BY', 'SHARED_WITH'];

/** A template's text is open to its author, the owner, the runner that it is listed for and that runner's providers. */
export function mayRead(
  account: string,
  template: ListedTemplate,
  terms: RunnerTerms,
  { collaboration }: Agreement,
): boolean {
  return [template.found?.author, collaboration.owner, terms.runner, ...terms.providers].includes(account);
}

export function templateRows(state: State, { account, collaboration }: MemberStatus): Row[] {
  const agreement = state.agreements.get(agreementKey(collaboration));
  if (!agreement) return [];
  const aliases = new Map(agreement.members.map((member) => [member.account, member.alias]));
  const seen = agreement.terms.flatMap((terms) =>
    terms.templates
      .filter((one) => mayRead(account, one, terms, agreement))
      .map((one) => ({ ...one, runner: terms.runner })),
  );
  return [...groupBy(seen, ({ id }) => id)].flatMap(([id, group]) => {
    const author = group[0]?.found?.author;
    const spec = author && lookUp(state.resources, 'Template', author, id)?.spec;
    if (!spec) return [];
    const sharedWith = JSON.stringify(group.map(({ runner }) => aliases.get(runner)));
    return [
      [
        id,
        snowflakeYaml('template', spec),
        JSON.stringify(spec.parameters ?? []),
        aliases.get(author) ?? null,
        sharedWith,
      ],
    ];
  });
}
