import { Type, type TSchema } from '@sinclair/typebox';
import { closest, fold } from '../common/names.js';
import { closed, form, optional, text } from '../common/fields.js';
import { under, type FieldDiagnostic, type Path } from '../common/field-diagnostic.js';
import { KIND_NAMES, KINDS, type KindDefinition } from './kinds.js';
import { API_VERSION, GROUP, resourceKey, type Kind, type Resource, type Specs } from './resource.js';
import { schemaDiagnostics } from './validate.js';
import { isRecord } from '../common/collections.js';

/** What one YAML or JSON document turned out to be. Paths start at the document. */
export type Reading =
  /** An analysis spec, an empty document, or a document of another API group. */
  | { readonly is: 'foreign' }
  /** It says nothing of what it is. With `damaged`, it looks like what is left of a resource. */
  | { readonly is: 'unknown'; readonly damaged: boolean }
  /** Valid for Snowflake, but for a feature that is not built. */
  | { readonly is: 'unsupported'; readonly diagnostic: FieldDiagnostic }
  | { readonly is: 'invalid'; readonly diagnostics: readonly FieldDiagnostic[] }
  | { readonly is: 'resource'; readonly resource: Resource; readonly specPath: Path };

/** Ids are indexed in the state, and PostgreSQL refuses an index entry past 2,704 bytes. */
const MAX_ID_BYTES = 2000;

const anything = optional(Type.Unknown());

/** The fields that Kubernetes adds, which `kubectl get -o yaml` prints. */
const SERVER_FIELDS =
  'annotations creationTimestamp deletionGracePeriodSeconds deletionTimestamp finalizers generateName generation labels managedFields ownerReferences resourceVersion selfLink uid';

export const envelope = closed('A resource.', {
  apiVersion: anything,
  kind: anything,
  metadata: closed('It holds the name of the resource.', {
    name: text(
      'The name of the resource.',
      form('^\\w([\\w.-]{0,251}\\w)?$', 'letters, digits and -, such as min-group-size'),
    ),
    namespace: optional(text('The account.')),
    ...Object.fromEntries(SERVER_FIELDS.split(' ').map((field) => [field, anything])),
  }),
  spec: Type.Object({}, { description: 'It holds the settings of the resource.' }),
  status: anything,
});

function invalid(path: Path, message: string, remedy: string): Reading {
  return { is: 'invalid', diagnostics: [{ path, message, remedy }] };
}

/** Reads a resource, or a bare Snowflake document, that `account` wrote. */
export function readDocument(document: unknown, account: string): Reading {
  if (!isRecord(document)) return document === null ? { is: 'foreign' } : { is: 'unknown', damaged: true };
  const { apiVersion, kind } = document;
  if (apiVersion === undefined && ('spec_type' in document || 'api_version' in document))
    return readBare(document, account);

  // A slip in apiVersion must not pass for another group's document, since that would delete the resource.
  const group = typeof apiVersion === 'string' ? (apiVersion.split('/')[0] ?? '') : undefined;
  const known = KIND_NAMES.find((name) => name === kind);
  const ours = group === undefined ? known : closest(group, [GROUP]) || (known && ['v1', 'anteroom'].includes(group));
  if (!ours) {
    const damaged = ['kind', 'metadata', 'spec'].some((field) => field in document);
    return group !== undefined || (!damaged && 'template' in document) ? { is: 'foreign' } : { is: 'unknown', damaged };
  }
  if (apiVersion !== API_VERSION) {
    return invalid(['apiVersion'], `apiVersion is not ${API_VERSION}`, `Write apiVersion: ${API_VERSION}.`);
  }
  if (!known) {
    const meant = typeof kind === 'string' && closest(kind, KIND_NAMES);
    const remedy = meant ? `Did you mean ${meant}?` : `The kinds are ${KIND_NAMES.join(', ')}.`;
    return invalid(['kind'], typeof kind === 'string' ? `unknown kind ${kind}` : 'the document has no kind', remedy);
  }

  const diagnostics = schemaDiagnostics(envelope, document);
  const { name, namespace } = isRecord(document.metadata) ? document.metadata : {};
  if (typeof namespace === 'string' && namespace !== account) {
    const message = `metadata.namespace is ${namespace}, but the resource is in the directory of ${account}`;
    diagnostics.push({
      path: ['metadata', 'namespace'],
      message,
      remedy: 'Remove the namespace, or move the resource.',
    });
  }
  if (!isRecord(document.spec)) return { is: 'invalid', diagnostics };
  const reading = readSpec(known, account, typeof name === 'string' ? name : 'unnamed', document.spec, ['spec']);
  if (diagnostics.length === 0) return reading;
  return {
    is: 'invalid',
    diagnostics: reading.is === 'invalid' ? [...diagnostics, ...reading.diagnostics] : diagnostics,
  };
}

