import { Type } from '@sinclair/typebox';
import {
  choice,
  closed,
  description,
  form,
  lineForm,
  optional,
  qualifiedName,
  text,
  type NamedSpec,
} from '../common/fields.js';
import { exactlyOne, under, type FieldDiagnostic } from '../common/field-diagnostic.js';
import { checkPolicyBindings, policyBindings } from './policy-bindings.js';
import { readSettings } from './read-settings.js';

const HOST = '([A-Za-z0-9_][A-Za-z0-9_.-]{0,252}|\\[[0-9A-Fa-f:]{2,39}\\])';
const SECRET_FORM = form('^[a-z0-9]([a-z0-9.-]{0,251}[a-z0-9])?$', "a secret's name, such as warehouse-login");

const file = closed("Files in the account's own directory under the data root.", {
  path: text("A file or a glob, relative to the account's directory.", { minLength: 1, maxLength: 1024 }),
  ...readSettings,
});

const s3 = closed('Objects in an S3 bucket, copied on an interval.', {
  url: text(
    'An object or a glob.',
    form('^s3://[a-z0-9][a-z0-9._-]{1,62}/[^?\\x00-\\x1f]+$', 'a URL with no ?, such as s3://bucket/sales/*.parquet'),
  ),
  endpoint: optional(
    text(
      "The server, which the operator must have allowed. Defaults to the region's at AWS.",
      form(`^https?://${HOST}(:[0-9]{1,5})?/?$`, 'a URL with no user or path, such as https://minio.example.com:9000'),
    ),
  ),
  region: optional(text('Defaults to us-east-1.', form('^[a-z0-9-]{1,40}$', 'a region, such as eu-west-1'))),
  secret: text(
    "This account's secret with access_key_id, secret_access_key and perhaps session_token, ca.crt.",
    SECRET_FORM,
  ),
  ...readSettings,
});

const postgres = closed('A table or view in PostgreSQL, copied on an interval.', {
  host: text('The server, which the operator must have allowed.', form(`^${HOST}$`, 'one host name or IP address')),
  port: optional(Type.Integer({ description: 'Defaults to 5432.', minimum: 1, maximum: 65535 })),
  database: text('The database.', lineForm(63)),
  table: text('The table or view as SQL names it, such as sales.orders.', lineForm(255)),
  sslmode: optional(choice('As in libpq. Defaults to prefer.', ['disable', 'prefer', 'require', 'verify-full'])),
  secret: text("This account's secret with username, password and perhaps ca.crt.", SECRET_FORM),
  column_types: readSettings.column_types,
});

export const dataSourceSchema = closed('Where a table of data is, and the policies that govern every use of it.', {
  name: qualifiedName,
  description,
  file: optional(file),
  s3: optional(s3),
  postgres: optional(postgres),
  policies: optional(policyBindings),
});

export type DataSourceSpec = NamedSpec<typeof dataSourceSchema>;

/** All that decides which data is read, and how. */
export type SourceLocation = Omit<DataSourceSpec, 'name' | 'description' | 'policies'>;

export type FileLocation = NonNullable<SourceLocation['file']>;
export type S3Location = NonNullable<SourceLocation['s3']>;
export type PostgresLocation = NonNullable<SourceLocation['postgres']>;

/** Links are judged when the data is opened. What the text alone gives away is refused here, with no data at hand. */
function checkPath(path: string): FieldDiagnostic[] {
  if (!/^([/\\]|[A-Za-z]:[/\\]|\w+:\/\/)|(^|[/\\])\.\.([/\\]|$)/.test(path)) return [];
  const remedy = "Give a path inside the account's directory, with no .. and no / first. For a bucket, use s3.";
  return [{ path: ['file', 'path'], message: "the path leads out of the account's directory", remedy }];
}

/** The rules that the schema cannot state. Paths start inside the spec. */
export function checkDataSource(spec: DataSourceSpec): FieldDiagnostic[] {
  return [
    ...exactlyOne(spec, ['file', 's3', 'postgres']),
    ...checkPath(spec.file?.path ?? ''),
    ...under(['policies'], checkPolicyBindings(spec.policies ?? {})),
  ];
}
