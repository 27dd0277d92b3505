import { collaboration, doc, membership, offering, source } from './resources.js';

export const PEOPLE = 'id,city,income\n1,Oslo,41500\n2,Oslo,52500\n3,Lima,38500\n';

/** The provider's resources of a room in which `run` reads `people` under one policy called `trial`, or under none. */
export function providerWith(kind?, { spec, binding } = kind?.example ?? {}) {
  const named = { name: 'trial', ...binding };
  const columns = ['id', 'city', 'income'].map((name) => [name, { category: 'passthrough' }]);
  return [
    source(),
    ...(kind ? [doc('DataPolicy', 'trial', { [kind.name]: spec })] : []),
    offering('people', {
      schema_and_template_policies: Object.fromEntries(columns),
      require_freeform_sql_policy: false,
      freeform_sql_policies: kind ? { [kind.binding.field]: kind.binding.many ? [named] : named } : {},
    }),
    collaboration('pro', { run: { pro: ['people_V1'] } }),
  ];
}

export function roomWith(...args: Parameters<typeof providerWith>) {
  return { 'pro/people.csv': PEOPLE, 'pro/all.yaml': providerWith(...args), 'run/all.yaml': membership('pro') };
}