function readBare(document: Record<string, unknown>, account: string): Reading {
  const type = document.spec_type;
  if (type === 'analysis') return { is: 'foreign' };
  if (type === 'code_spec' || type === 'ml_job_action') {
    const remedy = 'Remove the document. Anteroom runs SQL only.';
    return {
      is: 'unsupported',
      diagnostic: { path: ['spec_type'], message: `spec_type ${type} is not supported`, remedy },
    };
  }
  const kind = KIND_NAMES.find((name) => type !== undefined && KINDS[name].specType === type);
  if (!kind) {
    return invalid(
      ['spec_type'],
      'spec_type is missing or unknown',
      'Write data_offering, template, collaboration or analysis.',
    );
  }
  if (document.name === undefined) return invalid([], 'the document has no name', 'Add name.');
  return readSpec(kind, account, undefined, document, []);
}

function readSpec<K extends Kind>(
  kind: K,
  account: string,
  metadataName: string | undefined,
  written: Record<string, unknown>,
  specPath: Path,
): Reading {
  const definition: KindDefinition<K> = KINDS[kind];
  const filled = { ...written };
  if ('name' in definition.schema.properties) filled.name ??= metadataName?.replaceAll('-', '_');
  if (typeof filled.version === 'number') filled.version = String(filled.version);
  const misfits = schemaDiagnostics(definition.schema, filled, specPath);
  if (misfits.length > 0) return { is: 'invalid', diagnostics: misfits };

  delete filled.api_version;
  delete filled.spec_type;
  const spec = inSchemaOrder(definition.schema, filled) as Specs[K];
  const diagnostics = under(specPath, definition.check(spec, account));
  if (diagnostics.length > 0) return { is: 'invalid', diagnostics };
  const id = definition.id(spec, metadataName ?? '');
  if (Buffer.byteLength(fold(id)) > MAX_ID_BYTES) {
    return invalid([...specPath, 'name'], 'the name is too long', `Cut it to ${MAX_ID_BYTES} bytes of UTF-8.`);
  }
  const name = metadataName ?? id.toLowerCase().replaceAll('_', '-');
  return { is: 'resource', resource: { kind, account, name, id, spec } as Resource, specPath };
}

/** Puts fields in the schema's order, so that reordering them is no change. A map's order is the user's, and stays. */
function inSchemaOrder(schema: TSchema | undefined, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => inSchemaOrder(schema?.items as TSchema | undefined, item));
  if (!isRecord(value)) return value;
  const fields = schema?.properties as Record<string, TSchema> | undefined;
  const keys = fields ? Object.keys(fields).filter((key) => Object.hasOwn(value, key)) : Object.keys(value);
  const rest = schema?.additionalProperties as TSchema | undefined;
  return Object.fromEntries(keys.map((key) => [key, inSchemaOrder(fields ? fields[key] : rest, value[key])]));
}

/** The key that a document would have if it were valid, as far as that can be told. */
export function intendedKey(document: unknown, account: string): string | undefined {
  if (!isRecord(document)) return undefined;
  const kind = KIND_NAMES.find((name) => name === document.kind || (KINDS[name].specType ?? '') === document.spec_type);
  const spec = isRecord(document.spec) ? document.spec : document;
  const metadataName = isRecord(document.metadata) ? document.metadata.name : undefined;
  const name = spec.name ?? (typeof metadataName === 'string' ? metadataName.replaceAll('-', '_') : undefined);
  if (!kind || typeof name !== 'string') return undefined;
  const versioned = kind !== 'Collaboration' && typeof spec.version === 'string';
  return resourceKey({ kind, account, id: versioned ? `${name}_${String(spec.version)}` : name });
}
