import { envelope } from './document.js';
import { KIND_NAMES, KINDS } from './kinds.js';
import { API_VERSION, type Kind } from './resource.js';
import { isRecord } from '../common/collections.js';

const DIALECT = 'http://json-schema.org/draft-07/schema#';

/** The schema for a file that may hold any kind. */
export const ANY_KIND_SCHEMA = 'anteroom.json';

/** Editors show `patternErrorMessage` in place of a pattern. They read `version: 1` as a number. */
function forEditors(value: unknown, key?: string): unknown {
  if (Array.isArray(value)) return value.map((item) => forEditors(item));
  if (!isRecord(value)) return value;
  const entries = Object.entries(value).map(([name, one]) =>
    name === 'x-form' ? ['patternErrorMessage', `Write ${String(one)}.`] : [name, forEditors(one, name)],
  );
  return { ...Object.fromEntries(entries), ...(key === 'version' && { type: ['string', 'integer'] }) };
}

function resourceSchema(kind: Kind): object {
  const { schema } = KINDS[kind];
  return {
    title: kind,
    description: schema.description,
    type: 'object',
    required: ['apiVersion', 'kind', 'metadata', 'spec'],
    additionalProperties: false,
    properties: {
      apiVersion: { const: API_VERSION },
      kind: { const: kind },
      metadata: forEditors(envelope.properties.metadata),
      spec: forEditors(schema),
      status: { description: 'What the controller has made of the resource.' },
    },
  };
}

/** Like a folder, it passes over documents that are not ours. */
function anyKindSchema(): object {
  const when = (field: string, value: string, then: unknown): object => ({
    if: { type: 'object', required: [field], properties: { [field]: { const: value } } },
    then,
  });
  const ours = {
    required: ['kind'],
    properties: { kind: { enum: KIND_NAMES } },
    allOf: KIND_NAMES.map((kind) => when('kind', kind, resourceSchema(kind))),
  };
  const bare = KIND_NAMES.map((kind) => KINDS[kind]).flatMap(({ specType, schema }) =>
    specType === undefined ? [] : [when('spec_type', specType, forEditors(schema))],
  );
  return {
    title: 'Anteroom resource',
    properties: { apiVersion: { examples: [API_VERSION] } },
    allOf: [when('apiVersion', API_VERSION, ours), ...bare],
  };
}

/** The text of each file in schemas/, by its name. */
export function jsonSchemaFiles(): Map<string, string> {
  const text = (schema: object): string => `${JSON.stringify({ $schema: DIALECT, ...schema }, null, 2)}\n`;
  return new Map([
    [ANY_KIND_SCHEMA, text(anyKindSchema())],
    ...KIND_NAMES.map((kind): [string, string] => [`${kind.toLowerCase()}.json`, text(resourceSchema(kind))]),
  ]);
}
