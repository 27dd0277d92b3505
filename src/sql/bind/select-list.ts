import { fold, sameName } from '../../common/names.js';
import { Refusal } from '../../common/refusal.js';
import type { Expr } from '../plan/expr.js';
import { malformed } from '../refusals.js';
import type { Item, Star } from '../syntax.js';
import type { Output } from './context.js';
import { bindExpression } from './expression.js';
import { nameOf, used, type Site } from './names.js';
import { endsWith, type Scope, type ScopeColumn } from './scope.js';

function starColumns({ table, at }: Star, scope: Scope): readonly ScopeColumn[] {
  if (table === undefined) return scope.columns;
  const [found, ...others] = scope.tablesNamed([table]);
  if (found && others.length === 0) return found.columns;
  const message = `${found ? 'More than one' : 'No'} table here is called "${table}".`;
  throw new Refusal('COLUMN_NOT_FOUND', message, 'Give each table in FROM its own alias, and use that.', at);
}

export function expandStar(star: Star, site: Site): Output[] {
  const { at } = star;
  const columns = starColumns(star, site.scope);
  const matches = (column: ScopeColumn, parts: readonly string[]): boolean =>
    endsWith([...column.table, column.name], parts);
  const mentioned = [
    ...star.exclude,
    ...star.replace.map(({ column }) => [column]),
    ...star.rename.map(({ column }) => column),
  ];
  site.context.binding.budget.spend(columns.length * (1 + mentioned.length / 100));
  const unknown = mentioned.find((parts) => !columns.some((column) => matches(column, parts)));
  if (unknown) throw site.scope.notFound(unknown, at);
  return columns
    .filter((column) => !star.exclude.some((parts) => matches(column, parts)))
    .map((column) => {
      const replacement = star.replace.find((entry) => sameName(entry.column, column.name));
      return {
        name: replacement?.column ?? star.rename.find((entry) => matches(column, entry.column))?.to ?? column.name,
        expr: replacement ? bindExpression(replacement.by, site) : used(site.context.binding, column.expr, at),
      };
    });
}

function labelOf(item: Item, { scope, context }: Site): string {
  if (item.alias !== undefined) return item.alias;
  const name = nameOf(item.expression, context.binding);
  if (!name) return context.binding.labels.get(item) ?? '';
  return scope.candidates(name.parts)[0]?.name ?? name.parts.at(-1) ?? '';
}

/** An item that begins with `a:b` is a path if `a` is a column, and otherwise `b` under the alias `a`. */
function readingOf(item: Item, { scope, alias }: Site): Item {
  const other = item.prefixAlias;
  if (!other) return item;
  const { at } = item.expression;
  const isKnown = (parts: readonly string[]): boolean =>
    scope.find(parts, at) !== undefined || (parts.length === 1 && alias?.(parts[0] ?? '') !== undefined);
  if (!isKnown([other.alias])) return { kind: 'item', alias: other.alias, expression: other.expression };
  if (!isKnown(other.column)) return item;
  const hint = 'For a path, give it an alias with AS. For an alias, put a space after the colon.';
  throw malformed(`"${other.alias}:${other.column.join('.')}" could be a path, or an alias and a column.`, hint, at);
}

/** A select list, with its wildcards expanded. An item may use the aliases before it. */
export class SelectList {
  readonly outputs: Output[] = [];
  private readonly byName = new Map<string, Expr>();

  constructor(items: readonly (Item | Star)[], at: number, site: Site) {
    const inList = { ...site, alias: this.named };
    for (const written of items) {
      const item = written.kind === 'star' ? written : readingOf(written, inList);
      const added =
        item.kind === 'star'
          ? expandStar(item, inList)
          : [{ expr: bindExpression(item.expression, inList), name: labelOf(item, inList) }];
      for (const output of added) {
        this.outputs.push(output);
        // Where two share a name, the last one written out wins.
        if (item.kind === 'item' || !this.named(output.name)) this.byName.set(fold(output.name), output.expr);
      }
    }
    if (this.outputs.length === 0) throw malformed('The select list has no column.', 'Select at least one.', at);
  }

  readonly named = (name: string): Expr | undefined => this.byName.get(fold(name));
}
