import { isLosslessNumber, parse, stringify } from 'lossless-json';
import type { TemplateSpec } from '../../../resources/template.js';

export type Parameter = NonNullable<TemplateSpec['parameters']>[number];

/** The two lists of views that a template may read, by the variable that holds each. */
export type ViewList = 'source_table' | 'my_table';

/** A form's fields, as typed. */
export interface Entries {
  readonly views: Readonly<Record<ViewList, readonly string[]>>;
  readonly values: ReadonlyMap<string, string>;
  /** A JSON object, for variables that the template uses without declaring them. */
  readonly others: string;
}

/** A field that cannot be sent. */
export class FieldError extends Error {
  constructor(
    readonly field: string,
    message: string,
  ) {
    super(message);
  }
}

export const OTHERS = 'Other arguments';
const MAX_SLOTS = 20;

/** Snowflake's templates declare the lists of views as parameters, but only the view mappings fill them. */
export function parametersOf({ parameters = [] }: TemplateSpec): Parameter[] {
  return parameters.filter(({ name }) => !/^(source|my)_tables?$/.test(name));
}

/** How many views of a list the text names by number. One where it only names the list. */
export function slotsOf({ template }: TemplateSpec, list: ViewList): number {
  const uses = [...template.matchAll(new RegExp(String.raw`\b${list}s?\b(?:\s*\[\s*(\d+)\s*\])?`, 'g'))];
  return Math.min(
    MAX_SLOTS,
    uses.reduce((most, [, index = '0']) => Math.max(most, Number(index) + 1), 0),
  );
}

function jsonIn(text: string): unknown {
  try {
    return parse(text);
  } catch {
    return undefined;
  }
}

function objectIn(field: string, text: string): object {
  const value = jsonIn(text);
  if (value && text.trim().startsWith('{')) return value;
  throw new FieldError(field, 'Write a JSON object, such as {"key": "value"}.');
}

/** Numbers keep every digit that was typed. */
function valueOf({ name, type }: Parameter, text: string): unknown {
  const value = jsonIn(text);
  switch (type) {
    case 'string':
      return text;
    case 'integer':
      if (isLosslessNumber(value) && /^-?\d+$/.test(value.value)) return value;
      throw new FieldError(name, 'Write a whole number, such as 12.');
    case 'number':
      if (isLosslessNumber(value)) return value;
      throw new FieldError(name, 'Write a number, such as 0.25.');
    case 'boolean':
      return text === 'true';
    case 'array':
      if (Array.isArray(value)) return value;
      if (text.trim().startsWith('[')) throw new FieldError(name, 'Write one item a line, or a whole JSON list.');
      return text
        .split('\n')
        .map((line) => line.trim())
        .filter(Boolean);
    case 'object':
      return objectIn(name, text);
    case undefined:
      return value === undefined ? text : value;
  }
}

export function isNeeded(parameter: Parameter): boolean {
  return parameter.required === true && (parameter.default ?? null) === null;
}

function viewsIn(list: ViewList, { views }: Entries): readonly string[] {
  const chosen = views[list].slice(0, views[list].findLastIndex(Boolean) + 1);
  const gap = chosen.indexOf('');
  if (gap >= 0) throw new FieldError(`${list}[${gap}]`, 'Choose a view here, or none further down.');
  return chosen;
}

/** The analysis spec that a form stands for, as JSON. An empty field is left out, so that its default holds. */
export function analysisOf(id: string, spec: TemplateSpec, entries: Entries): string {
  const [shared, own] = [viewsIn('source_table', entries), viewsIn('my_table', entries)];
  const given = parametersOf(spec).flatMap((parameter): [string, unknown][] => {
    const text = entries.values.get(parameter.name) ?? '';
    if (text.trim() !== '') return [[parameter.name, valueOf(parameter, text)]];
    if (isNeeded(parameter)) throw new FieldError(parameter.name, 'The template needs this.');
    return [];
  });
  const others = entries.others.trim() === '' ? {} : objectIn(OTHERS, entries.others);
  const configuration = {
    ...(shared.length > 0 && { view_mappings: { source_tables: shared } }),
    ...(own.length > 0 && { local_view_mappings: { my_tables: own } }),
    arguments: { ...others, ...Object.fromEntries(given) },
  };
  return (
    stringify({ api_version: '2.0.0', spec_type: 'analysis', template: id, template_configuration: configuration }) ??
    ''
  );
}
