import { closest, listed } from '../common/names.js';
import type { TemplateSpec } from '../resources/template.js';
import { argumentError, quoted, TemplateError } from './errors.js';
import type { RenderLimit } from './jinja/render-limit.js';
import type { Program } from './jinja/syntax.js';
import { Text } from './jinja/text.js';
import { bounded, isNumber, kindOf, membersOf, Missing, numberOf, type Value } from './jinja/values.js';

type Parameter = NonNullable<TemplateSpec['parameters']>[number];
type Given = Exclude<Value, Missing>;

/** What a run gives a template. Views go by their names in the catalog. */
export interface Inputs {
  readonly sourceTables: readonly string[];
  readonly myTables: readonly string[];
  readonly namedViews: readonly (readonly [variable: string, view: string])[];
  readonly arguments: Readonly<Record<string, unknown>>;
}

/** Names that only the view mappings fill. Snowflake's templates declare the plurals as parameters. */
export const VIEW_LISTS = new Map<string, 'sourceTables' | 'myTables'>([
  ['source_table', 'sourceTables'],
  ['source_tables', 'sourceTables'],
  ['my_table', 'myTables'],
  ['my_tables', 'myTables'],
]);

const FITS: Record<NonNullable<Parameter['type']>, (value: Value) => boolean> = {
  string: (value) => value instanceof Text,
  integer: (value) => typeof value === 'bigint',
  number: isNumber,
  boolean: (value) => typeof value === 'boolean',
  array: (value) => Array.isArray(value),
  object: (value) => value instanceof Map,
};

function numberValue(raw: number): bigint | number {
  if (Number.isSafeInteger(raw)) return BigInt(raw);
  if (Number.isFinite(raw) && !Number.isInteger(raw)) return raw;
  throw argumentError('The number is too large to be read exactly.', 'Write it as a string, in quotes.');
}

/** `from` names the argument, and is absent for what the template's author wrote. */
function valueOf(raw: unknown, from: string | undefined, budget: RenderLimit): Given {
  return budget.nested(() => {
    if (raw === null || typeof raw === 'boolean') return raw;
    if (typeof raw === 'string') return Text.of(raw, from);
    if (typeof raw === 'bigint') return bounded(raw);
    if (typeof raw === 'number') return numberValue(raw);
    if (Array.isArray(raw)) return raw.map((item) => valueOf(item, from, budget));
    if (typeof raw !== 'object') throw argumentError('It is not a JSON value.', 'Give a JSON value.');
    return membersOf(Object.entries(raw).map(([key, item]) => [Text.of(key, from), valueOf(item, from, budget)]));
  });
}

function named(name: string, read: () => Given): Given {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    throw argumentError(`${quoted(name)} cannot be used. ${error.message}`, error.remedy);
  }
}

/** In Anteroom's JSON, an integer that a double cannot hold exactly is a string. */
function isLongInteger(value: Value): value is Text {
  return value instanceof Text && /^-?\d+$/.test(value.value) && !Number.isSafeInteger(Number(value.value));
}

function typed({ name, type }: Parameter, value: Given): Given {
  const wantsNumber = type === 'integer' || type === 'number';
  if (wantsNumber && isLongInteger(value)) return named(name, () => numberOf(value.value) ?? null);
  if (type === undefined || FITS[type](value)) return value;
  throw argumentError(`${name} must be of the type ${type}, but is ${kindOf(value)}.`, 'Give a value of that type.');
}

/** The value of a parameter that a run leaves out. */
export function defaultOf(parameter: Parameter, budget: RenderLimit): Value {
  if (parameter.default === undefined) return new Missing(parameter.name, true);
  const value = named(parameter.name, () => valueOf(parameter.default, undefined, budget));
  return value === null ? value : typed(parameter, value);
}

function checkNames(names: readonly string[], spec: TemplateSpec, program: Program): void {
  const known = new Set([...(spec.parameters ?? []).map(({ name }) => name), ...program.inputs]);
  for (const reserved of [...VIEW_LISTS.keys(), 'preset_tables']) {
    known.delete(reserved);
    if (!names.includes(reserved)) continue;
    const remedy = 'Name views under view_mappings.source_tables and local_view_mappings.my_tables.';
    throw argumentError(`${reserved} is reserved, and cannot be given there.`, remedy);
  }
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) throw argumentError(`${name} is given twice.`, 'Give it as one argument or as one view.');
    seen.add(name);
    if (known.has(name)) continue;
    const guess = closest(name, known);
    const takes = known.size > 0 ? `It takes ${listed([...known])}.` : 'It takes no arguments.';
    throw argumentError(
      `The template neither declares nor uses ${quoted(name)}.`,
      guess ? `Did you mean ${guess}?` : takes,
    );
  }
}

/** Checks what a run gives against what the template declares and uses, and returns the template's variables. */
export function variablesOf(
  spec: TemplateSpec,
  program: Program,
  inputs: Inputs,
  budget: RenderLimit,
): Map<string, Value> {
  const entries = [...inputs.namedViews, ...Object.entries(inputs.arguments)];
  checkNames(
    entries.map(([name]) => name),
    spec,
    program,
  );
  const given = new Map(entries.map(([name, raw]) => [name, named(name, () => valueOf(raw, name, budget))]));
  const variables = new Map<string, Value>(given);
  const missing: string[] = [];
  for (const parameter of spec.parameters ?? []) {
    const { name, required } = parameter;
    const list = VIEW_LISTS.get(name);
    const value = given.get(name) ?? null;
    if (list ? inputs[list].length > 0 : value !== null) variables.set(name, list ? null : typed(parameter, value));
    else if (required && (parameter.default ?? null) === null) missing.push(name);
    else if (!list) variables.set(name, defaultOf(parameter, budget));
  }
  if (missing.length > 0) {
    const message = `${listed(missing)} ${missing.length > 1 ? 'are' : 'is'} required, and missing.`;
    throw argumentError(
      message,
      'Add what is missing to template_configuration. `anteroom get templates` lists the parameters.',
    );
  }
  for (const [name, list] of VIEW_LISTS) variables.set(name, valueOf(inputs[list], name, budget));
  const presets = (spec.preset_tables ?? []).map((table) => [table.alias, Text.of(table.template_view_name)] as const);
  return variables.set('preset_tables', membersOf(presets));
}
