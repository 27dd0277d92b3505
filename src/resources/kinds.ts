import type { TObject } from '@sinclair/typebox';
import { accountName } from '../common/names.js';
import { checkCollaboration, collaborationSchema } from './collaboration.js';
import { checkCredential, credentialSchema } from './credential.js';
import { checkDataOffering, dataOfferingSchema } from './data-offering.js';
import { checkDataPolicy, dataPolicySchema } from './data-policy.js';
import { checkDataSource, dataSourceSchema } from './data-source.js';
import type { FieldDiagnostic } from '../common/field-diagnostic.js';
import { checkMembership, membershipSchema } from './membership.js';
import type { Kind, Specs } from './resource.js';
import { checkTemplateSpec, templateSchema } from './template.js';

export interface KindDefinition<K extends Kind> {
  readonly schema: TObject;
  readonly plural: string;
  readonly shortName: string;
  /** The `spec_type` of a bare Snowflake document of this kind. */
  readonly specType?: string;
  /** The rules that the schema cannot state. It sees only specs that fit the schema. */
  check(spec: Specs[K], account: string): FieldDiagnostic[];
  id(spec: Specs[K], metadataName: string): string;
}

const named = (spec: { name: string }): string => spec.name;
const versioned = (spec: { name: string; version: string }): string => `${spec.name}_${spec.version}`;

export const KINDS: { readonly [K in Kind]: KindDefinition<K> } = {
  DataSource: { schema: dataSourceSchema, plural: 'datasources', shortName: 'dsrc', check: checkDataSource, id: named },
  DataPolicy: {
    schema: dataPolicySchema,
    plural: 'datapolicies',
    shortName: 'dpol',
    check: checkDataPolicy,
    id: named,
  },
  DataOffering: {
    schema: dataOfferingSchema,
    plural: 'dataofferings',
    shortName: 'offering',
    specType: 'data_offering',
    check: checkDataOffering,
    id: versioned,
  },
  Template: {
    schema: templateSchema,
    plural: 'templates',
    shortName: 'tmpl',
    specType: 'template',
    check: checkTemplateSpec,
    id: versioned,
  },
  Collaboration: {
    schema: collaborationSchema,
    plural: 'collaborations',
    shortName: 'collab',
    specType: 'collaboration',
    check: checkCollaboration,
    id: named,
  },
  Membership: {
    schema: membershipSchema,
    plural: 'memberships',
    shortName: 'member',
    check: checkMembership,
    id: (spec) => `${accountName(spec.owner)}/${spec.collaboration}`,
  },
  Credential: {
    schema: credentialSchema,
    plural: 'credentials',
    shortName: 'cred',
    check: checkCredential,
    id: (_, metadataName) => metadataName,
  },
};

export const KIND_NAMES = Object.keys(KINDS) as readonly Kind[];
