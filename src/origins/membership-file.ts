import { Document, isMap, isScalar, isSeq, parseAllDocuments, type YAMLMap } from 'yaml';
import { accountName, fold } from '../common/names.js';
import type { MembershipSpec } from '../resources/membership.js';
import { API_VERSION, type Kind, type Specs } from '../resources/resource.js';
import { isRecord } from '../common/collections.js';

const STYLE = { lineWidth: 0 };

/** Quotes what kubectl would read as a number or a boolean. */
const FOR_KUBECTL = { compat: 'yaml-1.1' };

/** What both a folder and `kubectl apply` take. */
export function newResourceText<K extends Kind>(kind: K, account: string, name: string, spec: Specs[K]): string {
  const resource = { apiVersion: API_VERSION, kind, metadata: { name, namespace: account }, spec };
  return new Document(resource, FOR_KUBECTL).toString(STYLE);
}

/**
 * Sets fields of the Membership that `isTarget` picks; an undefined field is removed. Other documents stay byte
 * for byte, and comments stay with every entry that remains. Undefined if the spec is not written out there.
 */
export function editMembershipText(
  text: string,
  isTarget: (spec: Record<string, unknown>) => boolean,
  fields: Partial<MembershipSpec>,
): string | undefined {
  for (const document of parseAllDocuments(text, FOR_KUBECTL)) {
    const spec = membershipSpecs(document.contents).find((node) => isTarget(node.toJSON() as Record<string, unknown>));
    if (!spec) continue;
    for (const [key, value] of Object.entries(fields)) {
      if (value === undefined) spec.delete(key);
      else spec.set(key, merged(document, spec.get(key, true), value));
    }
    // Only the top node is printed again, so what stands before and after it is untouched.
    const top = document.contents;
    if (!isMap(top)) return undefined;
    const [start, , end] = top.range;
    const lineStart = text.lastIndexOf('\n', start - 1) + 1;
    const from = text.slice(lineStart, start).trim() === '' ? lineStart : start;
    for (const node of [top, top.items[0]?.key]) Object.assign(node ?? {}, { commentBefore: null, spaceBefore: false });
    const printer = new Document(null, FOR_KUBECTL);
    printer.contents = top;
    return text.slice(0, from) + printer.toString(STYLE) + text.slice(end);
  }
  return undefined;
}

function membershipSpecs(node: unknown): YAMLMap[] {
  if (!isMap(node)) return [];
  const [spec, items] = [node.get('spec', true), node.get('items', true)] as unknown[];
  if (node.get('kind') === 'Membership') return isMap(spec) ? [spec] : [];
  return isSeq(items) ? items.items.flatMap(membershipSpecs) : [];
}

/** What makes an item of a list the same item after an edit. */
function identity(item: unknown): string {
  if (!isRecord(item)) return fold(String(item));
  return typeof item.runner === 'string' ? accountName(item.runner) : fold(String(item.id));
}

/** A node for `value` that reuses as much of `node` as it can, and so its comments and style. */
function merged(document: Document, node: unknown, value: unknown): unknown {
  if (isSeq(node) && Array.isArray(value)) {
    const old = new Map(
      node.items.map((item) => [identity(isMap(item) || isScalar(item) ? item.toJSON() : item), item]),
    );
    node.items = value.map((item) => merged(document, old.get(identity(item)), item));
    return node;
  }
  if (isMap(node) && isRecord(value)) {
    node.items = node.items.filter(({ key }) => Object.hasOwn(value, String(isScalar(key) ? key.value : key)));
    for (const [key, field] of Object.entries(value)) node.set(key, merged(document, node.get(key, true), field));
    return node;
  }
  if (!isScalar(node) || typeof value !== 'string') return document.createNode(value);
  node.value = value;
  return node;
}
